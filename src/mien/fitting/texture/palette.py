"""Estimate a person's skin and hair colours, and classify others. All are sRGB from 0 to 255."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.texture.canvas import MM, Canvas
from mien.geometry.smoothstep import smoothstep

DIM = 20.0  # Added before ratios are taken, or the noise of dark colours would pass for hue.
LEAST_SKIN = 1500 * MM**2  # A scan that colours less of the face than this is colourless.
LEAST_HAIR = 600 * MM**2
HAIR_SHARE = 0.2  # Of the scalp that was seen. Less than this is shadow or the scan's rim.
BLEEDING = 28 * MM  # How far from the scan's edge a backdrop's colour may reach.
ONE_COLOR = 1.5  # A face whose colours deviate by less is a material's, not a person's.

# Differences of logarithms within which a colour is still the same skin or hair in other light.
HUE_RANGE = 0.17
DARKER_SKIN, LIGHTER_SKIN = 0.75, 0.4
HAIR_SHADES = 0.8
HAIR_CONTRAST = 0.45


@dataclass(frozen=True, eq=False)
class Palette:
    """(3,) colours of the skin, and of the hair if the scan shows any."""

    skin: Floats
    hair: Floats | None

    def like_skin(self, colors: Floats) -> Bools:
        lighter, hue = _differences(colors, self.skin)
        return (hue < HUE_RANGE) & (lighter > -DARKER_SKIN) & (lighter < LIGHTER_SKIN)

    def greyer_than_skin(self, colors: Floats) -> Bools:
        """(S,) as the white of an eye, a blue iris or a tooth is, in any light."""
        ratios = np.log((colors + DIM) / (self.skin + DIM))
        return np.asarray(ratios[:, 1:].mean(axis=1) - ratios[:, 0] > HUE_RANGE)

    def like_hair(self, colors: Floats) -> Bools:
        if self.hair is None:
            return np.zeros(len(colors), bool)
        lighter, hue = _differences(colors, self.hair)
        return (hue < HUE_RANGE) & (np.abs(lighter) < HAIR_SHADES)

    def like_both(self, colors: Floats) -> Bools:
        """(S,) as stubble and the edge of the hair are."""
        hairiness = self.hairiness(colors)
        return (hairiness > 0) & (hairiness < 1) & _warm(colors)

    def hairiness(self, colors: Floats) -> Floats:
        """(S,) from 0 at the skin's colour to 1 at the hair's."""
        if self.hair is None:
            return np.zeros(len(colors))
        axis = self.hair - self.skin
        return smoothstep((colors - self.skin) @ axis / (axis @ axis), 0.3, 0.9)


def read_palette(canvas: Canvas, colors: Floats, seen: Bools) -> Palette | None:
    """The palette of the (V, 3) colours seen at the vertices; None if they show no face."""
    areas = canvas.areas * seen
    face = areas * (canvas.region("face") > 0.9)
    if face.sum() < LEAST_SKIN or colors[face > 0].std(axis=0).max() < ONE_COLOR:
        return None
    # Beards, fringes and shadows spare the nose and the cheeks beside it.
    below_eyes = canvas.template.eye_centres[0, 1] - canvas.generic[:, 1]
    bare = (
        (below_eyes > 10 * MM) & (below_eyes < 45 * MM) & (np.abs(canvas.generic[:, 0]) < 60 * MM)
    )
    skin = _median(colors, face * (bare + 0.05))
    scalp = areas * (canvas.region("scalp") > 0.5)
    lighter, hue = _differences(colors, skin)
    haired = scalp * ((np.abs(lighter) > HAIR_CONTRAST) | (hue > HUE_RANGE))
    # Natural hair is warm or grey. Other hues count only where no backdrop can have bled in.
    haired *= _warm(colors) | (canvas.distance_from(~seen, BLEEDING) >= BLEEDING)
    if haired.sum() < max(LEAST_HAIR, HAIR_SHARE * scalp.sum()):
        return Palette(skin, None)
    return Palette(skin, _median(colors, haired))


def _warm(colors: Floats) -> Bools:
    return np.asarray(colors[:, 0] + DIM / 2 > colors.max(axis=1))


def _median(colors: Floats, weights: Floats) -> Floats:
    some = weights > 0
    median = np.quantile(colors[some], 0.5, axis=0, weights=weights[some], method="inverted_cdf")
    return np.asarray(median, float)


def _differences(colors: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """(S,) how much lighter the colours are, and how far off in hue, as logarithms."""
    ratios = np.log((colors + DIM) / (reference + DIM))
    lighter = ratios.mean(axis=1)
    return lighter, np.linalg.norm(ratios - lighter[:, None], axis=1)

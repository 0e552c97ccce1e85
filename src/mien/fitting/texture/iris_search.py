"""Find the irises in front views of the eyes, as the circles with the strongest dark-to-light edge.

This is Daugman's operator. Both eyes are searched at once, since they move together and are of
one size, and that carries a blurred or half hidden eye.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig import ScannedIrises
from mien.fitting.rig.eyes.iris import PUPIL
from mien.fitting.texture.canvas import MM
from mien.fitting.texture.palette import DIM
from mien.geometry.solvers.cross_entropy import maximise

USUAL_RADIUS = 6.0 * MM
# Standard deviations: of both irises sideways, apart and up, of one above the other, and of radius.
SPREAD = np.array([2.5, 0.9, 2.2, 0.35, 0.45]) * MM
SEARCH = (150, 6, 0.03)  # Trials, generations, and the cost of being unusual.
EDGE_WIDTH = 0.8 * MM
FULL_CONTRAST = 100.0  # In sRGB levels. In a dimmer eye, the usual place counts for more.
# A pupil's radius, in iris radii; and how many times lighter the iris must be for it to count.
PUPILS = np.linspace(0.24, 0.56, 17)
PUPIL_CONTRAST = 1.5
LEAST_PIXELS = 6


@dataclass(frozen=True, eq=False)
class EyeView:
    """What shows between one eye's lids: (S, 2) X and Y in head space, and (S, 3) sRGB colours."""

    places: Floats
    colors: Floats

    @property
    def lightness(self) -> Floats:
        lightness: Floats = self.colors.mean(axis=1) + DIM
        return lightness

    def radii(self, centres: Floats) -> Floats:
        """(..., S) distances from (..., 2) centres."""
        x, y = (self.places[:, axis] - centres[..., axis, None] for axis in range(2))
        radii: Floats = np.sqrt(x * x + y * y)
        return radii


def find_irises(views: Mapping[int, EyeView], usual: Floats) -> ScannedIrises:
    """Both irises, from views of the left eye (0), the right (1) or both, and (2, 2) guesses."""

    def circles(deviations: Floats) -> tuple[Floats, Floats]:
        aside, apart, up, uneven, larger = (deviations * SPREAD).T
        offsets = np.array([[aside + apart, up + uneven], [aside - apart, up - uneven]])
        return usual[:, None] + offsets.transpose(0, 2, 1), USUAL_RADIUS + larger

    def score(deviations: Floats) -> Floats:
        centres, radii = circles(deviations)
        edges = [_edge(view, centres[eye], radii) for eye, view in views.items()]
        return np.asarray(np.mean(edges, axis=0))

    centres, radii = circles(maximise(score, len(SPREAD), *SEARCH)[None])
    shares = np.concatenate([view.radii(centres[eye, 0]) for eye, view in views.items()]) / radii
    lightness = np.concatenate([view.lightness for view in views.values()])
    return ScannedIrises(centres[:, 0], float(radii[0]), _pupil(shares, lightness))


def _edge(view: EyeView, centres: Floats, radii: Floats) -> Floats:
    """(M,) how much lighter it is just outside each circle than inside, for the eye's contrast."""
    dark, light = np.quantile(view.lightness, (0.1, 0.9))
    levels = ((view.lightness - dark) / max(light - dark, FULL_CONTRAST)).clip(0, 1)
    beyond = (view.radii(centres) - radii[:, None]) / EDGE_WIDTH
    slope = beyond * np.exp(-(beyond**2) / 2)

    def step(weights: Floats) -> Floats:
        outer, inner = (
            (side @ levels + levels.mean()) / (side.sum(axis=1) + 1)
            for side in (np.maximum(weights, 0), np.maximum(-weights, 0))
        )
        return np.asarray(outer - inner)

    # An iris has an edge on both sides, and the shadow in a corner on one only.
    left = view.places[:, 0] > centres[:, :1]
    first, second = step(slope * left), step(slope * ~left)
    # The whole disc counts too, or a pupil would do.
    return np.asarray((first + second + np.minimum(first, second) + step(np.sign(beyond))) / 3)


def _pupil(radii: Floats, lightness: Floats) -> float:
    """The radius at which the iris brightens most, or the usual one if no pupil shows."""
    best, pupil = PUPIL_CONTRAST, PUPIL
    for radius in PUPILS:
        inner, outer = (lightness[np.abs(radii - radius - step) < 0.07] for step in (-0.07, 0.07))
        if min(len(inner), len(outer)) >= LEAST_PIXELS and outer.mean() > best * inner.mean():
            best, pupil = outer.mean() / inner.mean(), float(radius)
    return pupil

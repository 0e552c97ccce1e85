"""Read the eyes from a scan's colours: where the irises are, their colour, and the sclera's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.sampling import Ball, sample_scan
from mien.fitting.rig import ScannedIrises
from mien.fitting.rig.eyes.eye_occlusion import shade_texture
from mien.fitting.rig.eyes.gaze import usual_places
from mien.fitting.rig.eyes.iris import BROWN, eye_texture
from mien.fitting.rig.eyes.lashes import lash_texture
from mien.fitting.texture.canvas import MM
from mien.fitting.texture.iris_search import LEAST_PIXELS, EyeView, find_irises
from mien.fitting.texture.palette import DIM
from mien.geometry.image.ortho_splat import splat
from mien.geometry.transforms import scale_of, similarity, transform
from mien.head.material import Material
from mien.scan.scan import Scan
from mien.template.template import Template

Color: TypeAlias = tuple[int, int, int]

MOST_BLINK = 0.5
SAMPLES = 8000
REACH = 16 * MM
VIEW_SIZE = 80
LID_CLEARANCE = 0.7 * MM  # Keeps lashes and lid margins out of the samples.
# In iris radii: the ring between the pupil and the dark rim, and where the white begins.
IRIS_RING = (0.5, 0.85)
WHITE_FROM = 1.15
IRIS_BAND = (0.2, 0.65)  # The shares of that ring, from the bottom up, between which it is read.
# The shares of each, from dark to light, that are neither in shade nor a reflection.
IRIS_SHARE = (0.15, 0.6)
WHITE_SHARE = (0.7, 0.97)
# The height of the lash line, and its share of the lids' lightness when it is full and when bare.
LASH_LINE = 1.6 * MM
LASH_SHARES = (0.4, 0.8)
LEAST_CONTRAST = 1.3  # An eye's white is at least this much lighter than its iris.
LEAST_GREYING = 0.08  # And this much less red than the lids, as a logarithm.

# A scanned white lies in the shade of its lids, which a renderer adds again. So it is brightened,
# and keeps only a share of its tint.
WHITE = (218.0, 207.0, 197.0)
TINT_KEPT = 0.5
MOST_GAIN = 1.2
BRIGHTEST_WHITE = 1.08  # Of `WHITE`.
DIMMEST_WHITE = 0.45  # Of `WHITE`: in a dimly lit scan, bright eyes would stare.
OVER_LIDS = 1.45  # A white that was not seen is this much lighter than the skin about it.


@dataclass(frozen=True, eq=False)
class ScannedEyes:
    """What a scan shows of the eyes. The first three are None where it gives no hint.

    Attributes:
        iris, sclera: sRGB colours. For eyes that were not seen, usual ones at the scan's exposure.
        irises: Their places and size.
        lashes: From 0 to 1, how dark the line above the eye is.
    """

    iris: Color | None = None
    sclera: Color | None = None
    irises: ScannedIrises | None = None
    lashes: float = 0.0

    def painted(self, materials: Mapping[str, Material]) -> dict[str, Material]:
        """A rig's materials, with these eyes' textures."""
        textures = {
            "eyes": eye_texture(self.iris, self.sclera),
            "eye_shade": shade_texture(self.sclera),
            "lashes": lash_texture(self.lashes),
        }
        return {**materials, **{n: replace(materials[n], texture=t) for n, t in textures.items()}}


def read_eyes(
    scan: Scan,
    scan_to_head: Floats,
    template: Template,
    control: Floats,
    expression: Mapping[str, float],
) -> ScannedEyes:
    """The eyes between the lids of (N, 3) control vertices, in head space and the scan's pose."""
    if scan.texture is None and scan.colors is None:
        return ScannedEyes()
    views, lids, lashes = {}, {}, {}
    for eye, side in enumerate(("left", "right")):
        upper, lower = (control[template.loops[f"lid.{lid}.{side}"]] for lid in ("upper", "lower"))
        places, colors = _front_view(scan, scan_to_head, np.vstack([upper, lower]).mean(axis=0))
        shown = _between(places, upper, lower)
        if not shown.all():
            lids[eye] = colors[~shown]
            blink = expression.get(f"eyeBlink{side.title()}", 0.0)
            if blink <= MOST_BLINK and shown.sum() > 2 * LEAST_PIXELS:
                views[eye] = EyeView(places[shown], colors[shown])
                lashes[eye] = _lash_line(places, colors, upper, lids[eye])
    while views:
        irises = find_irises(views, usual_places(template, control, expression))
        read = {
            eye: _iris_and_white(view, irises.centres[eye], irises.radius, lids[eye])
            for eye, view in views.items()
        }
        found = {eye: pair for eye, pair in read.items() if pair}
        if len(found) == len(views):
            iris, white = np.mean(list(found.values()), axis=0)
            sclera = _sclera(white)
            # Where a dim white is brightened beyond the usual gain, the iris keeps pace.
            gain = max(np.mean(sclera) / white.mean() / MOST_GAIN, 1)
            return ScannedEyes(
                _color(gain * iris), sclera, irises, min(lashes[eye] for eye in found)
            )
        views = {eye: views[eye] for eye in found}
    if not lids:
        return ScannedEyes()
    skin = np.median(np.vstack(list(lids.values())).mean(axis=1))
    exposure = np.clip(OVER_LIDS * skin / np.mean(WHITE), DIMMEST_WHITE, 1)
    return ScannedEyes(_color(exposure * np.array(BROWN)), _color(exposure * np.array(WHITE)))


def _front_view(scan: Scan, scan_to_head: Floats, centre: Floats) -> tuple[Floats, Floats]:
    """(S, 2) places and (S, 3) colours of the nearest surface about a point, less any lenses."""
    in_scan = transform(centre[None], np.linalg.inv(scan_to_head))[0]
    cloud = sample_scan(scan, SAMPLES, Ball(in_scan, REACH / scale_of(scan_to_head)))
    if cloud.colors is None or not len(cloud):
        return np.empty((0, 2)), np.empty((0, 3))
    view = similarity(np.eye(3), 1 / REACH, centre) @ scan_to_head
    picture = splat(cloud, view, VIEW_SIZE)
    rows, columns = np.nonzero(np.isfinite(picture.depth))
    steps = (np.column_stack([columns, rows]) + 0.5) * 2 / VIEW_SIZE - 1
    return centre[:2] + REACH * steps * (1, -1), 255 * picture.colors[rows, columns]


def _between(points: Floats, upper: Floats, lower: Floats) -> Bools:
    """(S,) which points show between two lid margins from the front."""
    top, bottom = (
        np.interp(points[:, 0], *lid[np.argsort(lid[:, 0]), :2].T) for lid in (upper, lower)
    )
    return np.asarray(
        (points[:, 1] < top - LID_CLEARANCE) & (points[:, 1] > bottom + LID_CLEARANCE)
    )


def _lash_line(places: Floats, colors: Floats, upper: Floats, lids: Floats) -> float:
    """From 0 to 1, how much darker it is just above the upper margin than on the (S, 3) lids."""
    x, y = upper[np.argsort(upper[:, 0]), :2].T
    above = places[:, 1] - np.interp(places[:, 0], x, y, left=np.inf, right=np.inf)
    line = colors[(above > 0) & (above < LASH_LINE)]
    if len(line) < LEAST_PIXELS:
        return 0.0
    share = np.median(line.mean(axis=1)) / (np.median(lids.mean(axis=1)) + DIM)
    return float(np.interp(share, LASH_SHARES, (1, 0)))


def _iris_and_white(
    view: EyeView, centre: Floats, radius: float, lids: Floats
) -> tuple[Floats, Floats] | None:
    """Their colours, or None unless they look like an eye's beside the (S, 3) of its lids."""
    radii = view.radii(centre) / radius
    ring, outside = (radii > IRIS_RING[0]) & (radii < IRIS_RING[1]), radii > WHITE_FROM
    if ring.any():  # The upper lid shades the top, and the lower is blurred into the bottom.
        low, high = np.quantile(view.places[ring, 1], IRIS_BAND)
        ring &= (view.places[:, 1] >= low) & (view.places[:, 1] <= high)
    if min(ring.sum(), outside.sum()) < LEAST_PIXELS:
        return None
    iris = _trimmed_mean(view.colors[ring], IRIS_SHARE)
    white = _trimmed_mean(view.colors[outside], WHITE_SHARE)
    clear = white.mean() > LEAST_CONTRAST * iris.mean() and _greyer(white, lids)
    return (iris, white) if clear else None


def _trimmed_mean(colors: Floats, shares: tuple[float, float]) -> Floats:
    first, last = (int(share * len(colors)) for share in shares)
    mean: Floats = colors[np.argsort(colors.sum(axis=1))[first : last + 1]].mean(axis=0)
    return mean


def _sclera(white: Floats) -> Color:
    gain = np.mean(WHITE) / white.mean()
    tinted = WHITE + TINT_KEPT * (white * gain - WHITE)
    return _color(tinted * np.clip(MOST_GAIN / gain, DIMMEST_WHITE, BRIGHTEST_WHITE))


def _greyer(white: Floats, lids: Floats) -> bool:
    """Whether a (3,) colour is clearly less red than the reddest third of (S, 3) about the eye.

    If it is not, the lids are shut, whatever the expression says.
    """
    colors = np.vstack([white, lids]) + DIM
    redness = np.log(colors[:, 0] / colors[:, 1:].mean(axis=1))
    return bool(redness[0] < np.quantile(redness, 2 / 3) - LEAST_GREYING)


def _color(values: Floats) -> Color:
    red, green, blue = values.round().clip(0, 255).astype(int).tolist()
    return red, green, blue

"""Estimate the colours of the iris and the sclera, where the scan shows them."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.sampling import Ball, sample_scan
from mien.fitting.texture.canvas import MM
from mien.fitting.texture.palette import DIM
from mien.geometry.transforms import scale_of, transform
from mien.scan.scan import Scan
from mien.template.template import Template

Color: TypeAlias = tuple[int, int, int]

MOST_BLINK = 0.5
SAMPLES = 6000
LID_CLEARANCE = 0.7 * MM  # Keeps lashes and lid margins out of the samples.
IRIS_RING = (2.2 * MM, 5.0 * MM)  # Between the pupil and the dark rim.
WHITE_FROM = 6.5 * MM
GAZE_RANGE = 6 * MM  # How far to either side the iris is looked for.
LEAST_SAMPLES = 6
LEAST_CONTRAST = 1.3  # An eye's white is at least this much lighter than its iris.
LEAST_GREYING = 0.08  # And this much less red than the lids, as a logarithm.

# A scanned eye lies in the shade of its lids, which a renderer adds again. So both colours are
# brightened, and the white keeps only a share of its tint.
WHITE = (218.0, 207.0, 197.0)
TINT_KEPT = 0.3
MOST_GAIN = 1.45
DARKEST_IRIS = 0.24  # Of the white. Any darker, and it is lost about the pupil.
DIMMEST_WHITE = 0.45  # Of `WHITE`: in a dimly lit scan, bright eyes would stare.
OVER_LIDS = 1.45  # A white that was not seen is this much lighter than the skin about it.


def eye_colors(
    scan: Scan,
    scan_to_head: Floats,
    eye_centres: Floats,
    eye_radius: float,
    template: Template,
    control: Floats,
    expression: Mapping[str, float],
) -> tuple[Color | None, Color | None]:
    """sRGB colours of the iris and the sclera; None where the scan gives no hint of them.

    The (2, 3) centres and (N, 3) control vertices are in head space and the scan's expression.
    """
    if scan.texture is None and scan.colors is None:
        return None, None
    irises, whites, lids = [], [], []
    for side, centre in zip(("left", "right"), eye_centres, strict=True):
        front = centre + np.array([0, 0, 0.8 * eye_radius])
        in_scan = transform(front[None], np.linalg.inv(scan_to_head))[0]
        cloud = sample_scan(scan, SAMPLES, Ball(in_scan, 1.2 * eye_radius / scale_of(scan_to_head)))
        if cloud.colors is None or not len(cloud.colors):
            continue
        lids.append(np.median(cloud.colors.mean(axis=1)))
        if expression.get(f"eyeBlink{side.title()}", 0.0) > MOST_BLINK:
            continue
        points = transform(cloud.points, scan_to_head)
        upper, lower = (control[template.loops[f"lid.{lid}.{side}"]] for lid in ("upper", "lower"))
        shown = _between(points, upper, lower)
        found = _iris_and_white(points[shown, :2] - centre[:2], cloud.colors[shown] * 1.0)
        if found and _greyer(found[1], cloud.colors[~shown] * 1.0):
            irises.append(found[0])
            whites.append(found[1])
    if not lids:
        return None, None
    if not irises:
        share = np.clip(OVER_LIDS * np.mean(lids) / np.mean(WHITE), DIMMEST_WHITE, 1)
        return None, _color(share * np.array(WHITE))
    iris, white = np.mean(irises, axis=0), np.mean(whites, axis=0)
    gain = np.mean(WHITE) / white.mean()
    sclera = (WHITE + TINT_KEPT * (white * gain - WHITE)) * np.clip(
        MOST_GAIN / gain, DIMMEST_WHITE, 1
    )
    iris *= max(np.clip(gain, 1, MOST_GAIN), DARKEST_IRIS * sclera.mean() / max(iris.mean(), DIM))
    return _color(iris), _color(sclera)


def _between(points: Floats, upper: Floats, lower: Floats) -> Bools:
    """(S,) which points show between two lid margins from the front."""
    top, bottom = (
        np.interp(points[:, 0], *lid[np.argsort(lid[:, 0]), :2].T) for lid in (upper, lower)
    )
    return np.asarray(
        (points[:, 1] < top - LID_CLEARANCE) & (points[:, 1] > bottom + LID_CLEARANCE)
    )


def _iris_and_white(offsets: Floats, colors: Floats) -> tuple[Floats, Floats] | None:
    """From (S, 3) colours at (S, 2) offsets from the eye's centre. The iris is the darkest disc."""
    if len(colors) < 2 * LEAST_SAMPLES:
        return None
    lightness = colors.mean(axis=1)
    gazes = np.linspace(-GAZE_RANGE, GAZE_RANGE, 25)[:, None]
    radii = np.hypot(offsets[:, 0] - gazes, offsets[:, 1])
    radii = radii[((radii < IRIS_RING[1]) @ (lightness - lightness.mean())).argmin()]
    ring, outside = (radii > IRIS_RING[0]) & (radii < IRIS_RING[1]), radii > WHITE_FROM
    if min(ring.sum(), outside.sum()) < LEAST_SAMPLES:
        return None
    iris = np.median(colors[ring], axis=0)
    white = colors[outside & (lightness >= np.quantile(lightness[outside], 0.7))].mean(axis=0)
    return (iris, white) if white.mean() > LEAST_CONTRAST * iris.mean() else None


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

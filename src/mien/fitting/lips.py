"""Where the lips are, whether they are parted, and how much they smile."""

import numpy as np

from mien.fitting.lip_line import LIPS, pin_lip_line
from mien.fitting.marks import Pins, on_vertices, pin_landmarks, steady_marks
from mien.fitting.mould import SIDES, Mould
from mien.fitting.relief import Relief
from mien.fitting.shape import Bounds
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.template import load_template

PARTING = (
    "jawOpen",
    *(f"mouth{way}{side.title()}" for way in ("UpperUp", "LowerDown") for side in SIDES),
)
# The landmark network's marks along the lips' inner edges, from the right corner; the middle
# two of those; and, by iBUG index, its marks for the corners, the top and the bottom.
UPPER_LIP = [78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308]
LOWER_LIP = [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308]
MIDDLE = [13, 14]
OUTLINE = {48: 61, 51: 0, 54: 291, 57: 17}
PARTED_WEIGHT, SEAM_WEIGHT, OUTLINE_WEIGHT = 0.5, 1.0, 4.0
# The network leaves up to 5 mm between shut lips. So a narrower gap than WIDE_GAP must also be
# unlike the lips in colour, or be a recess as deep and as tall as RECESS.
PARTED_GAP, WIDE_GAP, RECESS = 0.0025, 0.0065, 0.003
LIP_CONTRAST = 0.35
RELIEF_HALF_FIELD = 0.04
OUTER_EYES = [33, 263]
# A mouth at rest is about this share of the eyes' outer span wide, and level. A smile draws its
# corners out and up: the two together come to 10 mm or more, and to under 5 mm at rest.
RESTING_WIDTH = 0.55
LEAST_SMILE, FULL_SMILE = 0.0075, 0.02
# As the jaw opens, the corners lag behind the middle of the gap, and would seem to smile. This is
# the lag's share of the gap, with some to spare.
CORNER_LAG = 0.45


def read_lips(mould: Mould, cloud: Cloud, clay: Floats | None) -> tuple[Bounds, list[Pins]]:
    """Bounds on the mouth's shapes, and pins for the lips. `clay` is the bare shape's marks."""
    marks, colored = clay, False
    if cloud.colors is not None:
        seen, presence = steady_marks(cloud, colored=True)
        if presence > 0 and np.isfinite(seen).all():
            marks, colored = seen, True
    if marks is None:
        return {}, []
    centre = mould.control[load_template().loops[LIPS[0]]].mean(axis=0)
    relief, edges = Relief.of(cloud, centre, RELIEF_HALF_FIELD), marks[[UPPER_LIP, LOWER_LIP], :2]
    bounds, gap = (
        smile_bounds(marks) | ({} if clay is None else smile_bounds(clay)),
        -np.diff(marks[MIDDLE, 1]).item(),
    )
    painted = [_pin_outline(mould, marks)] if colored else []
    shown = colored and relief.contrast(*edges) > LIP_CONTRAST
    if gap > WIDE_GAP or (gap > PARTED_GAP and (shown or _recessed(relief, marks[MIDDLE, :2]))):
        inner = [_pin_height(mould, *lip, PARTED_WEIGHT) for lip in zip(LIPS, edges, strict=True)]
        return bounds | dict.fromkeys(PARTING, (0.0, 1.0)), painted + inner
    traced, sharpness = pin_lip_line(mould, relief, bounds.get("mouthSmileLeft", (0, 0))[0])
    if not colored:
        return bounds, traced
    # A sharp crease places the lips more exactly than the network does.
    painted += [_pin_height(mould, lip, edges.mean(axis=0), SEAM_WEIGHT) for lip in LIPS]
    traced = [pins.weighted(sharpness) for pins in traced]
    return bounds, traced + [pins.weighted(1 - sharpness) for pins in painted]


def _pin_height(mould: Mould, lip: str, curve: Floats, weight: float) -> Pins:
    """Pin a lip to the height of a (K, 2) curve. The network draws mouths too narrow."""
    loop = load_template().loops[lip]
    targets = mould.control[loop]
    targets[:, 1] = np.interp(targets[:, 0], curve[:, 0], curve[:, 1])
    return Pins(on_vertices(mould, loop), targets, np.full(len(loop), weight), (0, 1, 0))


def _recessed(relief: Relief, middle: Floats) -> bool:
    """Whether a band between the (2, 2) middles of the lips is missing, or lies behind both."""
    steps = np.linspace(-0.01, 0.01, 101)
    places = middle.mean(axis=0) + steps[:, None] * (0, 1)
    depth = relief.depth_at(places)
    behind = depth < min(depth[:50].max(), depth[50:].max()) - RECESS
    band = (behind | (relief.holes_at(places) > 0.5)) & (np.abs(steps) < WIDE_GAP / 2)
    return bool(band.sum() * (steps[1] - steps[0]) > RECESS)


def smile_bounds(marks: Floats) -> dict[str, tuple[float, float]]:
    """Bounds on the smile that (468, 3) marks in head space show."""
    corners = marks[[OUTLINE[48], OUTLINE[54]]]
    widening = np.ptp(corners[:, 0]) - RESTING_WIDTH * np.ptp(marks[OUTER_EYES, 0])
    lift = corners[:, 1].mean() - marks[MIDDLE, 1].mean()
    lift -= CORNER_LAG * max(-np.diff(marks[MIDDLE, 1]).item() - WIDE_GAP, 0)
    if widening + lift < LEAST_SMILE:
        return {}
    smile = float(min((widening + lift) / FULL_SMILE, 0.8))
    return {f"mouthSmile{side.title()}": (smile, 1.0) for side in SIDES}


def _pin_outline(mould: Mould, marks: Floats) -> Pins:
    """Colour shows where the red of the lips ends, which shape hardly does."""
    targets = marks[list(OUTLINE.values())]
    return pin_landmarks(mould, list(OUTLINE), targets, OUTLINE_WEIGHT, (0.15, 1, 0))

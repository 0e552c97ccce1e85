"""Where the lips are, whether they are parted, and how much they smile."""

import numpy as np

from mien.fitting.marks import Pins, pin_loop, pin_vertices, steady_marks
from mien.fitting.matches import ramp
from mien.fitting.mould import SIDES, Mould
from mien.fitting.relief import Relief
from mien.fitting.shape import Bounds
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import robust_weights
from mien.template import load_template
from mien.template.landmarks import landmark_places

LIPS = ("lip.upper", "lip.lower")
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
PARTED_GAP = 0.003  # In colour, the network leaves up to 2.5 mm between shut lips.
WIDE_GAP = 0.0065  # On clay it leaves up to 5 mm in a smile, so less needs a recess to confirm it,
RECESS = 0.003  # as deep as this and as tall.
RELIEF_HALF_FIELD = 0.036
SEAM_SHIFTS = np.linspace(-0.004, 0.004, 41)
SEAM_DEPTH = 0.0005  # Lips meet this far behind the deepest point that a scanner sees.
# On a face of the template's size, mouths at rest are 47.5 ± 2.5 mm wide, with corners 1.5 mm
# below the middle. A smile draws them out and up.
RESTING_WIDTH, RESTING_LIFT = 0.0475, -0.0015
LEAST_SMILE, FULL_SMILE = 0.007, 0.017  # Of widening and lift together.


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
    bounds, pins = _smile(marks), [_pin_outline(mould, marks)] if colored else []
    gap = -np.diff(marks[MIDDLE, 1]).item()
    if gap > PARTED_GAP and (colored or gap > WIDE_GAP or _recessed(relief, marks[MIDDLE, :2])):
        bounds |= dict.fromkeys(PARTING, (0.0, 1.0))
        pins += [pin_loop(mould, *lip, PARTED_WEIGHT) for lip in zip(LIPS, edges, strict=True)]
    elif colored:
        pins += [pin_loop(mould, lip, edges.mean(axis=0), SEAM_WEIGHT) for lip in LIPS]
    else:
        pins += _pin_seam(mould, relief)
    return bounds, pins


def _recessed(relief: Relief, middle: Floats) -> bool:
    """Whether a band between the (2, 2) middles of the lips is missing, or lies behind both."""
    steps = np.linspace(-0.01, 0.01, 101)
    places = middle.mean(axis=0) + steps[:, None] * (0, 1)
    depth = relief.depth_at(places)
    behind = depth < min(depth[:50].max(), depth[50:].max()) - RECESS
    band = (behind | (relief.holes_at(places) > 0.5)) & (np.abs(steps) < WIDE_GAP / 2)
    return bool(band.sum() * (steps[1] - steps[0]) > RECESS)


def _smile(marks: Floats) -> dict[str, tuple[float, float]]:
    corners = marks[[OUTLINE[48], OUTLINE[54]]]
    widening = np.ptp(corners[:, 0]) - RESTING_WIDTH
    lift = corners[:, 1].mean() - marks[MIDDLE[0], 1] - RESTING_LIFT
    if widening + lift < LEAST_SMILE:
        return {}
    smile = float(min((widening + lift) / FULL_SMILE, 0.8))
    return {f"mouthSmile{side.title()}": (smile, 1.0) for side in SIDES}


def _pin_outline(mould: Mould, marks: Floats) -> Pins:
    """Colour shows where the red of the lips ends, which shape hardly does."""
    corners, blend = (values[list(OUTLINE)] for values in landmark_places())
    return pin_vertices(mould, corners, blend, marks[list(OUTLINE.values())], OUTLINE_WEIGHT, 0)


def _pin_seam(mould: Mould, relief: Relief) -> list[Pins]:
    """Pin both lips to the bottom of the sharpest crease near where they now meet."""
    loops = [load_template().loops[lip] for lip in LIPS]
    line = mould.control[loops[0]]
    line[:, 1] = (line[:, 1] + np.interp(line[:, 0], *mould.control[loops[1], :2].T)) / 2
    tried = line[:, None, :2] + SEAM_SHIFTS[:, None] * (0, 1)
    scores = relief.creases_at(tried) * robust_weights(SEAM_SHIFTS, 3 * SEAM_SHIFTS.max())
    # The sharpest creases all saturate, so take the middle of each one's width.
    shares = np.maximum(scores - 0.7 * scores.max(axis=1, keepdims=True), 1e-9)
    heights = (shares * tried[..., 1]).sum(axis=1) / shares.sum(axis=1)
    seam = np.polynomial.Polynomial.fit(line[:, 0], heights, 4)
    pins = []
    for loop in loops:
        across = mould.control[loop, 0]
        places = np.column_stack([across, seam(across)])
        targets = np.column_stack([places, relief.depth_at(places) - SEAM_DEPTH])
        sure = SEAM_WEIGHT * ramp(relief.creases_at(places), (0.3, 0.8))
        pins.append(
            pin_vertices(mould, loop[:, None], np.ones((len(loop), 1)), targets, 1, 1).weighted(
                sure
            )
        )
    return pins

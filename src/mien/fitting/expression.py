"""Read what the scanned face is doing, before the shape fit can mistake it for identity.

Left to itself, least squares fits shut eyes as narrow ones and a smile as a wide mouth, and gives
a neutral face a little of every expression. So each is judged on its own evidence, which bounds
the weights that the fit may choose.
"""

from dataclasses import dataclass

import numpy as np

from mien.fitting.lids import Lids, find_lids
from mien.fitting.marks import Pins, pin_vertices, steady_marks
from mien.fitting.mould import SIDES, Mould
from mien.fitting.shape import EXPRESSIONS, Bounds
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.template import load_template

# The landmark network's marks along the inner edges of the lips, from the right corner.
UPPER_LIP = [78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308]
LOWER_LIP = [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308]
CORNERS = [61, 291]
PARTING = EXPRESSIONS[4:]
LID_WEIGHT, LIP_WEIGHT = 3.0, 0.5
RELAXED_GAP = 0.0072  # Lids closer than this are taken to be squinting in the scanner's light,
MOST_SQUINT = 0.3  # by at most this much of a blink.
PARTED_GAP = {True: 0.003, False: 0.0034}  # In colour and on clay; shut lips measure up to 2.7 mm.
# On a face of the template's size, mouths at rest are 47.5 ± 2.5 mm wide, with corners 1.5 mm
# below the middle. A smile draws them out and up.
RESTING_WIDTH, RESTING_LIFT = 0.0475, -0.0015
LEAST_SMILE, FULL_SMILE = 0.0065, 0.02  # Of widening and lift together.


@dataclass(frozen=True, eq=False)
class Reading:
    """Bounds on the expression's weights, and pins that hold the lids and lips to the scan's."""

    bounds: Bounds
    pins: list[Pins]


def read_expression(mould: Mould, cloud: Cloud, clay: Floats | None) -> Reading:
    """Read a cloud that a mould roughly fits. `clay` is its (468, 3) marks, if it has any."""
    centres = np.array([_eye_centre(mould, side) for side in SIDES])
    eyes = [_read_eye(mould, *eye) for eye in zip(SIDES, find_lids(cloud, centres), strict=True)]
    readings = [*eyes, _read_mouth(mould, cloud, clay)]
    bounds = {name: ends for reading in readings for name, ends in reading.bounds.items()}
    return Reading(bounds, [pins for reading in readings for pins in reading.pins])


def _eye_centre(mould: Mould, side: str) -> Floats:
    rim = mould.control[load_template().openings[f"eye.{side}"].rim]
    centre: Floats = (rim.min(axis=0) + rim.max(axis=0)) / 2
    return centre


def _read_eye(mould: Mould, side: str, lids: Lids) -> Reading:
    squint = lids.certainty * np.clip(1 - lids.gap / RELAXED_GAP, 0, MOST_SQUINT)
    blink = 1.0 if lids.shut else float(squint)
    weight = LID_WEIGHT * lids.certainty
    margins = {f"lid.upper.{side}": lids.upper, f"lid.lower.{side}": lids.lower}
    pins = [_pin_loop(mould, loop, curve, weight) for loop, curve in margins.items()]
    return Reading({f"eyeBlink{side.title()}": (blink, blink)}, pins)


def _read_mouth(mould: Mould, cloud: Cloud, clay: Floats | None) -> Reading:
    marks, colored = clay, False
    if cloud.colors is not None:
        seen, presence = steady_marks(cloud, colored=True)
        if presence > 0:
            marks, colored = seen, True
    if marks is None or np.isnan(marks[CORNERS]).any():
        return Reading({}, [])
    upper, lower = marks[UPPER_LIP, :2], marks[LOWER_LIP, :2]
    parted = bool((upper - lower)[4:7, 1].mean() > PARTED_GAP[colored])
    bounds = dict.fromkeys(PARTING if parted else (), (0.0, 1.0))
    widening = np.ptp(marks[CORNERS, 0]) - RESTING_WIDTH
    lift = marks[CORNERS, 1].mean() - (2 * upper + lower)[5, 1] / 3 - RESTING_LIFT
    if widening + lift > LEAST_SMILE:
        smile = float(min((widening + lift) / FULL_SMILE, 0.8))
        bounds |= {f"mouthSmile{side.title()}": (smile, 1.0) for side in SIDES}
    if not parted:
        upper = lower = (upper + lower) / 2
    lips = {"lip.upper": upper, "lip.lower": lower} if colored or parted else {}
    return Reading(bounds, [_pin_loop(mould, *lip, LIP_WEIGHT) for lip in lips.items()])


def _pin_loop(mould: Mould, loop: str, curve: Floats, weight: float) -> Pins:
    """Pin a loop's vertices to a (K, 2) curve, each as far along it as it is on the template."""
    template = load_template()
    vertices = template.loops[loop]
    across = template.vertices[vertices, 0]
    shares = (across - across[0]) / (across[-1] - across[0])
    # The template's corners are rounded. Pinned to a pointed one, their vertices would pile up.
    free = (shares > 0) & (shares < 0.1) | (shares > 0.93) & (shares < 1)
    vertices, shares = vertices[~free], shares[~free]
    stations = np.maximum.accumulate((curve[:, 0] - curve[0, 0]) / (curve[-1, 0] - curve[0, 0]))
    x, y = (np.interp(shares, stations, axis) for axis in curve.T)
    targets = np.column_stack([x, y, mould.control[vertices, 2]])
    return pin_vertices(mould, vertices[:, None], np.ones((len(x), 1)), targets, weight, 0)

"""Read what the scanned face is doing, before the shape fit can mistake it for identity.

Left to itself, least squares fits shut eyes as narrow ones and a smile as a wide mouth, and gives
a neutral face a little of every expression. So each is judged on its own evidence, which bounds
the weights that the fit may choose.
"""

import numpy as np

from mien.fitting.lids import Lids, find_lids
from mien.fitting.lips import read_lips
from mien.fitting.marks import Pins, pin_loop
from mien.fitting.mould import SIDES, Mould
from mien.fitting.shape import Bounds
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.template import load_template

LID_WEIGHT = 3.0
SEAM_SPAN = (0.1, 0.75)  # A shut eye's seam runs on into wrinkles, so its ends say little.
RELAXED_GAP = 0.0072  # Lids closer than this are taken to be squinting in the scanner's light,
MOST_SQUINT = 0.25  # by at most this much of a blink.


def read_expression(mould: Mould, cloud: Cloud, clay: Floats | None) -> tuple[Bounds, list[Pins]]:
    """Bounds on the weights, and pins for lids and lips, from a cloud that a mould roughly fits.

    `clay` is the (468, 3) marks on its bare shape, if the network sees a face there.
    """
    bounds, pins = read_lips(mould, cloud, clay)
    eyes = find_lids(cloud, np.array([_eye_centre(mould, side) for side in SIDES]))
    # One squint for both, from the wider eye: a difference between them is the person's own.
    squint = min(e.certainty * np.clip(1 - e.gap / RELAXED_GAP, 0, MOST_SQUINT) for e in eyes)
    blinks = {}
    for side, lids in zip(SIDES, eyes, strict=True):
        blink = 1.0 if lids.shut else float(squint)
        blinks[f"eyeBlink{side.title()}"] = (blink, blink)
        pins += _pin_lids(mould, side, lids)
    return {**bounds, **blinks}, pins


def _eye_centre(mould: Mould, side: str) -> Floats:
    rim = mould.control[load_template().openings[f"eye.{side}"].rim]
    centre: Floats = (rim.min(axis=0) + rim.max(axis=0)) / 2
    return centre


def _pin_lids(mould: Mould, side: str, lids: Lids) -> list[Pins]:
    upper, lower, weight = f"lid.upper.{side}", f"lid.lower.{side}", LID_WEIGHT * lids.certainty
    if not lids.shut:
        return [
            pin_loop(mould, upper, lids.upper, weight),
            pin_loop(mould, lower, lids.lower, weight),
        ]
    across = np.linspace(*mould.control[load_template().loops[upper][[0, -1]], 0], 25)
    seam = np.column_stack([across, np.polynomial.Polynomial.fit(*lids.upper.T, 2)(across)])
    return [pin_loop(mould, loop, seam, weight, SEAM_SPAN) for loop in (upper, lower)]

"""Read what the scanned face is doing, before the shape fit can mistake it for identity.

Left to itself, least squares fits shut eyes as narrow ones and a smile as a wide mouth, and gives
a neutral face a little of every expression. So each is judged on its own evidence, which bounds
the weights that the fit may choose.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import IRIS_RADIUS, SIDES, Mould, region
from mien.fitting.landmarks.constraints import Marks, Pins, on_vertices
from mien.fitting.landmarks.lid_landmarks import EyeState, Lids, find_lids
from mien.fitting.landmarks.lip_landmarks import Reading, read_lips
from mien.fitting.landmarks.scan_quality import ScanQuality
from mien.geometry.points.surfels import Cloud
from mien.template import load_template

LID_TOPS, LID_BOTTOMS = [159, 386], [145, 374]  # Among the landmark network's marks.
LEAST_SHOWN = 0.6  # The share of the eyes that must be left without what is in front of them.
LID_WEIGHT = 3.0
# For the upper and the lower lid of a shut eye: how far a blink draws it towards the nose, and
# the part of it that is pinned. The seam runs on into wrinkles, so its outer end says little.
BLINK_DRIFT = (0.0018, 0.0035)
SEAM_SPANS = ((0.0, 0.75), (0.15, 0.75))
RELAXED_GAP = 0.0072  # Lids closer than this are taken to be squinting in the scanner's light,
MOST_SQUINT = 0.25  # by at most this much of a blink.


def read_expression(
    mould: Mould,
    cloud: Cloud,
    unoccluded: Cloud,
    clay: Marks | None,
    painted: Marks | None,
    quality: ScanQuality,
    state: EyeState,
) -> Reading:
    """What the eyes and the mouth are doing, on a cloud that a mould roughly fits.

    `clay` and `painted` are the marks on its bare shape and in colour, where those show a face.
    """
    mouth = read_lips(mould, cloud, clay, painted, quality.evenness)
    gaps = np.zeros(1) if clay is None else clay.points[LID_TOPS, 1] - clay.points[LID_BOTTOMS, 1]
    centres = np.array([_eye_centre(mould, side) for side in SIDES])
    resolved = float(np.median(quality.reliability[region("eyelids") > 0.9]))
    # Frames would pass for lids, but a scanned lens has the eye painted on it.
    shown = _about_eyes(unoccluded, centres) > LEAST_SHOWN * _about_eyes(cloud, centres)
    eyes = find_lids(unoccluded if shown else cloud, centres, float(gaps.mean()), resolved, state)
    pins, warnings = list(mouth.pins), list(mouth.warnings)
    if state == "auto" and not any(lids.certainty for lids in eyes):
        taken = "shut" if eyes[0].shut else "open"
        unclear = f"The scan hardly shows the eyes, which were taken to be {taken}."
        warnings.append(("eyes", f"{unclear} If they are not, say so with `eyes`."))
    # One squint for both, from the wider eye: a difference between them is the person's own.
    squint = min(e.certainty * np.clip(1 - e.gap / RELAXED_GAP, 0, MOST_SQUINT) for e in eyes)
    blinks = {}
    for side, lids in zip(SIDES, eyes, strict=True):
        blink = 1.0 if lids.shut else float(squint)
        blinks[f"eyeBlink{side.title()}"] = (blink, blink)
        pins += _pin_lids(mould, side, lids)
    return Reading({**mouth.bounds, **blinks}, pins, warnings)


def _about_eyes(cloud: Cloud, centres: Floats) -> int:
    """How many points lie over the irises, seen from the front."""
    front = cloud.points[cloud.points[:, 2] > centres[0, 2] - 0.02, :2]
    return int((cdist(front, centres[:, :2]) < IRIS_RADIUS).sum())


def _eye_centre(mould: Mould, side: str) -> Floats:
    rim = mould.control[load_template().openings[f"eye.{side}"].rim]
    centre: Floats = (rim.min(axis=0) + rim.max(axis=0)) / 2
    return centre


def _pin_lids(mould: Mould, side: str, lids: Lids) -> list[Pins]:
    upper, lower, weight = f"lid.upper.{side}", f"lid.lower.{side}", LID_WEIGHT * lids.certainty
    if not lids.shut:
        return [
            _pin_loop(mould, upper, lids.upper, weight),
            _pin_loop(mould, lower, lids.lower, weight),
        ]
    inner, outer = mould.control[load_template().loops[upper][[0, -1]], 0]
    seam, pins = np.polynomial.Polynomial.fit(lids.upper[:, 0], lids.upper[:, 1], 2), []
    for loop, drift, span in zip((upper, lower), BLINK_DRIFT, SEAM_SPANS, strict=True):
        across = np.linspace(inner - np.sign(inner) * drift, outer, 25)
        pins.append(_pin_loop(mould, loop, np.column_stack([across, seam(across)]), weight, span))
    return pins


def _pin_loop(
    mould: Mould, loop: str, curve: Floats, weight: float, span: tuple[float, float] = (0, 1)
) -> Pins:
    """Pin a loop's vertices to a (K, 2) curve, each as far along it as it is on the template.

    Only those within a `span` of the way from the first corner to the other are pinned.
    """
    template = load_template()
    vertices = template.loops[loop]
    across = template.vertices[vertices, 0]
    shares = (across - across[0]) / (across[-1] - across[0])
    # The template's corners are rounded. Pinned to a pointed one, their vertices would pile up.
    free = (shares > 0) & (shares < 0.1) | (shares > 0.93) & (shares < 1)
    free |= (shares < span[0]) | (shares > span[1])
    vertices, shares = vertices[~free], shares[~free]
    stations = np.maximum.accumulate((curve[:, 0] - curve[0, 0]) / (curve[-1, 0] - curve[0, 0]))
    x, y = (np.interp(shares, stations, axis) for axis in curve.T)
    targets = np.column_stack([x, y, mould.control[vertices, 2]])
    return Pins(on_vertices(mould, vertices), targets, np.full(len(targets), weight), (1, 1, 0))

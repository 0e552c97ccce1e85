"""Bound the expression's weights from landmarks, before the fit can mistake it for identity.

Left to itself, least squares fits shut eyes as narrow ones and a smile as a wide mouth, and gives
a neutral face a little of every expression. So each is judged on its own evidence, which bounds
the weights that the fit may choose.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import SIDES, ProxyMesh
from mien.fitting.core.settings import IRIS_RADIUS
from mien.fitting.landmarks.constraints import Constraints, DenseLandmarks, on_vertices
from mien.fitting.landmarks.lid_landmarks import EyeState, Lids, find_lids
from mien.fitting.landmarks.lip_landmarks import Reading, read_lips
from mien.fitting.landmarks.scan_quality import ScanQuality
from mien.geometry.points.surfels import Surfels
from mien.template import load_template

LID_TOPS, LID_BOTTOMS = [159, 386], [145, 374]  # Among the network's dense landmarks.
LEAST_SHOWN = 0.6  # The share of the eyes that must be left without what is in front of them.
LID_WEIGHT = 3.0
# For the upper and the lower lid of a shut eye: how far a blink draws it towards the nose, and
# the part of it that is constrained. The seam runs on into wrinkles, so its outer end says little.
BLINK_DRIFT = (0.0018, 0.0035)
SEAM_SPANS = ((0.0, 0.75), (0.15, 0.75))
RELAXED_GAP = 0.0072  # Lids closer than this are taken to be squinting in the scanner's light,
MOST_SQUINT = 0.25  # by at most this much of a blink.


def read_expression(
    proxy: ProxyMesh,
    cloud: Surfels,
    unoccluded: Surfels,
    clay: DenseLandmarks | None,
    painted: DenseLandmarks | None,
    quality: ScanQuality,
    state: EyeState,
) -> Reading:
    """What the eyes and the mouth are doing, on a cloud that a proxy roughly fits.

    `clay` and `painted` are the landmarks on its bare shape and in colour, where those show a face.
    """
    mouth = read_lips(proxy, cloud, clay, painted, quality.evenness)
    gaps = np.zeros(1) if clay is None else clay.points[LID_TOPS, 1] - clay.points[LID_BOTTOMS, 1]
    centres = np.array([_eye_centre(proxy, side) for side in SIDES])
    # Frames would pass for lids, but a scanned lens has the eye painted on it.
    shown = _about_eyes(unoccluded, centres) > LEAST_SHOWN * _about_eyes(cloud, centres)
    eyes = find_lids(unoccluded if shown else cloud, centres, float(gaps.mean()), quality, state)
    constraints, warnings = list(mouth.constraints), list(mouth.warnings)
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
        constraints += _constrain_lids(proxy, side, lids)
    return Reading({**mouth.bounds, **blinks}, constraints, warnings)


def _about_eyes(cloud: Surfels, centres: Floats) -> int:
    """How many points lie over the irises, seen from the front."""
    front = cloud.points[cloud.points[:, 2] > centres[0, 2] - 0.02, :2]
    return int((cdist(front, centres[:, :2]) < IRIS_RADIUS).sum())


def _eye_centre(proxy: ProxyMesh, side: str) -> Floats:
    rim = proxy.control[load_template().openings[f"eye.{side}"].rim]
    centre: Floats = (rim.min(axis=0) + rim.max(axis=0)) / 2
    return centre


def _constrain_lids(proxy: ProxyMesh, side: str, lids: Lids) -> list[Constraints]:
    upper, lower, weight = f"lid.upper.{side}", f"lid.lower.{side}", LID_WEIGHT * lids.certainty
    if not lids.shut:
        return [
            _constrain_loop(proxy, upper, lids.upper, weight),
            _constrain_loop(proxy, lower, lids.lower, weight),
        ]
    inner, outer = proxy.control[load_template().loops[upper][[0, -1]], 0]
    seam, constraints = np.polynomial.Polynomial.fit(lids.upper[:, 0], lids.upper[:, 1], 2), []
    for loop, drift, span in zip((upper, lower), BLINK_DRIFT, SEAM_SPANS, strict=True):
        across = np.linspace(inner - np.sign(inner) * drift, outer, 25)
        constraints.append(
            _constrain_loop(proxy, loop, np.column_stack([across, seam(across)]), weight, span)
        )
    return constraints


def _constrain_loop(
    proxy: ProxyMesh, loop: str, curve: Floats, weight: float, span: tuple[float, float] = (0, 1)
) -> Constraints:
    """Constrain a loop's vertices to a (K, 2) curve, each as far along it as it is on the template.

    Only those within a `span` of the way from the first corner to the other are constrained.
    """
    template = load_template()
    vertices = template.loops[loop]
    across = template.vertices[vertices, 0]
    shares = (across - across[0]) / (across[-1] - across[0])
    # The template's corners are rounded. Constrained to a pointed one, their vertices would pile
    # up.
    free = (shares > 0) & (shares < 0.1) | (shares > 0.93) & (shares < 1)
    free |= (shares < span[0]) | (shares > span[1])
    vertices, shares = vertices[~free], shares[~free]
    stations = np.maximum.accumulate((curve[:, 0] - curve[0, 0]) / (curve[-1, 0] - curve[0, 0]))
    x, y = (np.interp(shares, stations, axis) for axis in curve.T)
    targets = np.column_stack([x, y, proxy.control[vertices, 2]])
    return Constraints(
        on_vertices(proxy, vertices), targets, np.full(len(targets), weight), (1, 1, 0)
    )

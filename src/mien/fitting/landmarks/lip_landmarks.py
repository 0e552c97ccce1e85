"""Landmarks of the lips, whether they are parted, and how much they smile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.metrics import Doubt
from mien.fitting.core.proxy import SIDES, ProxyMesh
from mien.fitting.landmarks.constraints import (
    Constraints,
    DenseLandmarks,
    constrain_landmarks,
    on_vertices,
)
from mien.fitting.landmarks.depth_map import DepthMap
from mien.fitting.landmarks.lip_line import LIPS, constrain_lip_line, crease_line, dark_line
from mien.geometry.points.surfels import Surfels
from mien.template import load_template
from mien.template.ibug import landmarks_on

PARTING = (
    "jawOpen",
    *(f"mouth{way}{side.title()}" for way in ("UpperUp", "LowerDown") for side in SIDES),
)
# The network's dense landmarks along the lips' inner edges, from the right corner; the middle
# two of those; and, by iBUG index, its landmarks for the corners, the top and the bottom.
UPPER_LIP = [78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308]
LOWER_LIP = [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308]
MIDDLE = [13, 14]
OUTLINE = {48: 61, 51: 0, 54: 291, 57: 17}
PARTED_WEIGHT, SEAM_WEIGHT, OUTLINE_WEIGHT = 0.5, 2.0, 4.0
ONE_LINE = (0.0025, 0.0012)  # Gaps at which a crease and a dark line are two things, and one.
LEAST_EVENNESS = 0.2  # On a rougher shape, noise passes for a crease or a smile.
DISAGREEMENT = 0.005  # Between the network's lips in colour and on clay.
# The network leaves up to 5 mm between shut lips. So a narrower gap than WIDE_GAP must also be
# unlike the lips in colour, or be a recess as deep and as tall as RECESS. Between full lips it may
# see more, so in colour even a wide gap needs half that contrast.
PARTED_GAP, WIDE_GAP, RECESS = 0.0025, 0.0065, 0.003
ROLL = 0.0006  # A lip's margin lies this far inside the edge that a landmark marks.
LIP_CONTRAST, TEETH_GREYING = 0.35, 0.12
DEPTH_MAP_HALF_FIELD = 0.04
OUTER_EYES = [33, 263]
# A mouth at rest is about this share of the eyes' outer span wide, and level. A smile draws its
# corners out and up: the two together come to 10 mm or more, and to under 5 mm at rest.
RESTING_WIDTH = 0.55
LEAST_SMILE, FULL_SMILE = 0.0075, 0.02
LOPSIDED = 0.006  # Sides that differ by less are judged together.
# As the jaw opens, the corners lag behind the middle of the gap, and would seem to smile. This is
# the lag's share of the gap, with some to spare.
CORNER_LAG = 0.45


@dataclass(frozen=True, eq=False)
class Reading:
    """Bounds on the expression's weights, lid and lip constraints, and warnings about them."""

    bounds: Bounds
    constraints: list[Constraints]
    warnings: Sequence[Doubt] = ()


def read_lips(
    proxy: ProxyMesh,
    cloud: Surfels,
    clay: DenseLandmarks | None,
    painted: DenseLandmarks | None,
    evenness: float,
) -> Reading:
    """What the mouth is doing, from the landmarks on the bare shape and those in colour.

    Where colour shows the lips, it decides. A crease at the same place only places them more
    exactly, and not on a scan of low `evenness`.
    """
    if (dense_landmarks := painted or clay) is None:
        return Reading({}, [])
    if not painted and evenness < LEAST_EVENNESS:
        return Reading({}, [])
    centre = proxy.control[load_template().loops[LIPS[0]]].mean(axis=0)
    depth_map = DepthMap.of(cloud, centre, DEPTH_MAP_HALF_FIELD)
    edges, middle = (
        dense_landmarks.points[[UPPER_LIP, LOWER_LIP], :2],
        dense_landmarks.points[MIDDLE, :2],
    )
    bounds, gap = smile_bounds(dense_landmarks.points), middle[0, 1] - middle[1, 1]
    doubts = []
    if clay and painted and evenness > 0.5:
        if (apart := abs(clay.points[MIDDLE, 1].mean() - middle[:, 1].mean())) > DISAGREEMENT:
            doubts.append(_disagreement(apart))
        else:
            bounds |= smile_bounds(clay.points)
    outline = [_constrain_outline(proxy, dense_landmarks.points)] if painted else []
    unlike = depth_map.contrast(*edges) / LIP_CONTRAST, depth_map.greying(*edges) / TEETH_GREYING
    contrast = max(unlike) if painted else 0.5
    shown = contrast > 1 or (evenness > 0.5 and _recessed(depth_map, middle))
    if (gap > WIDE_GAP and contrast >= 0.5) or (gap > PARTED_GAP and shown):
        edges[:, 1:-1, 1] += [[-ROLL], [ROLL]]
        inner = [
            _constrain_height(proxy, *lip, PARTED_WEIGHT) for lip in zip(LIPS, edges, strict=True)
        ]
        return Reading(bounds | dict.fromkeys(PARTING, (0.0, 1.0)), outline + inner, doubts)
    crease, smile = crease_line(proxy, depth_map), sum(low for low, _ in bounds.values()) / 2
    traced, sharpness = constrain_lip_line(proxy, depth_map, crease, smile)
    if not painted:
        return Reading(bounds, traced)
    seam = np.column_stack(dark_line(depth_map, edges.mean(axis=0)).linspace(25)).real
    apart = float(np.median(np.abs(crease(seam[4:-4, 0]) - seam[4:-4, 1])))
    if sharpness > 0.5 and apart > ONE_LINE[0] and not doubts:
        doubts.append(_disagreement(apart))
    sharpness *= evenness * float(ramp(apart, ONE_LINE))
    outline += [_constrain_height(proxy, lip, seam, SEAM_WEIGHT) for lip in LIPS]
    traced = [constraints.weighted(sharpness) for constraints in traced]
    return Reading(
        bounds, traced + [constraints.weighted(1 - sharpness) for constraints in outline], doubts
    )


def without_bias(
    dense_landmarks: DenseLandmarks, twins: Floats, proxy: ProxyMesh
) -> DenseLandmarks:
    """The landmarks, with the inner lips raised by the bias that the proxy's (468, 3) show.

    The network levels a mouth, so it would miss much of a one-sided smile.
    """
    upper, lower = (proxy.control[load_template().loops[lip]] for lip in LIPS)
    seen = twins[[UPPER_LIP, LOWER_LIP]].mean(axis=0)
    bias = seen[:, 1] - np.mean([np.interp(seen[:, 0], *lip.T[:2]) for lip in (upper, lower)], 0)
    points = dense_landmarks.points.copy()
    for edge in (UPPER_LIP, LOWER_LIP):
        points[edge, 1] = dense_landmarks.points[edge, 1] - bias
    corners = [OUTLINE[48], OUTLINE[54]]
    points[corners, 1] -= twins[corners, 1] - landmarks_on(proxy.control)[[48, 54], 1]
    return replace(dense_landmarks, points=points)


def _disagreement(apart: float) -> Doubt:
    return "mouth", (
        f"The scan's colour and its form put the line between the lips {1000 * apart:.0f} mm "
        "apart. The colour was followed; check the open mouth."
    )


def _constrain_height(proxy: ProxyMesh, lip: str, curve: Floats, weight: float) -> Constraints:
    """Constrain a lip to the height of a (K, 2) curve. The network draws mouths too narrow."""
    loop = load_template().loops[lip]
    targets = proxy.control[loop]
    targets[:, 1] = np.interp(targets[:, 0], curve[:, 0], curve[:, 1])
    return Constraints(on_vertices(proxy, loop), targets, np.full(len(loop), weight), (0, 1, 0))


def _recessed(depth_map: DepthMap, middle: Floats) -> bool:
    """Whether a band between the (2, 2) middles of the lips is missing, or lies behind both."""
    steps = np.linspace(-0.01, 0.01, 101)
    places = middle.mean(axis=0) + steps[:, None] * (0, 1)
    depth = depth_map.depth_at(places)
    behind = depth < min(depth[:50].max(), depth[50:].max()) - RECESS
    band = (behind | (depth_map.holes_at(places) > 0.5)) & (np.abs(steps) < WIDE_GAP / 2)
    return bool(band.sum() * (steps[1] - steps[0]) > RECESS)


def smile_bounds(dense_landmarks: Floats) -> dict[str, tuple[float, float]]:
    """Bounds on each side's smile, from (468, 3) landmarks in head space."""
    corners, eyes = dense_landmarks[[OUTLINE[54], OUTLINE[48]]], dense_landmarks[OUTER_EYES, 0]
    widening = 2 * np.abs(corners[:, 0] - eyes.mean()) - RESTING_WIDTH * np.ptp(eyes)
    lift = corners[:, 1] - dense_landmarks[MIDDLE, 1].mean()
    lift -= CORNER_LAG * max(-np.diff(dense_landmarks[MIDDLE, 1]).item() - WIDE_GAP, 0)
    sides = widening + lift
    if np.ptp(sides) < LOPSIDED:
        sides[:] = sides.mean()
    if sides.max() < LEAST_SMILE:
        return {}
    smiles = np.clip(np.minimum(sides, sides.mean()) / FULL_SMILE, 0, 0.8)
    return {f"mouthSmile{s.title()}": (float(w), 1.0) for s, w in zip(SIDES, smiles, strict=True)}


def _constrain_outline(proxy: ProxyMesh, dense_landmarks: Floats) -> Constraints:
    """Colour shows where the red of the lips ends, which shape hardly does."""
    targets = dense_landmarks[list(OUTLINE.values())]
    return constrain_landmarks(proxy, list(OUTLINE), targets, OUTLINE_WEIGHT, (0.15, 1, 0))

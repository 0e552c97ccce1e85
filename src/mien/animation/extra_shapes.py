"""Procedural blendshapes that ARKit lacks, made from one head's landmarks, regions and loops.

Lengths are millimetres of an average face, and were chosen by eye.
"""

from collections.abc import Mapping

import numpy as np

from mien.animation.anatomy import LIDS, Anatomy, distances
from mien.animation.attachment import attached_shapes
from mien.animation.recipes import SIDES
from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep

# Each side's landmarks: the brow's inner end and the next, the nostril, and the mouth's corner.
BROW_HEAD = {"Left": (22, 23), "Right": (21, 20)}
NOSTRIL = {"Left": 35, "Right": 31}
MOUTH_CORNER = {"Left": 54, "Right": 48}
OUTWARDS = {"Left": 1, "Right": -1}
# The full travel of the correctives that take lids off the eyeball, and lips off the teeth.
LID_CLEARANCE = 2.5
LIP_CLEARANCE = 10.0
# The teeth face away from a vertical axis this far behind the corners of the mouth.
AXIS_DEPTH = 30.0
ON_LIDS = ("lashes", "eye_shade")


def skin_shapes(face: Anatomy) -> dict[str, Floats]:
    """(N, 3) offsets in metres by name."""
    sided = {
        "browInnerUp": _brow_inner_up,
        "browKnit": _brow_knit,
        "noseWrinkle": _nose_wrinkle,
        "lidClear": _lid_clear,
        "lipClear": _lip_clear,
    }
    flare = sum(_nostril_flare(face, side) for side in SIDES)
    shapes = {stem + side: make(face, side) for stem, make in sided.items() for side in SIDES} | {
        "lipTighten": _lip_tighten(face),
        "lipRound": _lip_round(face),
        "cheekSuck": _cheek_suck(face, "Left") + _cheek_suck(face, "Right"),
        "nostrilFlare": np.asarray(flare),
        "nostrilPinch": -0.9 * np.asarray(flare),
        "tongueUp": np.zeros_like(face.points),
    }
    return {name: face.millimetre * offsets for name, offsets in shapes.items()}


def part_shapes(face: Anatomy, name: str, skin: Mapping[str, Floats]) -> dict[str, Floats]:
    """(P, 3) offsets of a part, for those of the `skin_shapes` that move it."""
    vertices = face.head.parts[name].vertices
    if name == "tongue":
        behind_tip = (vertices[:, 2].max() - vertices[:, 2]) / face.millimetre
        return {"tongueUp": np.outer(smoothstep(behind_tip, 28, 0), (0, 8, 5)) * face.millimetre}
    if name not in ON_LIDS:
        return attached_shapes(face.head, name, skin)
    margins = np.concatenate([face.head.skin.loops[loop] for loop in LIDS])
    nearest = margins[distances(vertices, face.head.skin.vertices[margins]).argmin(axis=1)]
    return {shape: offsets[nearest] for shape, offsets in skin.items() if offsets[nearest].any()}


def _brow_inner_up(face: Anatomy, side: str) -> Floats:
    """The inner frontalis lifts the head of the brow, and the forehead above it."""
    head = face.landmark(BROW_HEAD[side][0])
    across = OUTWARDS[side] * (face.points[:, 0] - face.landmark(27)[0])
    weights = face.about(head + np.array([0, 2, 0]), (36, 56, 45)) * smoothstep(across, -10, 10)
    above_nose = smoothstep(face.points[:, 1] - head[1], -28, -4)
    return np.outer(weights * above_nose * face.clear_of_lids, (0, 8.5, -0.4))


def _brow_knit(face: Anatomy, side: str) -> Floats:
    """The corrugator draws the brow towards the nose, where the skin bunches."""
    across = OUTWARDS[side] * (face.points[:, 0] - face.landmark(27)[0])
    pull = face.about(face.landmark(*BROW_HEAD[side]), (38, 28, 35)) * smoothstep(across, -2, 14)
    bunch = face.about(face.landmark(BROW_HEAD[side][0]), (13, 18, 20))
    offsets = np.outer(pull, (-4.2 * OUTWARDS[side], -1.6, 0.9)) + np.outer(bunch, (0, 0, 1.5))
    return offsets * face.clear_of_lids[:, None]


def _nose_wrinkle(face: Anatomy, side: str) -> Floats:
    """The wing of the nose rises, with the cheek beside it."""
    wing = face.landmark(NOSTRIL[side]) + np.array([5 * OUTWARDS[side], 9, -5])
    weights = face.about(wing, (24, 30, 30)) * face.clear_of_lids
    above_lips = smoothstep(face.points[:, 1] - face.lip_line[:, 1].max(), 0, 16)
    return np.outer(weights * above_lips, (0, 3.2, 0.6))


def _nostril_flare(face: Anatomy, side: str) -> Floats:
    wing = face.landmark(NOSTRIL[side]) + np.array([4 * OUTWARDS[side], 5, -1])
    return np.outer(face.about(wing, (15, 14, 17)), (2.4 * OUTWARDS[side], 0.4, 0))


def _lip_tighten(face: Anatomy) -> Floats:
    """The red of the lips rolls in towards the line where they meet, and the mouth narrows."""
    line, middle = face.lip_line, face.landmark(62, 66)
    x, y, _ = face.points.T
    height = y - np.interp(x, np.maximum.accumulate(line[:, 0]), line[:, 1])
    outside = face.head.skin.regions["mouth_cavity"] == 0
    thinning = face.about(middle, (48, 27, 48)) * outside
    flattening = thinning * smoothstep(np.abs(height), 0, 5)
    narrowing = face.about(middle, (62, 34, 55)) * (x - middle[0])
    return np.column_stack([-0.1 * narrowing, -0.55 * thinning * height, -2.2 * flattening])


def _lip_round(face: Anatomy) -> Floats:
    """The corners of the mouth come together, and forwards about the teeth."""
    middle = face.lip_line[[0, -1]].mean(axis=0)
    across = face.points[:, 0] - middle[0]
    weights = face.about(middle, (72, 42, 55))
    forwards = weights * (1.5 + 0.2 * np.abs(across))
    return np.outer(across * weights, (-0.4, 0, 0)) + np.outer(forwards, (0, 0, 1))


def _cheek_suck(face: Anatomy, side: str) -> Floats:
    hollow = face.landmark(MOUTH_CORNER[side]) + np.array([22 * OUTWARDS[side], 2, -20])
    outside = face.head.skin.regions["mouth_cavity"] == 0
    return np.outer(face.about(hollow, (26, 30, 30)) * outside, (-6.5 * OUTWARDS[side], 0, -3.5))


def _lid_clear(face: Anatomy, side: str) -> Floats:
    """Both lids stand off the eyeball. Their inner wall stays in it, so no gap opens."""
    spokes = face.points - face.head.eye_centres[SIDES.index(side)] / face.millimetre
    heights = np.linalg.norm(spokes, axis=1) - face.head.eye_radius / face.millimetre
    outside = face.head.skin.regions[f"socket.{side.lower()}"] == 0
    weights: Floats = smoothstep(heights, 10, 3) * outside
    return LID_CLEARANCE * unit(spokes) * weights[:, None]


def _lip_clear(face: Anatomy, side: str) -> Floats:
    """One side's lips and cheek stand off the teeth."""
    middle = face.lip_line[[0, -1]].mean(axis=0)
    spokes = (face.points - middle + (0, 0, AXIS_DEPTH)) * (1, 0, 1)
    near = smoothstep(np.linalg.norm((face.points - middle) / (62, 42, 50), axis=1), 1, 0.4)
    weights = near * smoothstep(OUTWARDS[side] * spokes[:, 0], -16, 16)
    return LIP_CLEARANCE * unit(spokes) * weights[:, None]

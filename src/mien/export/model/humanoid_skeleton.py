"""A whole skeleton in a T-pose, with Mixamo's bone names and axes, sized to a head.

A bone's +Y points along it. Its +Z points forward on the spine and legs, down on the arms and
hands, and up on the feet. The spine, the neck and the eyes have the world's axes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.geometry.transforms import quaternion_matrix
from mien.head import Head, Skeleton, skeleton_of

SIDES = {"Left": 1, "Right": -1}
CHEST = "Spine2"
# Metres, for a head of the template's size, from the floor under the neck.
NECK_HEIGHT = 1.52
SPINE = {"Hips": 0.99, "Spine": 1.09, "Spine1": 1.21, CHEST: 1.34}
# Radians by which the skull's bone leans forward. TalkingHead's poses and its eye contact take a
# face to be level when that bone is bowed so far.
SKULL_LEAN = 0.22
# A chain's joints on the left side, and then its tip.
ARM = ((0.045, 1.47, 0), (0.175, 1.47, 0), (0.455, 1.47, 0), (0.71, 1.47, 0), (0.8, 1.47, 0))
LEG = ((0.09, 0.94, 0), (0.09, 0.51, 0), (0.09, 0.1, 0), (0.09, 0.02, 0.12), (0.09, 0.02, 0.2))
# From the wrist to a finger's first joint, and from each of its joints to the next.
FINGERS = {
    "Thumb": ((0.025, -0.01, 0.025), (0.026, 0, 0.022)),
    "Index": ((0.092, 0, 0.03), (0.029, 0, 0)),
    "Middle": ((0.095, 0, 0.008), (0.032, 0, 0)),
    "Ring": ((0.09, 0, -0.013), (0.029, 0, 0)),
    "Pinky": ((0.082, 0, -0.033), (0.023, 0, 0)),
}


@dataclass(frozen=True, eq=False)
class HumanoidSkeleton(Skeleton):
    """Mixamo's 52 bones, `LeftEye` and `RightEye`. Its rest pose stands on y = 0."""

    NECK = "Neck"
    HEAD = "Head"


class _Bone(NamedTuple):
    name: str
    parent: str | None
    place: Floats
    axes: Floats = np.eye(3)


def body_scale(head: Head) -> float:
    """How many times the template's size a head is."""
    return float(np.median(np.linalg.norm(head.skin.from_template[:3], axis=1)))


def standing_offset(head: Head) -> Floats:
    """(3,) from head space to that of the whole body, whose origin is on the floor."""
    own = skeleton_of(head)
    offset: Floats = (0, NECK_HEIGHT * body_scale(head), 0) - own.places[own.names.index(own.NECK)]
    return offset


def humanoid_skeleton(head: Head) -> HumanoidSkeleton:
    """The skeleton whose neck, skull and eyes turn about the same points as the head's."""
    own, scale, offset = skeleton_of(head), body_scale(head), standing_offset(head)
    heights = SPINE | {"Neck": NECK_HEIGHT}
    bones = [
        _Bone(name, parent, np.array([0, scale * heights[name], 0]))
        for name, parent in zip(heights, (None, *SPINE), strict=True)
    ]
    lean = quaternion_matrix(np.array([np.sin(SKULL_LEAN / 2), 0, 0, np.cos(SKULL_LEAN / 2)]))
    bones.append(_Bone("Head", "Neck", own.places[own.skull] + offset, lean))
    for side, eye in zip(SIDES, head.eye_centres, strict=True):
        bones += [_Bone(f"{side}Eye", "Head", eye + offset), *_limbs(side, scale)]
    names = tuple(bone.name for bone in bones)
    parents = tuple(names.index(bone.parent) if bone.parent else -1 for bone in bones)
    rest = np.tile(np.eye(4), (len(bones), 1, 1))
    rest[:, :3, :3], rest[:, :3, 3] = [b.axes for b in bones], [b.place for b in bones]
    return HumanoidSkeleton(names, parents, rest)


def _limbs(side: str, scale: float) -> Iterator[_Bone]:
    def chain(parent: str, names: list[str], left: Floats, z: Floats) -> Iterator[_Bone]:
        places = scale * left * (SIDES[side], 1, 1)
        for name, place, y in zip(names, places[:-1], unit(np.diff(places, axis=0)), strict=True):
            x = unit(np.cross(y, z))
            yield _Bone(side + name, parent, place, np.column_stack([x, y, np.cross(x, y)]))
            parent = side + name

    down, ahead_and_up = np.array([0.0, -1, 0]), np.array([0.0, 1, 1])
    yield from chain(CHEST, ["Shoulder", "Arm", "ForeArm", "Hand"], np.array(ARM), down)
    for finger, (first, step) in FINGERS.items():
        places = np.add(ARM[3], first) + np.outer(range(4), step)
        yield from chain(f"{side}Hand", [f"Hand{finger}{k}" for k in (1, 2, 3)], places, down)
    yield from chain("Hips", ["UpLeg", "Leg", "Foot", "ToeBase"], np.array(LEG), ahead_and_up)

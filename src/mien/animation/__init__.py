"""Animation: pose a Head from channel values, which gives Frames."""

from mien.animation.mixing import arkit_weights
from mien.animation.morph_targets import morph_weights, rigged
from mien.animation.neck import NeckRig, joint_rotations, neck_rig
from mien.animation.posing import pose

__all__ = [
    "NeckRig",
    "arkit_weights",
    "joint_rotations",
    "morph_weights",
    "neck_rig",
    "pose",
    "rigged",
]

"""The channels that turn the head, as rotations of the joints `neck` and `head`."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.animation.head_channels import checked
from mien.animation.recipes import TURNS
from mien.compute.arrays import Floats
from mien.head import Head, JointWeights, Skeleton, skeleton_of, skin_weights
from mien.performance.channels import lookup

NECK_SHARE = 0.4  # Of every turn; the head joint makes the rest.


@dataclass(frozen=True, eq=False)
class NeckRig:
    """A head's skeleton, and its skin's weights at one level."""

    skeleton: Skeleton
    binding: JointWeights

    @property
    def neck(self) -> Floats:
        """(3,) the joint's place in head space."""
        return np.array(self.skeleton.places[self.skeleton.names.index("neck")])

    @property
    def head(self) -> Floats:
        """(3,) likewise."""
        return np.array(self.skeleton.places[self.skeleton.skull])

    @property
    def weights(self) -> Floats:
        """(N, J) of each joint at each vertex of the skin. Rows sum to 1."""
        return self.binding.dense(len(self.skeleton.names))

    def motions(self, rotations: Mapping[str, Floats]) -> Floats:
        """(J, 4, 4) how `joint_rotations` move what follows each joint."""
        return self.skeleton.motions(rotations)

    def skinned(self, vertices: Floats, motions: Floats) -> Floats:
        """(N, 3) the skin's vertices under those `motions`."""
        return self.binding.skinned(vertices, motions)


def neck_rig(head: Head, level: int = 0) -> NeckRig:
    """The joints, with weights for the skin subdivided `level` times."""
    return NeckRig(skeleton_of(head), skin_weights(head, level))


def joint_rotations(pose: Mapping[str, float]) -> dict[str, Floats]:
    """(4,) quaternions x, y, z, w of the `neck` and the `head`, each relative to its parent.

    Together they roll the head, then pitch it, then yaw it.
    """
    angles = dict.fromkeys(("head.yaw", "head.pitch", "head.roll"), 0.0)
    turning = {n: value for n, value in pose.items() if (c := lookup(n)) in angles or c in TURNS}
    for name, value in checked(turning).items():
        angle, degrees = TURNS.get(name, (name, 1))
        angles[angle] += degrees * value
    halves = np.radians(list(angles.values())) * (0.5, -0.5, -0.5)
    (cy, cx, cz), (sy, sx, sz) = np.cos(halves), np.sin(halves)
    axis = np.array(
        [cy * sx * cz + sy * cx * sz, sy * cx * cz - cy * sx * sz, cy * cx * sz - sy * sx * cz]
    )
    sine = float(np.linalg.norm(axis))
    half = np.arctan2(sine, cy * cx * cz + sy * sx * sz)
    return {
        joint: np.append(axis * np.sin(share * half) / (sine or 1), np.cos(share * half))
        for joint, share in (("neck", NECK_SHARE), ("head", 1 - NECK_SHARE))
    }

"""The two joints that turn the head, by linear blend skinning as glTF defines it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.animation.anatomy import distances, from_template
from mien.animation.channels import checked
from mien.animation.recipes import TURNS
from mien.geometry.arrays import Floats
from mien.geometry.easing import smoothstep
from mien.geometry.hierarchy import build_levels
from mien.geometry.jit import kernel
from mien.geometry.similarity import quaternion_matrix, similarity
from mien.head import Head
from mien.performance.channels import lookup

# On the template: the middle of the neck's base, and the top of the spine.
JOINTS = ((0.0, -0.100, -0.022), (0.0, -0.022, -0.008))
# The skull and jaw lie above the plane y = height + slope z, from under the chin to the nape.
SKULL_HEIGHT, SKULL_SLOPE = -0.060, -0.36
NECK_SHARE = 0.4  # Of every turn; the head joint makes the rest.


@dataclass(frozen=True, eq=False)
class NeckRig:
    """A still root, its child the neck, and the neck's child the head. Parts follow the head.

    Attributes:
        neck: (3,) the joint's place in head space. At rest no joint is rotated.
        head: (3,) likewise.
        weights: (N, 3) of the root, neck and head at each vertex of the skin. Rows sum to 1.
    """

    neck: Floats
    head: Floats
    weights: Floats

    def motions(self, rotations: Mapping[str, Floats]) -> Floats:
        """(3, 4, 4) how `joint_rotations` move what follows the root, the neck and the head."""
        neck = _about(self.neck, rotations["neck"])
        return np.stack([np.eye(4), neck, neck @ _about(self.head, rotations["head"])])

    def skinned(self, vertices: Floats, motions: Floats) -> Floats:
        """(N, 3) the skin's vertices under those `motions`."""
        moved = np.empty((len(self.weights), 3))
        vertices = np.require(vertices, float, ["C", "W"]).reshape(moved.shape)
        _skin(vertices, self.weights, motions, moved)
        return moved


def neck_rig(head: Head, level: int = 0) -> NeckRig:
    """The joints, with weights for the skin subdivided `level` times. The neck's rim is still."""
    generic = head.skin.generic
    rim = head.skin.loops.get("neck", generic[:, 1].argmin(axis=0, keepdims=True))
    from_rim = distances(generic, generic[rim]).min(axis=1)
    from_rim[rim] = 0
    from_skull = np.maximum(SKULL_HEIGHT + SKULL_SLOPE * generic[:, 2] - generic[:, 1], 0)
    from_skull[head.skin.triangles[head.skin.in_mouth]] = 0
    up = smoothstep(from_rim / np.maximum(from_rim + from_skull, 1e-9), 0, 1)
    weights = np.c_[(1 - up) ** 2, 2 * up * (1 - up), up**2]
    for step in build_levels(head.skin.triangles, level):
        weights = step.spread(weights)
    neck, skull = np.c_[JOINTS, np.ones(2)] @ from_template(head.skin)
    return NeckRig(neck, skull, weights)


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


def _about(pivot: Floats, quaternion: Floats) -> Floats:
    """(4, 4) a rotation about a point."""
    motion = similarity(quaternion_matrix(quaternion))
    motion[:3, 3] = pivot - motion[:3, :3] @ pivot
    return motion


@kernel
def _skin(vertices: Floats, weights: Floats, motions: Floats, moved: Floats) -> None:
    for i in range(len(vertices)):
        x, y, z = vertices[i, 0], vertices[i, 1], vertices[i, 2]
        for axis in range(3):
            total = 0.0
            for joint in range(3):
                if weights[i, joint]:
                    place = motions[joint, axis, 0] * x + motions[joint, axis, 1] * y
                    place += motions[joint, axis, 2] * z + motions[joint, axis, 3]
                    total += weights[i, joint] * place
            moved[i, axis] = total

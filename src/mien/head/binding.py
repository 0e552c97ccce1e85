"""A Head's skeleton and joint weights: those that it holds, or else the default ones.

Format 1 files hold none, so the defaults may never change.
"""

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.smoothstep import smoothstep
from mien.head.head import Head, Skin
from mien.head.skeleton import JointWeights, Skeleton

# On the template: the middle of the neck's base, and the top of the spine.
JOINTS = ((0.0, -0.100, -0.022), (0.0, -0.022, -0.008))
# The skull and jaw lie above the plane y = height + slope z, from under the chin to the nape.
SKULL_HEIGHT, SKULL_SLOPE = -0.060, -0.36


def skeleton_of(head: Head) -> Skeleton:
    return head.skeleton or default_skeleton(head.skin)


def skin_weights(head: Head, level: int = 0) -> JointWeights:
    """The weights of the skin subdivided `level` times."""
    skeleton, own = skeleton_of(head), head.skin.weights
    if own is None:
        neck = skeleton.names.index("neck")
        joints = np.tile([0, neck, skeleton.skull], (len(head.skin.vertices), 1))
        own = JointWeights(joints, default_skin_weights(head.skin))
    weights = own.dense(len(skeleton.names))
    for step in build_levels(head.skin.triangles, level):
        weights = step.spread(weights)
    return JointWeights.from_dense(weights)


def part_weights(head: Head) -> dict[str, JointWeights]:
    """The weights of each part. One that has none follows the skull."""
    skull = skeleton_of(head).skull
    return {
        name: part.weights or JointWeights.rigid(skull, len(part.vertices))
        for name, part in head.parts.items()
    }


def default_skeleton(skin: Skin) -> Skeleton:
    """A `root` that stays with the chest, its child the `neck`, and the neck's child the `head`."""
    rest = np.tile(np.eye(4), (3, 1, 1))
    rest[1:, :3, 3] = np.c_[JOINTS, np.ones(2)] @ skin.from_template
    return Skeleton(("root", "neck", "head"), (-1, 0, 1), rest)


def default_skin_weights(skin: Skin) -> Floats:
    """(N, 3) of the root, neck and head at each control vertex. The neck's rim is still."""
    generic = skin.generic
    rim = skin.loops.get("neck", generic[:, 1].argmin(axis=0, keepdims=True))
    from_rim = np.linalg.norm(generic[:, None] - generic[rim], axis=2).min(axis=1)
    from_skull = np.maximum(SKULL_HEIGHT + SKULL_SLOPE * generic[:, 2] - generic[:, 1], 0)
    from_skull[skin.triangles[skin.in_mouth]] = 0
    up = smoothstep(from_rim / np.maximum(from_rim + from_skull, 1e-9), 0, 1)
    return np.column_stack([(1 - up) ** 2, 2 * up * (1 - up), up**2])

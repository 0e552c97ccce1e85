"""Rotation-minimising frames along a curve (Bishop 1975).

Frenet's frame is undefined where a curve runs straight, and flips at an inflection. This one
depends on the tangents alone.
"""

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit

NEARLY_ALONG = 0.99  # The cosine beyond which X is too near the tangent to start a frame.


def rotation_minimising_frames(tangents: Floats, *, loop: bool = False) -> Floats:
    """(N, 3, 3) right-handed frames, whose rows are a normal, a binormal and the tangent.

    Args:
        tangents: (N, 3) of unit length, none opposite to the one before it. The first normal is
            the one nearest to X, or to Y for a curve that starts along X.
        loop: Whether the last frame is to meet the first. The twist that this takes is spread
            evenly.
    """
    normals = np.empty_like(tangents)
    start = np.eye(3)[int(abs(tangents[0, 0]) > NEARLY_ALONG)]
    normals[0] = unit(start - (start @ tangents[0]) * tangents[0])
    halfway = unit(tangents[:-1] + tangents[1:])
    for step, mirror in enumerate(halfway):
        # On a normal, this reflection acts as the least rotation between the two tangents.
        normals[step + 1] = normals[step] - 2 * (normals[step] @ mirror) * mirror
    if loop:
        binormals = np.cross(tangents, normals)
        gap = np.arctan2(normals[0] @ binormals[-1], normals[0] @ normals[-1])
        twist = np.linspace(0, gap, len(tangents))[:, None]
        normals = np.cos(twist) * normals + np.sin(twist) * binormals
    return np.stack([normals, np.cross(tangents, normals), tangents], axis=1)

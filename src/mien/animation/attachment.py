"""Transfer new shapes of the skin to the parts that lie on it, such as a beard."""

from collections.abc import Mapping

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.spatial.knn import PointTree
from mien.head import Head

# These move with the eyeballs and the jaw, whatever the skin over them does.
BENEATH_THE_SKIN = ("eyes", "cornea", "teeth", "gums", "tongue")
NEIGHBOURS = 4
LEAST_MOVE = 1e-4  # Metres. Skin that moves less says nothing of what is attached to it.


def attached_shapes(head: Head, name: str, shapes: Mapping[str, Floats]) -> dict[str, Floats]:
    """(P, 3) offsets of a part, for those of the skin's new (N, 3) shapes that move it.

    Each vertex follows the nearest skin as closely as it does in the shapes that the part has,
    by least squares. So a beard follows the lips, and a fringe or a hat stays.
    """
    skin, part = head.skin, head.parts[name]
    if name in BENEATH_THE_SKIN or not len(rows := np.flatnonzero(part.moving)):
        return {}
    outside = np.unique(skin.triangles[~skin.in_mouth])
    gaps, nearest = PointTree(skin.vertices[outside]).nearest(part.vertices[rows], NEIGHBOURS)
    nearness = 1 / (gaps**2 + LEAST_MOVE**2)
    nearness /= nearness.sum(axis=1, keepdims=True)

    def beneath(offsets: Floats) -> Floats:
        blended: Floats = np.einsum("pk,pkd->pd", nearness, offsets[outside[nearest]])
        return blended

    along, squared = np.zeros((2, len(rows)))
    for shape, offsets in part.shapes.items():
        moves = beneath(skin.shapes[shape])
        along += (moves * offsets[rows]).sum(axis=1)
        squared += (moves * moves).sum(axis=1)
    shares = (along / (squared + LEAST_MOVE**2)).clip(0, 1)[:, None]
    attached = {}
    for shape, offsets in shapes.items():
        if np.abs(moves := shares * beneath(offsets)).max() > LEAST_MOVE:
            attached[shape] = np.zeros_like(part.vertices, float)
            attached[shape][rows] = moves
    return attached

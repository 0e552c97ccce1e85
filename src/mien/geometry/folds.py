"""How sharply a triangle mesh bends at its edges."""

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.mesh import unique_edges, unit


def hinges(triangles: Ints) -> Ints:
    """(H, 4) for each inner edge: its two ends, and the far corners of its two triangles."""
    sides = unique_edges(triangles)[1].ravel()
    order = np.argsort(sides, kind="stable")
    paired = np.flatnonzero(np.diff(sides[order]) == 0)
    first, second = order[paired], order[paired + 1]
    start, end, far = (np.roll(triangles, -k, axis=1).ravel() for k in range(3))
    return np.column_stack([start[first], end[first], far[first], far[second]])


def fold_cosines(vertices: Floats, joints: Ints) -> Floats:
    """(H,) cosines between the normals on either side of each hinge: 1 flat, -1 folded back."""
    edge, left, right = (vertices[joints[:, k]] - vertices[joints[:, 0]] for k in (1, 2, 3))
    cosines: Floats = np.einsum("hd,hd->h", unit(np.cross(edge, left)), unit(np.cross(right, edge)))
    return cosines

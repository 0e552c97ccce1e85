"""Split a mesh's edges: to refine it where needed, or to cut it along an isoline."""

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.geometry.mesh.operators import unique_edges

CLEAR_OF_ENDS = 0.02  # A cut this share of an edge from a vertex leaves no degenerate triangle.


def refined(values: Floats, triangles: Ints, chosen: Bools, longest: float) -> tuple[Floats, Ints]:
    """Halve the edges of the (T,) chosen triangles that are too long, leaving no T-junctions.

    `values` is (N, K), with the vertices in its first three columns. All are interpolated.
    """
    edges, sides = unique_edges(triangles)
    split = np.zeros(len(edges), bool)
    split[sides[chosen]] = True
    split &= np.linalg.norm(values[edges[:, 0], :3] - values[edges[:, 1], :3], axis=1) > longest
    return _split(values, triangles, edges, sides, split, np.full(split.sum(), 0.5))


def cut(values: Floats, triangles: Ints, field: Floats) -> tuple[Floats, Ints, Bools]:
    """Split the mesh where an (N,) field is zero. Also gives (T,) the triangles above zero."""
    edges, sides = unique_edges(triangles)
    split = (field[edges[:, 0]] > 0) != (field[edges[:, 1]] > 0)
    first, second = field[edges[split]].T
    shares = np.clip(first / (first - second), CLEAR_OF_ENDS, 1 - CLEAR_OF_ENDS)
    values, triangles = _split(values, triangles, edges, sides, split, shares)
    above = np.pad(field > 0, (0, len(shares)))[triangles]
    return values, triangles, np.asarray(above.any(axis=1))


def compacted(values: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    """The mesh without the vertices that no triangle uses."""
    used, corners = np.unique(triangles, return_inverse=True)
    return values[used], corners.reshape(-1, 3)


def _split(
    values: Floats, triangles: Ints, edges: Ints, sides: Ints, split: Bools, shares: Floats
) -> tuple[Floats, Ints]:
    starts, ends = values[edges[split, 0]], values[edges[split, 1]]
    middles = np.where(split, len(values) + np.cumsum(split) - 1, -1)[sides]
    values = np.vstack([values, starts + shares[:, None] * (ends - starts)])
    finished = []
    for _ in range(3):  # Each pass bisects the longest of a triangle's sides that wait.
        waiting = (middles >= 0).any(axis=1)
        finished.append(triangles[~waiting])
        triangles, middles = triangles[waiting], middles[waiting]
        steps = values[triangles, :3] - values[np.roll(triangles, -1, axis=1), :3]
        first = np.where(middles >= 0, (steps**2).sum(axis=2), -1).argmax(axis=1)
        order = (first[:, None] + np.arange(3)) % 3
        (a, b, c), (ab, bc, ca) = (np.take_along_axis(x, order, 1).T for x in (triangles, middles))
        none = np.full(len(a), -1)
        triangles = np.vstack([np.column_stack([a, ab, c]), np.column_stack([ab, b, c])])
        middles = np.vstack([np.column_stack([none, none, ca]), np.column_stack([none, bc, none])])
    return values, np.vstack([*finished, triangles])

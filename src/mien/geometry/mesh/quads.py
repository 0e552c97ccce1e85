"""Recover the quads that a mesh's triangles were split from, by the order of the triangles.

A corner is an index into `triangles.ravel()`, and a side runs from its corner to the next.
"""

import numpy as np

from mien.compute.arrays import Floats, Ints

NO_SIDE = -1
# The side of each child triangle that is parallel to each side of its parent. The last row is
# for `NO_SIDE`.
PARALLEL_SIDES = np.array([[0, 0, 0, 1], [1, 1, 1, 2], [2, 2, 2, 0], [NO_SIDE] * 4])


def quad_corners(triangles: Ints, corner_uv: Floats) -> tuple[Ints, Ints]:
    """The (Q, 4) corners of the quads, and the (R, 3) corners of the triangles left over.

    A quad starts on its diagonal, so a fan from its first corner gives the same triangles. A
    subdivided quad becomes a grid. No quad crosses a seam of the (T, 3, 2) texture coordinates.
    """
    control = triangles.ravel()[control_corners(triangles)]
    sides = _diagonal_sides(control)
    while len(sides) < len(triangles):
        sides = PARALLEL_SIDES[sides].ravel()
    halves = np.flatnonzero(sides != NO_SIDE)
    turned = 3 * halves[:, None] + (sides[halves, None] + np.arange(3)) % 3
    ends = np.sort(triangles.ravel()[turned[:, :2]], axis=1)
    order = np.lexsort(ends.T)
    meets = np.flatnonzero((ends[order[:-1]] == ends[order[1:]]).all(axis=1))
    meets = meets[~np.isin(meets - 1, meets)]  # A doubled surface has four halves on a diagonal.
    meets = meets[np.argsort(order[meets])]
    first, second = turned[order[meets]], turned[order[meets + 1]]
    uv = corner_uv.reshape(-1, 2)
    whole = np.isclose(uv[first[:, :2]], uv[second[:, 1::-1]], rtol=0, atol=1e-6).all(axis=(1, 2))
    quads = np.hstack([first[:, 1:], second[:, 1:]])[whole]
    left = np.ones(len(triangles), bool)
    left[quads // 3] = False
    return quads, np.arange(triangles.size).reshape(-1, 3)[left]


def control_corners(triangles: Ints) -> Ints:
    """(C, 3) corners of the coarsest triangles that `build_levels` would refine into these."""
    corners: Ints = np.arange(triangles.size).reshape(-1, 3)
    while len(corners) and len(corners) % 4 == 0:
        children = triangles.ravel()[corners].reshape(-1, 12)
        if (children[:, [1, 3, 5, 7, 2, 6]] != children[:, [9, 9, 10, 10, 11, 11]]).any():
            break
        corners = corners.reshape(-1, 12)[:, ::4]
    return corners


def _diagonal_sides(triangles: Ints) -> Ints:
    """(T,) each triangle's side that is a quad's diagonal, or `NO_SIDE`.

    If most triangles have none, then the mesh is no grid, and its few pairs are there by chance.
    """
    sides = np.full(len(triangles), NO_SIDE)
    for first, second in (_template_pairs(triangles), _grid_pairs(triangles)):
        own = _shared_sides(triangles[first], triangles[second])
        first, second = first[own != NO_SIDE], second[own != NO_SIDE]
        if 4 * len(first) > len(triangles):
            sides[first] = own[own != NO_SIDE]
            sides[second] = _shared_sides(triangles[second], triangles[first])
            break
    return sides


def _template_pairs(triangles: Ints) -> tuple[Ints, Ints]:
    """The template lists its left quads' first halves, their second halves, and then the right."""
    blocks = np.arange(0 if len(triangles) % 4 else len(triangles)).reshape(4, -1)
    return blocks[::2].ravel(), blocks[1::2].ravel()


def _grid_pairs(triangles: Ints) -> tuple[Ints, Ints]:
    """A grid lists a cell's halves together. A longer run of neighbours is a fan about a pole."""
    joined = np.pad(_shared_sides(triangles[:-1], triangles[1:]) != NO_SIDE, 1)
    first = np.flatnonzero(joined[1:-1] & ~joined[:-2] & ~joined[2:])
    return first, first + 1


def _shared_sides(triangles: Ints, others: Ints) -> Ints:
    """(T,) the one side of each triangle that its counterpart runs back along, or `NO_SIDE`."""
    ends, other_ends = np.roll(triangles, -1, axis=1), np.roll(others, -1, axis=1)
    opposed = (triangles[..., None] == other_ends[:, None]) & (ends[..., None] == others[:, None])
    shared = opposed.any(axis=2)
    return np.where(shared.sum(axis=1) == 1, shared.argmax(axis=1), NO_SIDE)

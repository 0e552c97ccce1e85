"""Triangulate a grid of vertices that lie in rows and columns."""

import numpy as np

from mien.compute.arrays import Ints

# A cell's corners run along the row, and then back along the next.
HALVES = np.array([[0, 1, 2], [0, 2, 3]])
OTHER_HALVES = np.array([[0, 1, 3], [1, 2, 3]])


def lattice_triangles(index: Ints, closed: bool) -> Ints:
    """(T, 3) triangles over (rows, columns) vertex indices, which are -1 where there is none.

    They are counter-clockwise where columns run to the right and rows rise. A cell with three
    distinct corners gets one triangle. `closed` joins the last column to the first.
    """
    ring = np.hstack([index, index[:, :1]]) if closed else index
    corners = [ring[:-1, :-1], ring[:-1, 1:], ring[1:, 1:], ring[1:, :-1]]
    cells = np.stack(corners, axis=-1).reshape(-1, 4)
    has_diagonal = (cells[:, 0] >= 0) & (cells[:, 2] >= 0)
    halves = np.where(has_diagonal[:, None, None], cells[:, HALVES], cells[:, OTHER_HALVES])
    triangles = halves.reshape(-1, 3)
    whole = (triangles >= 0) & (triangles != np.roll(triangles, 1, axis=1))
    kept: Ints = triangles[whole.all(axis=1)]
    return kept

"""Consistent winding of a triangle mesh."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mien.compute.arrays import Bools, Ints


def reversed_triangles(triangles: Ints) -> Bools:
    """(T,) the triangles that are wound against most of their connected patch.

    Only edges with exactly two triangles connect. A patch with one side is left as it is.
    """
    count, starts = len(triangles), triangles.ravel().astype(np.int64)
    ends = np.roll(triangles, -1, axis=1).ravel().astype(np.int64)
    if np.diff(np.sort(starts << 32 | ends)).all():  # No edge is run twice the same way.
        return np.zeros(count, bool)
    edges = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(edges)
    firsts = np.flatnonzero(np.diff(edges[order], prepend=-1, append=-1))
    pairs = firsts[:-1][np.diff(firsts) == 2]
    one, other = order[pairs], order[pairs + 1]
    # The orientation cover: a node for each side of a triangle, linked to the sides that match.
    turned = (starts[one] == starts[other]) * count
    rows = np.concatenate([one // 3, one // 3 + count])
    columns = np.concatenate([other // 3 + turned, other // 3 + count - turned])
    cover = sparse.coo_array((np.ones(len(rows), bool), (rows, columns)), (2 * count, 2 * count))
    patches, labels = connected_components(cover, directed=False)
    fronts, backs = labels[:count], labels[count:]
    votes = np.bincount(fronts, minlength=patches) * patches + np.arange(patches)  # No ties.
    outvoted: Bools = votes[fronts] < votes[backs]
    return outvoted

"""k-nearest-neighbour search among points in three dimensions.

A fit spends more time here than anywhere else. Queries that follow each other are mostly close,
so each starts from the last one's radius, which SciPy's k-d tree cannot do.
"""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.compute.threads import in_slices
from mien.geometry.spatial.aabb_tree import DEEPEST, AabbTree, next_leaf

LEAF_SIZE = 24
SHARED_FROM = 200_000  # Neighbours in all. A virtual machine may take 10 ms to wake a second core.


class PointTree:
    """An index of (N, 3) finite points. In its `order`, neighbours lie together in memory."""

    def __init__(self, points: Floats) -> None:
        self._tree = AabbTree.over(points[:, None], LEAF_SIZE)
        self.order = self._tree.order
        self._points = np.array(points.take(self.order, axis=0), float, order="C")

    def nearest(
        self, queries: Floats, count: int = 1, reach: float = np.inf, *, shared: bool = True
    ) -> tuple[Floats, Ints]:
        """Distances and indices, nearest first: (M,) for one neighbour and else (M, count).

        Those beyond `reach` are infinity and N. Unless `shared`, this starts no threads.
        """
        queries, tree = np.array(queries, float, order="C"), self._tree
        distances = np.empty((len(queries), count))
        found = np.empty((len(queries), count), np.int64)

        def search(part: slice) -> None:
            index = (self._points, tree.order, tree.starts, tree.boxes)
            _search(*index, queries[part], float(reach), distances[part], found[part])

        if shared and found.size > SHARED_FROM:
            in_slices(search, len(queries))
        else:
            search(slice(None))
        return (distances[:, 0], found[:, 0]) if count == 1 else (distances, found)


@kernel
def _search(
    points: Floats,
    order: Ints,
    starts: Ints,
    boxes: Floats,
    queries: Floats,
    reach: float,
    distances: Floats,
    found: Ints,
) -> None:
    count = found.shape[1]
    waiting, gaps = np.empty(DEEPEST, np.int64), np.empty(DEEPEST)
    squares, nearest, held = np.empty(count + 1), np.empty(count + 1, np.int64), 0
    leaf_squares, leaf_points = np.empty(LEAF_SIZE + 1), np.empty(LEAF_SIZE + 1, np.int64)
    for q in range(len(queries)):
        x, y, z = queries[q, 0], queries[q, 1], queries[q, 2]
        bound = reach * reach
        if held == count:  # The last query's neighbours show a ball that holds enough.
            widest = 0.0
            for k in range(count):
                u, v, w = points[nearest[k], 0], points[nearest[k], 1], points[nearest[k], 2]
                widest = max(widest, (u - x) ** 2 + (v - y) ** 2 + (w - z) ** 2)
            bound = min(bound, widest * (1 + 1e-12) + 1e-300)
        waiting[0], waiting[1], gaps[1], held = 1, 1, 0.0, 0
        while True:
            leaf = next_leaf(boxes, waiting, gaps, x, y, z, bound)
            if leaf < 0:
                break
            within = 0
            for p in range(starts[leaf], starts[leaf + 1]):  # No branch here to mispredict.
                square = (points[p, 0] - x) ** 2 + (points[p, 1] - y) ** 2 + (points[p, 2] - z) ** 2
                leaf_squares[within], leaf_points[within] = square, p
                within += square < bound
            for i in range(within):
                square, k = leaf_squares[i], held
                while k > 0 and squares[k - 1] > square:
                    squares[k], nearest[k] = squares[k - 1], nearest[k - 1]
                    k -= 1
                squares[k], nearest[k], held = square, leaf_points[i], min(held + 1, count)
            bound = squares[count - 1] if held == count else bound
        for k in range(count):
            distances[q, k] = np.sqrt(squares[k]) if k < held else np.inf
            found[q, k] = order[nearest[k]] if k < held else len(points)

"""A balanced AABB tree (bounding volume hierarchy) over points or triangles.

Node 1 is the root, and the children of node `n` are `2 n` and `2 n + 1`. Each node halves its items
at their median along its longest side, so the tree needs no pointers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import inlined, kernel
from mien.compute.threads import each

DEEPEST = 64  # A walk never has more nodes waiting than the tree has levels.
SHARED_FROM = 100_000  # Items, above which each half of the tree gets a thread.


@dataclass(frozen=True, eq=False)
class AabbTree:
    """N items in L leaves, which are the nodes from L to 2 L − 1.

    Attributes:
        order: (N,) the items, leaf by leaf. Those near in this order are near in space.
        starts: (L + 1,) where each leaf begins in that order.
        boxes: (2 L, 6) each node's least and then greatest coordinates.
    """

    order: Ints
    starts: Ints
    boxes: Floats

    @classmethod
    def over(cls, corners: Floats, leaf_size: int) -> Self:
        """The tree of (N, K, 3) items with K corners each."""
        count, leaves = len(corners), 1 << (max(len(corners) - 1, 0) // leaf_size).bit_length()
        order, starts = np.arange(count), np.arange(leaves + 1) * count // leaves
        corners = np.array(corners, float, order="C")
        centres = np.einsum("nkd->nd", corners, order="C").copy()
        apart = leaves // 2 if count > SHARED_FROM else 1
        _halve(centres, order, starts, apart)
        if apart > 1:
            each(
                lambda half: _halve(centres, order, half, 1), [starts[: apart + 1], starts[apart:]]
            )
        boxes = np.empty((2 * leaves, 6))
        _bound(corners, order, starts, boxes)
        return cls(order, starts, boxes)


@inlined
def squared_gap(boxes: Floats, node: int, x: float, y: float, z: float) -> float:
    """The squared distance from a point to a node's box."""
    u = max(boxes[node, 0] - x, x - boxes[node, 3], 0.0)
    v = max(boxes[node, 1] - y, y - boxes[node, 4], 0.0)
    w = max(boxes[node, 2] - z, z - boxes[node, 5], 0.0)
    return u * u + v * v + w * w


@inlined
def next_leaf(
    boxes: Floats, waiting: Ints, gaps: Floats, x: float, y: float, z: float, bound: float
) -> int:
    """The next leaf whose squared gap is under `bound`, nearer children first; or else -1.

    `waiting[0]` counts the nodes that follow it, whose `gaps` are beside them. Start a walk with
    the root alone.
    """
    leaves, top = len(boxes) // 2, waiting[0]
    while top > 0:
        node, gap = waiting[top], gaps[top]
        top -= 1
        while gap < bound and node < leaves:
            left = squared_gap(boxes, 2 * node, x, y, z)
            right = squared_gap(boxes, 2 * node + 1, x, y, z)
            node, gap = 2 * node + (right < left), min(left, right)
            waiting[top + 1], gaps[top + 1] = node ^ 1, max(left, right)
            top += max(left, right) < bound
        if gap < bound:
            waiting[0] = top
            return int(node - leaves)
    return -1


@kernel
def _halve(centres: Floats, order: Ints, starts: Ints, least_span: int) -> None:
    """Hoare's selection at every node of over so many leaves, on the centres and their order."""
    span = len(starts) - 1
    while span > least_span:
        for leaf in range(0, len(starts) - 1, span):
            low, middle, high = starts[leaf], starts[leaf + span // 2], starts[leaf + span] - 1
            axis, longest = 0, -1.0
            for a in range(3):
                least = most = centres[low, a]
                for i in range(low, high + 1, (high - low) // 32 + 1):
                    least, most = min(least, centres[i, a]), max(most, centres[i, a])
                if most - least > longest:
                    axis, longest = a, most - least
            while low < high:
                pivot, i, j = centres[middle, axis], low, high
                while i <= j:
                    while centres[i, axis] < pivot:
                        i += 1
                    while pivot < centres[j, axis]:
                        j -= 1
                    if i <= j:
                        for a in range(3):
                            centres[i, a], centres[j, a] = centres[j, a], centres[i, a]
                        order[i], order[j] = order[j], order[i]
                        i, j = i + 1, j - 1
                low, high = i if j < middle else low, j if middle < i else high
        span //= 2


@kernel
def _bound(corners: Floats, order: Ints, starts: Ints, boxes: Floats) -> None:
    leaves = len(starts) - 1
    for node in range(2 * leaves - 1, 0, -1):
        for a in range(3):
            least, most = np.inf, -np.inf
            if node < leaves:
                least = min(boxes[2 * node, a], boxes[2 * node + 1, a])
                most = max(boxes[2 * node, a + 3], boxes[2 * node + 1, a + 3])
            else:
                for i in range(starts[node - leaves], starts[node - leaves + 1]):
                    for k in range(corners.shape[1]):
                        value = corners[order[i], k, a]
                        least, most = min(least, value), max(most, value)
            boxes[node, a], boxes[node, a + 3] = least, most

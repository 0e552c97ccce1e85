"""Modified Butterfly subdivision (Zorin, Schröder and Sweldens 1996) as a sparse matrix.

Half-edge `3 * t + c` runs from corner `c` of triangle `t` to the next corner. Each rule for an
inner edge is written as weights on the rings about its two ends, so one walk serves them all.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints

Entries: TypeAlias = tuple[Ints, Ints, Floats]
"""Rows, columns and values of a sparse matrix. Repeated places add up."""

REGULAR_VALENCE = 6
REGULAR_FAN = 3
CENTRE_WEIGHT = 3 / 4
# The mean of this ring about an edge's two ends is the eight-point butterfly.
HALF_BUTTERFLY = np.array([2, 1, -1, 0, -1, 1]) / 8


@dataclass(frozen=True, eq=False)
class _HalfEdges:
    """For each half-edge: its first and last vertex, its edge, and its twin or -1."""

    start: Ints
    end: Ints
    edge: Ints
    twin: Ints

    def next_about_start(self, halves: Ints) -> Ints:
        return self.twin[_previous(halves)]


def ring_weights(valence: int) -> Floats:
    """(valence,) weights of an inner vertex's neighbours, starting from the edge being split."""
    if valence == 3:
        return np.array([5 / 12, -1 / 12, -1 / 12])
    if valence == 4:
        return np.array([3 / 8, 0, -1 / 8, 0])
    angles = 2 * np.pi * np.arange(valence) / valence
    weights: Floats = (1 / 4 + np.cos(angles) + np.cos(2 * angles) / 2) / valence
    return weights


def fan_weights(size: int) -> Floats:
    """(size + 1, size + 1) weights of a boundary vertex's neighbours, for each spoke of its fan.

    They halve the two tangents, along the boundary and across it, and quarter the twist between
    them, so the surface has a tangent plane. The vertex itself takes what is left of one.
    """
    angles = np.pi * np.arange(size + 1) / size
    along, across, twist = np.cos(angles), np.sin(angles), np.sin(2 * angles)
    weights: Floats = (np.outer(across, across) + np.outer(twist, twist) / 2) / size
    ends = (along / 2 - weights @ along) / 2
    weights[:, 0], weights[:, -1] = ends, -ends
    return weights


def butterfly_matrix(triangles: Ints, edges: Ints, sides: Ints) -> sparse.csr_array:
    """(N + E, N) matrix that keeps each vertex and adds one for each edge.

    `edges` and `sides` are those of `operators.unique_edges`. The boundary is the four-point curve
    through its own vertices. An inner edge that leaves a regular boundary vertex takes the ring
    of its other end, which is exact for quadratics; one that leaves any other takes its fan.

    Raises:
        ValueError: The triangles are not a consistently wound manifold.
    """
    halves, count = _half_edges(triangles, sides), int(triangles.max()) + 1
    entries = [*_boundary_entries(halves, count), *_inner_entries(halves, count)]
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    places = (rows.astype(np.int32), columns.astype(np.int32))
    new = sparse.csr_array((values, places), shape=(len(edges), count))
    return sparse.vstack([sparse.eye_array(count, format="csr"), new], format="csr")


def _previous(halves: Ints) -> Ints:
    return halves - halves % 3 + (halves + 2) % 3


def _half_edges(triangles: Ints, sides: Ints) -> _HalfEdges:
    start, end, edge = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel(), sides.ravel()
    slot = 2 * edge + (start > end)
    if np.any(start == end) or np.bincount(slot).max() > 1:
        raise ValueError("the triangles are not a consistently wound manifold")
    by_slot = np.full(2 * int(edge.max()) + 2, -1)
    by_slot[slot] = np.arange(len(slot))
    twin = by_slot[slot ^ 1]
    if np.any(np.bincount(start[twin < 0]) > 1):
        raise ValueError("the triangles are not a manifold: the boundary touches itself")
    return _HalfEdges(start, end, edge, twin)


def _boundary_entries(halves: _HalfEdges, count: int) -> list[Entries]:
    rim = halves.twin < 0
    start, end, edge = halves.start[rim], halves.end[rim], halves.edge[rim]
    before, after = np.zeros((2, count), int)
    before[end], after[start] = start, end
    taps = [(before[start], -1 / 16), (start, 9 / 16), (end, 9 / 16), (after[end], -1 / 16)]
    return [(edge, vertex, np.full(len(edge), weight)) for vertex, weight in taps]


def _inner_entries(halves: _HalfEdges, count: int) -> list[Entries]:
    size = np.bincount(halves.start, minlength=count)
    rim = np.flatnonzero(halves.twin < 0)
    inner = np.isin(np.arange(count), halves.start[rim], invert=True)
    # The end of higher rank decides an edge: extraordinary, then regular, then regular boundary.
    rank = np.where(size == np.where(inner, REGULAR_VALENCE, REGULAR_FAN), inner, 2)
    own, other = rank[halves.start], rank[halves.end]
    share = np.where(own == other, 0.5, own > other)

    regular = (own == 1) & (other == 1)
    entries = _ring_entries(halves, np.flatnonzero(regular), share, HALF_BUTTERFLY)
    spokes = np.flatnonzero(inner[halves.start] & (share > 0) & ~regular)
    valences, fans = size[halves.start[spokes]], size[halves.start[rim]]
    for valence in np.unique(valences):
        entries += _ring_entries(halves, spokes[valences == valence], share, ring_weights(valence))
    for fan in np.unique(fans):
        entries += _fan_entries(halves, rim[fans == fan], share, fan_weights(fan))
    return entries


def _ring_entries(halves: _HalfEdges, spokes: Ints, share: Floats, ring: Floats) -> list[Entries]:
    edge, share = halves.edge[spokes], share[spokes]
    entries: list[Entries] = [(edge, halves.start[spokes], CENTRE_WEIGHT * share)]
    for weight in ring:
        if weight:
            entries.append((edge, halves.end[spokes], weight * share))
        spokes = halves.next_about_start(spokes)
    return entries


def _fan_entries(halves: _HalfEdges, first: Ints, share: Floats, fan: Floats) -> list[Entries]:
    spokes = [first]
    while len(spokes) < len(fan) - 1:
        spokes.append(halves.next_about_start(spokes[-1]))
    vertices = [halves.start[first], *halves.end[spokes], halves.start[_previous(spokes[-1])]]
    return [
        (halves.edge[spoke], vertex, weight * share[spoke])
        for spoke, weights in zip(spokes[1:], fan[1:-1], strict=True)
        for vertex, weight in zip(vertices, [1 - weights.sum(), *weights], strict=True)
    ]

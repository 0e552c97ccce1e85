"""Mesh decimation by half-edge collapses in order of quadric error (Garland and Heckbert 1997).

No vertex moves, so each keeps its texture coordinates, weights and shapes. The copies of a vertex
along a seam collapse together, and only along that seam, so no crack opens. Libraries with wheels
either lock every seam or tear it.
"""

from collections.abc import Sequence

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.mesh.operators import unit

EVENNESS = 1e-3  # Weight of an edge's length, so that flat regions keep enough vertices to bend.
LEAST_COSINE = 0.3  # Between a triangle's normals before and after a collapse.
CHEAPEST = 0.3  # The share of the possible collapses that one pass may choose from.


def decimated(
    vertices: Floats,
    triangles: Ints,
    welded: Ints,
    most: int,
    *,
    poses: Sequence[Floats] = (),
    importance: Floats | None = None,
    locked: Bools | None = None,
) -> Ints:
    """(K, 3) triangles over the same vertices: about `most`, or as few as the seams allow.

    Args:
        vertices: (N, 3), with copies along seams.
        triangles: (T, 3).
        welded: (N,) the first vertex at each one's place.
        most: The number of triangles wanted.
        poses: (N, 3) other places of the vertices. The error is the mean over these and the rest
            (Mohr and Gleicher 2003).
        importance: (N,) what the error at each vertex is multiplied by.
        locked: (N,) the vertices that must stay.
    """
    posed = np.array(np.stack([vertices, *poses]) - vertices.mean(axis=0), float, order="C")
    points, importance = posed[0], np.ones(len(vertices)) if importance is None else importance
    triangles = _without_collapsed(triangles.astype(np.int64), welded)
    quadrics = np.stack([_quadrics(pose, triangles, welded) for pose in posed], axis=1)
    quadrics *= importance[:, None, None, None] / len(posed)
    targets = np.dstack([posed, np.ones(posed.shape[:2])]).swapaxes(0, 1)
    share = CHEAPEST
    while len(triangles) > most:
        edges, collapse, collapses = _possible_collapses(triangles, welded)
        starts, ends = collapses.T
        costs = np.einsum("epi,epij,epj->e", targets[ends], quadrics[starts], targets[ends])
        squares = ((points[starts] - points[ends]) ** 2).sum(axis=1)
        costs += EVENNESS * importance[starts] * squares**2
        order = np.argsort(costs, kind="stable")
        order = order if locked is None else order[~locked[starts[order]]]
        order = order[: int(share * len(order)) + 1]
        corners, taken = welded[triangles].astype(np.int64), np.zeros(len(collapses), bool)
        around = np.argsort(corners.ravel(), kind="stable")
        first = np.searchsorted(corners.ravel()[around], np.arange(len(points) + 1))
        wanted = (len(triangles) - most + 1) // 2
        _choose(points, corners, around // 3, first, collapses, order, wanted, taken)
        if not taken.any():
            if share == 1:
                break
            share = 1
        np.add.at(quadrics, ends[taken], quadrics[starts[taken]])
        moved, made = np.arange(len(points)), edges[taken[collapse]]
        moved[made[:, 0]] = made[:, 1]
        triangles = _without_collapsed(moved[triangles], welded)
    return triangles


def _without_collapsed(triangles: Ints, welded: Ints) -> Ints:
    corners = welded[triangles]
    return triangles.compress((corners != np.roll(corners, 1, axis=1)).all(axis=1), axis=0)


def _edges(triangles: Ints) -> tuple[Ints, Bools, Ints]:
    """(E, 2) every edge both ways, (E,) whether it has one triangle, and (E,) such a triangle."""
    count, following = int(triangles.max(initial=0)) + 1, np.roll(triangles, -1, axis=1)
    keys = np.stack([triangles * count + following, following * count + triangles], axis=2)
    distinct, first, uses = np.unique(keys, return_index=True, return_counts=True)
    return np.column_stack(np.divmod(distinct, count)), uses == 1, first // 6


def _quadrics(points: Floats, triangles: Ints, welded: Ints) -> Floats:
    """(N, 4, 4) squared distances from the triangles' planes, and from the borders and seams."""
    a, b, c = points[triangles.T]
    areas = np.cross(b - a, c - a)
    edges, outer, owners = _edges(triangles)
    starts, ends = edges[outer].T
    along = points[ends] - points[starts]
    walls = np.cross(along, unit(areas)[owners[outer]]) * np.linalg.norm(along, axis=1)[:, None]
    quadrics = np.zeros((len(points), 4, 4))
    for vertices, vectors in (*((corner, areas) for corner in triangles.T), (starts, walls)):
        normals = unit(vectors)
        planes = np.c_[normals, -(normals * points[vertices]).sum(axis=1)]
        weighted = planes * np.linalg.norm(vectors, axis=1)[:, None]
        np.add.at(quadrics, welded[vertices], weighted[:, :, None] * planes[:, None])
    return quadrics


def _possible_collapses(triangles: Ints, welded: Ints) -> tuple[Ints, Ints, Ints]:
    """(E, 2) edges that may collapse, (E,) the collapse of each, and (C, 2) those between places.

    Every copy of the first place needs one edge to the second, along its border if it is on one.
    """
    count = len(welded)
    edges, outer, _ = _edges(triangles)
    copies = np.bincount(welded[np.unique(triangles)], minlength=count)
    on_border = np.bincount(edges[outer, 0], minlength=count) > 0
    edges = edges[outer | ~on_border[edges[:, 0]]]
    _, first, uses = np.unique(
        edges[:, 0] * count + welded[edges[:, 1]], return_index=True, return_counts=True
    )
    edges = edges[first[uses == 1]]
    keys = welded[edges[:, 0]] * count + welded[edges[:, 1]]
    _, collapse, uses = np.unique(keys, return_inverse=True, return_counts=True)
    whole = uses[collapse] == copies[welded[edges[:, 0]]]
    distinct, collapse = np.unique(keys[whole], return_inverse=True)
    return edges[whole], collapse, np.column_stack(np.divmod(distinct, count))


@kernel
def _choose(
    points: Floats,
    corners: Ints,
    around: Ints,
    first: Ints,
    collapses: Ints,
    order: Ints,
    wanted: int,
    taken: Bools,
) -> None:
    # Takes collapses in order, but none that folds a triangle or touches one already changed.
    changed = np.zeros(len(points), np.bool_)
    for collapse in order:
        start, end = collapses[collapse, 0], collapses[collapse, 1]
        if changed[start] or changed[end]:
            continue
        folds, remaining = False, 0
        for t in around[first[start] : first[start + 1]]:
            k = 0 if corners[t, 0] == start else 1 if corners[t, 1] == start else 2
            b, c = corners[t, (k + 1) % 3], corners[t, (k + 2) % 3]
            if end not in (b, c):
                before = np.cross(points[b] - points[start], points[c] - points[start])
                after = np.cross(points[b] - points[end], points[c] - points[end])
                lengths = np.sqrt((before * before).sum() * (after * after).sum())
                folds |= (before * after).sum() <= LEAST_COSINE * lengths
                remaining += 1
        if folds or not remaining:
            continue
        for t in around[first[start] : first[start + 1]]:
            for k in range(3):
                changed[corners[t, k]] = True
        taken[collapse] = True
        wanted -= 1
        if not wanted:
            return

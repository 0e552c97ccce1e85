"""Texture coordinates for any mesh: charts by projection along six axes, packed on shelves.

Stretch is at most about 1.7. That is worse than a conformal atlas, and takes a hundredth as long.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import area_vectors, unique_edges, unit

SMOOTHING_ROUNDS = 6  # Of the normals, so that a rough surface does not fall into tiny charts.
LEAST_FACING = 0.3  # A triangle that faces its neighbours' axis less than this takes its own,
SLIVER = 0.003  # unless it is thinner than this share of the mesh, and alone might get no texel.
MOST_CHART = 0.3  # Of the mesh's extent. Longer charts are cut, since they would pack badly.
GUTTER = 2.0  # Texels about each chart.


def unwrapped(vertices: Floats, triangles: Ints, size: int) -> tuple[Ints, Ints, Floats]:
    """(M,) the vertex that each new one copies, (T, 3) triangles of those, and their (M, 2) UV."""
    charts, axes = _charts(vertices, triangles)
    keys, corners = np.unique(charts[:, None] * len(vertices) + triangles, return_inverse=True)
    chart, copied = np.divmod(keys, len(vertices))
    corners, axis = corners.reshape(-1, 3), np.empty(len(keys), int)
    axis[corners] = axes[:, None]
    flat = np.take_along_axis(vertices[copied], (axis[:, None] + [1, 2]) % 3, axis=1)
    starts = np.searchsorted(chart, np.arange(chart[-1] + 1))
    flat -= np.minimum.reduceat(flat, starts)[chart]
    boxes = np.maximum.reduceat(flat, starts)
    tall = boxes[:, 1] > boxes[:, 0]
    flat[tall[chart]], boxes[tall] = flat[tall[chart], ::-1], boxes[tall, ::-1]
    scale, places = _packed(boxes, min(GUTTER / size, 0.2 / np.sqrt(len(boxes))))
    return copied, corners, places[chart] + scale * flat


def _charts(vertices: Floats, triangles: Ints) -> tuple[Ints, Ints]:
    """(T,) each triangle's chart, and the axis along which it is projected."""
    sides = unique_edges(triangles)[1].ravel()
    order = np.argsort(sides, kind="stable")
    shared = sides[order[1:]] == sides[order[:-1]]
    first, second = order[1:][shared] // 3, order[:-1][shared] // 3
    shape = (len(triangles),) * 2
    joined = sparse.csr_array((np.ones(len(first)), (first, second)), shape)
    areas, extent = area_vectors(vertices, triangles), np.ptp(vertices, axis=0).max()
    smooth = own = unit(areas)
    for _ in range(SMOOTHING_ROUNDS):
        smooth = unit(smooth + joined @ smooth + joined.T @ smooth)
    ways = np.hstack([smooth, -smooth]).argmax(axis=1)
    facing = np.hstack([own, -own])
    longest = np.linalg.norm(np.diff(vertices[triangles], axis=1), axis=2).max(axis=1)
    thin = 2 * np.linalg.norm(areas, axis=1) < SLIVER * extent * longest
    stays = thin | (facing[np.arange(len(ways)), ways] > LEAST_FACING)
    ways = np.where(stays, ways, facing.argmax(axis=1))
    cells = vertices[triangles[:, 0]] // (MOST_CHART * extent)
    cells[np.arange(len(ways)), ways % 3] = 0
    alike = (ways[first] == ways[second]) & (cells[first] == cells[second]).all(axis=1)
    within = sparse.csr_array((np.ones(alike.sum()), (first[alike], second[alike])), shape)
    return connected_components(within, directed=False)[1].astype(np.int64), ways % 3


def _packed(boxes: Floats, gutter: float) -> tuple[float, Floats]:
    """The largest scale at which (C, 2) boxes fit the unit square, and their (C, 2) corners."""
    order = np.argsort(-boxes[:, 1], kind="stable")
    scale = min(1 / np.sqrt(boxes.prod(axis=1).sum() + 1e-30), (1 - 2 * gutter) / boxes.max())
    while True:
        widths, heights = (scale * boxes[order] + 2 * gutter).T
        ends, places, start, top = np.cumsum(widths), np.empty(boxes.shape), 0, 0.0
        while start < len(order) and top + heights[start] <= 1:
            left = ends[start] - widths[start]
            stop = max(int(np.searchsorted(ends, left + 1, side="right")), start + 1)
            places[order[start:stop], 0] = (ends - widths)[start:stop] - left
            places[order[start:stop], 1] = top
            start, top = stop, top + heights[start]
        if start == len(order):
            return float(scale), places + gutter
        scale *= 0.97

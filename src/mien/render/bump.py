"""Bump mapping: a relief's slopes tilt the normals by the pixel, and its furrows darken colour."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.compute.jit import inlined, kernel
from mien.head.frame import Mesh
from mien.head.height_tiles import Relief, Tile
from mien.render.mipmap import mip_levels
from mien.render.scene import Scene
from mien.render.shading import Surface
from mien.render.visibility import SAMPLES, Fragments

LEVELS = 6  # The last one's samples are as far apart as wrinkles are, so it is all but flat.
SHARPENING = 0.3  # In levels, as reading between samples blurs once more.
RIM = 2.0  # Millimetres. A point is in a furrow as far as it lies below the skin this near.
# Light lost for each millimetre of that. Red, which comes out of the furrow's walls, loses least.
DARKENING = (0.55, 0.9, 0.92)


def without_relief(mesh: Mesh) -> Mesh:
    """The mesh with the normals that `apply_bump` starts from, so that no slope counts twice."""
    return mesh if mesh.relief is None else replace(mesh, normals=mesh.relief.normals)


def apply_bump(
    surface: Surface, fragments: Fragments, scene: Scene, kind: int, projected: Floats
) -> None:
    """Bump-map the surface where it lies on the scene's mesh `kind`, if that has a relief."""
    if (relief := scene.meshes[kind].relief) is None or kind not in surface.kinds:
        return
    first = scene.first_vertex(kind)
    kept = _near(relief.moved, first, fragments.corners, surface.kinds, kind)
    corners = fragments.corners.take(kept, axis=0) - first
    places = np.empty((4, len(kept)), np.float32)
    _locate(relief.chart, projected[first:], corners, fragments.weights, kept, places)
    footprints = np.log2(places[3] * fragments.coverage[kept] * SAMPLES**2 + 1e-12) / 2
    sums = _summed(relief, places, footprints)
    _tilt(
        relief.chart, scene.vertices[first:], corners, kept, sums, surface.normals, surface.colors
    )


def _summed(relief: Relief, places: Floats, footprints: Floats) -> Floats:
    """(S, 3) what the tiles' pyramids hold at (4, S) places, for pixels 2^footprint mm wide."""
    sums = np.zeros((len(footprints), 3), np.float32)
    steps = {tile.step for tile, _ in relief.tiles}
    levels = {s: mip_levels(footprints - math.log2(s) - SHARPENING, LEVELS) for s in steps}
    for tile, weight in relief.tiles:
        placing = np.array([*tile.corner, tile.step, weight], np.float32)
        _add_tile(*_pyramid(tile), placing, places, levels[tile.step], sums)
    return sums


def slopes_and_depths(tile: Tile) -> Floats:
    """(H, W, 3) a tile's slopes along x and y, and its depth in a furrow."""
    from scipy.ndimage import gaussian_filter

    along_y, along_x = np.gradient(tile.heights, tile.step)
    sunk = (gaussian_filter(tile.heights, RIM / tile.step) - tile.heights).clip(0)
    return np.dstack([along_x, along_y, sunk])


@lru_cache(maxsize=32)
def _pyramid(tile: Tile) -> tuple[Floats, Ints]:
    """(M, 3) slopes along x and y and depths in a furrow; (L, 3) each level's start and size."""
    from scipy.ndimage import convolve1d

    levels = [slopes_and_depths(tile)]
    binomial = np.array([1, 4, 6, 4, 1]) / 16
    while len(levels) < LEVELS:
        rows = convolve1d(levels[-1], binomial, axis=0, mode="constant")[::2]
        levels.append(convolve1d(rows, binomial, axis=1, mode="constant")[:, ::2])
    sizes = np.array([level.shape[1::-1] for level in levels], np.int64)
    counts = sizes.prod(axis=1)
    texels = np.concatenate([level.reshape(-1, 3) for level in levels], dtype=np.float32)
    return texels, np.column_stack([np.cumsum(counts) - counts, sizes])


@kernel
def _near(moved: Bools, first: int, corners: Ints, kinds: Ints, kind: int) -> Ints:
    kept, count = np.empty(len(kinds), np.int64), 0
    for i in range(len(kinds)):
        a, b, c = corners[i, 0] - first, corners[i, 1] - first, corners[i, 2] - first
        if kinds[i] == kind and (moved[a] or moved[b] or moved[c]):
            kept[count] = i
            count += 1
    return kept[:count]


@kernel
def _locate(
    chart: Floats, projected: Floats, corners: Ints, weights: Floats, kept: Ints, places: Floats
) -> None:
    # The rows of `places`: x and y on the chart, the share of the height, and a sample's area.
    for j in range(len(kept)):
        i = np.uint64(kept[j])
        a, b, c = np.uint32(corners[j, 0]), np.uint32(corners[j, 1]), np.uint32(corners[j, 2])
        u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
        for k in range(3):
            places[k, j] = u * chart[a, k] + v * chart[b, k] + w * chart[c, k]
        places[3, j] = _area(chart, a, b, c) / (_area(projected, a, b, c) + 1e-12)


@inlined
def _area(points: Floats, a: np.uint32, b: np.uint32, c: np.uint32) -> float:
    x, y = points[a, 0], points[a, 1]
    return float(
        abs((points[b, 0] - x) * (points[c, 1] - y) - (points[c, 0] - x) * (points[b, 1] - y))
    )


@kernel
def _add_tile(
    texels: Floats, levels: Ints, placing: Floats, places: Floats, level: Floats, sums: Floats
) -> None:
    left, bottom, step, weight = placing
    right, top = left + step * np.float32(levels[0, 1]), bottom + step * np.float32(levels[0, 2])
    scales = (1 / (step * 2 ** np.arange(LEVELS))).astype(np.float32)
    for i in range(len(level)):
        if not (bottom < places[1, i] < top and left < places[0, i] < right):
            continue
        for whole in range(int(level[i]), int(np.ceil(level[i])) + 1):
            at = np.uint64(whole)
            x, y = (places[0, i] - left) * scales[at], (places[1, i] - bottom) * scales[at]
            column, row, width = int(x), int(y), levels[at, 1]
            if column + 1 >= width or row + 1 >= levels[at, 2]:
                continue
            near = levels[at, 0] + row * width + column
            a, b = np.uint64(near), np.uint64(near + 1)
            c, d = np.uint64(near + width), np.uint64(near + width + 1)
            across, up = x - np.float32(column), y - np.float32(row)
            share = weight * places[2, i] * np.float32(1 - abs(level[i] - whole))
            for k in range(3):
                lower = texels[a, k] + across * (texels[b, k] - texels[a, k])
                upper = texels[c, k] + across * (texels[d, k] - texels[c, k])
                sums[i, k] += share * (lower + up * (upper - lower))


@kernel
def _tilt(
    chart: Floats,
    vertices: Floats,
    corners: Ints,
    kept: Ints,
    sums: Floats,
    normals: Floats,
    colors: Floats,
) -> None:
    # The chart keeps angles well enough for its axes to be the directions of the slopes.
    for j in range(len(kept)):
        if sums[j, 0] == 0 and sums[j, 1] == 0:
            continue
        i = np.uint64(kept[j])
        a, b, c = np.uint32(corners[j, 0]), np.uint32(corners[j, 1]), np.uint32(corners[j, 2])
        x1, y1 = chart[b, 0] - chart[a, 0], chart[b, 1] - chart[a, 1]
        x2, y2 = chart[c, 0] - chart[a, 0], chart[c, 1] - chart[a, 1]
        # Uphill, as so much of each of the triangle's two sides.
        first, second = sums[j, 0] * y2 - sums[j, 1] * x2, sums[j, 1] * x1 - sums[j, 0] * y1
        ux = first * (vertices[b, 0] - vertices[a, 0]) + second * (vertices[c, 0] - vertices[a, 0])
        uy = first * (vertices[b, 1] - vertices[a, 1]) + second * (vertices[c, 1] - vertices[a, 1])
        uz = first * (vertices[b, 2] - vertices[a, 2]) + second * (vertices[c, 2] - vertices[a, 2])
        slope = math.sqrt((sums[j, 0] ** 2 + sums[j, 1] ** 2) / (ux**2 + uy**2 + uz**2 + 1e-30))
        slope = math.copysign(slope, x1 * y2 - x2 * y1)
        for k, uphill in enumerate((ux, uy, uz)):
            normals[i, k] -= slope * uphill
            colors[i, k] /= 1 + DARKENING[k] * sums[j, 2]

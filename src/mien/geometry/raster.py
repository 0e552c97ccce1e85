"""Which triangle is nearest at each sample of a grid, and where on it the sample lies.

A projected vertex is (x, y, nearness). The sample of row r and column c lies at x = c + 0.5,
y = r + 0.5. Nearness is positive and linear across a triangle on the screen: the reciprocal of
depth in perspective, or a height in parallel projection. Triangles with a corner whose nearness
is not positive lie behind the viewer and are left out.
"""

import math
from enum import IntEnum

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel
from mien.geometry.threads import in_slices


class Facing(IntEnum):
    """The triangles to draw. A front face looks counter-clockwise in the picture."""

    FRONT = 1
    BOTH = 0
    BACK = -1


def rasterize(
    projected: Floats,
    triangles: Ints,
    nearness: Floats,
    facing: Facing = Facing.BOTH,
    corner: tuple[int, int] = (0, 0),
) -> Ints:
    """(H, W) index of the nearest triangle at each sample, or -1 where none is seen.

    Args:
        projected: (N, 3) projected vertices.
        triangles: (T, 3).
        nearness: (H, W) contiguous float32 depth buffer, zero where empty; updated in place.
        facing: The side from which a triangle shows.
        corner: The column and row of the buffer's first sample, to draw a window of the grid.
    """
    seen = np.full(nearness.shape, -1, np.int32)
    _draw(_floats(projected), _ints(triangles), int(facing), *corner, nearness, seen)
    return seen


def barycentrics(projected: Floats, corners: Ints, samples: Floats) -> Floats:
    """(S, 3) perspective-correct weights of (S, 3) corners at (S, 2) x and y within them."""
    weights = np.empty((len(corners), 3), np.float32)
    _weigh(_floats(projected), _ints(corners), _floats(samples), weights)
    return weights


def interpolate(values: Floats, corners: Ints, weights: Floats) -> Floats:
    """(S, K) float32 blends of (N, K) values at (S, 3) corners with (S, 3) weights."""
    blends = np.empty((len(corners), values.shape[1]), np.float32)
    _blend(_floats(values), _ints(corners), _floats(weights), blends)
    return blends


def rasterize_uv(corner_uv: Floats, size: int) -> tuple[Ints, Floats]:
    """Where each texel's centre lies on a mesh with (T, 3, 2) texture coordinates.

    Returns:
        (size, size) triangle indices, -1 between the islands, and (size, size, 3) float32
        barycentric weights, zero there. Row 0 is v = 0.
    """
    projected = np.ones((3 * len(corner_uv), 3), np.float32)
    projected[:, :2] = corner_uv.reshape(-1, 2) * size
    corners = np.arange(len(projected), dtype=np.int32).reshape(-1, 3)
    seen = np.empty((size, size), np.int32)
    weights = np.zeros((size, size, 3), np.float32)

    def draw(rows: slice) -> None:
        nearness = np.zeros(seen[rows].shape, np.float32)
        seen[rows] = band = rasterize(projected, corners, nearness, corner=(0, rows.start))
        covered = np.flatnonzero(band >= 0)
        row, column = np.divmod(covered.astype(np.int32), size)
        samples = np.stack([column, row + rows.start], axis=1, dtype=np.float32) + 0.5
        found = barycentrics(projected, corners.take(band.take(covered), axis=0), samples)
        weights[rows].reshape(-1, 3)[covered] = found

    in_slices(draw, size)
    return seen, weights


def _floats(values: Floats) -> Floats:
    return np.require(values, np.float32, "CW")


def _ints(values: Ints) -> Ints:
    return np.require(values, np.int32, "CW")


@kernel
def _draw(
    projected: Floats,
    triangles: Ints,
    facing: int,
    left: int,
    top: int,
    nearness: Floats,
    seen: Ints,
) -> None:
    # Products of float32 differences are exact in float64, so neighbours agree on their shared
    # edge and no sample falls between them.
    height, width = seen.shape
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ay, by, cy = projected[a, 1] - top, projected[b, 1] - top, projected[c, 1] - top
        first_row = math.ceil(max(min(ay, by, cy) - 0.5, 0.0))
        last_row = math.floor(min(max(ay, by, cy) - 0.5, height - 1.0))
        if first_row > last_row:
            continue
        ax, bx, cx = projected[a, 0] - left, projected[b, 0] - left, projected[c, 0] - left
        area = (cx - ax) * (by - ay) - (bx - ax) * (cy - ay)
        az, bz, cz = projected[a, 2], projected[b, 2], projected[c, 2]
        if area * facing < 0 or area == 0 or min(az, bz, cz) <= 0:
            continue
        first_column = math.ceil(max(min(ax, bx, cx) - 0.5, 0.0))
        last_column = math.floor(min(max(ax, bx, cx) - 0.5, width - 1.0))
        scale = 1 / area
        for row in range(first_row, last_row + 1):
            ya, yb, yc = ay - row - 0.5, by - row - 0.5, cy - row - 0.5
            for column in range(first_column, last_column + 1):
                xa, xb, xc = ax - column - 0.5, bx - column - 0.5, cx - column - 0.5
                u = (xc * yb - xb * yc) * scale
                v = (xa * yc - xc * ya) * scale
                w = (xb * ya - xa * yb) * scale
                here = np.float32(u * az + v * bz + w * cz)
                there = (np.uint64(row), np.uint64(column))
                wins = (u >= 0) & (v >= 0) & (w >= 0) & (here > nearness[there])
                nearness[there] = here if wins else nearness[there]
                seen[there] = index if wins else seen[there]


@kernel
def _weigh(projected: Floats, corners: Ints, samples: Floats, weights: Floats) -> None:
    for i in range(len(corners)):
        a, b, c = corners[i, 0], corners[i, 1], corners[i, 2]
        x, y = np.float64(samples[i, 0]), np.float64(samples[i, 1])
        xa, xb, xc = projected[a, 0] - x, projected[b, 0] - x, projected[c, 0] - x
        ya, yb, yc = projected[a, 1] - y, projected[b, 1] - y, projected[c, 1] - y
        u = (xc * yb - xb * yc) * projected[a, 2]
        v = (xa * yc - xc * ya) * projected[b, 2]
        w = (xb * ya - xa * yb) * projected[c, 2]
        scale = 1 / (u + v + w)
        weights[i, 0], weights[i, 1], weights[i, 2] = u * scale, v * scale, w * scale


@kernel
def _blend(values: Floats, corners: Ints, weights: Floats, blends: Floats) -> None:
    for i in range(len(corners)):
        a, b, c = corners[i, 0], corners[i, 1], corners[i, 2]
        u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
        for k in range(values.shape[1]):
            blends[i, k] = u * values[a, k] + v * values[b, k] + w * values[c, k]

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
    return np.require(values, np.float32, ["C", "W"])


def _ints(values: Ints) -> Ints:
    return np.require(values, np.int32, ["C", "W"])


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
    # Scan lines. Both triangles of an edge walk it downwards with the same numbers, and spans are
    # half open, so a sample on the edge belongs to exactly one of them.
    height, width = seen.shape
    x0, y0 = left + 0.5, top + 0.5
    for index in range(len(triangles)):
        a, b = np.uint32(triangles[index, 0]), np.uint32(triangles[index, 1])
        c = np.uint32(triangles[index, 2])
        ay, by, cy = projected[a, 1] - y0, projected[b, 1] - y0, projected[c, 1] - y0
        upper, lower = max(min(ay, by, cy), 0.0), min(max(ay, by, cy), height)
        if not upper < lower:
            continue
        ax, bx, cx = projected[a, 0] - x0, projected[b, 0] - x0, projected[c, 0] - x0
        az, bz, cz = projected[a, 2], projected[b, 2], projected[c, 2]
        area = (cx - ax) * (by - ay) - (bx - ax) * (cy - ay)
        if area * facing < 0 or not 0 < abs(area) < math.inf or min(az, bz, cz) <= 0:
            continue
        if math.ceil(upper) == math.ceil(lower):
            continue
        per_column = ((cz - az) * (by - ay) - (bz - az) * (cy - ay)) / area
        per_row = ((cx - ax) * (bz - az) - (bx - ax) * (cz - az)) / area
        at_origin = az - per_column * ax - per_row * ay
        if ay > by:
            ax, ay, bx, by = bx, by, ax, ay
        if by > cy:
            bx, by, cx, cy = cx, cy, bx, by
        if ay > by:
            ax, ay, bx, by = bx, by, ax, ay
        ac, ab, bc = (cx - ax) / (cy - ay), (bx - ax) / (by - ay), (cx - bx) / (cy - by)
        for row in range(math.ceil(upper), math.ceil(lower)):
            one = ax + ac * (row - ay)
            other = ax + ab * (row - ay) if row < by else bx + bc * (row - by)
            start, stop = max(min(one, other), 0.0), min(max(one, other), width)
            for column in range(math.ceil(min(start, width)), math.ceil(max(stop, 0.0))):
                here = np.float32(at_origin + per_column * column + per_row * row)
                there = (np.uint64(row), np.uint64(column))
                if here > nearness[there]:
                    nearness[there], seen[there] = here, index


@kernel
def _weigh(projected: Floats, corners: Ints, samples: Floats, weights: Floats) -> None:
    for i in range(len(corners)):
        a, b, c = np.uint32(corners[i, 0]), np.uint32(corners[i, 1]), np.uint32(corners[i, 2])
        x, y = np.float64(samples[i, 0]), np.float64(samples[i, 1])
        xa, xb, xc = projected[a, 0] - x, projected[b, 0] - x, projected[c, 0] - x
        ya, yb, yc = projected[a, 1] - y, projected[b, 1] - y, projected[c, 1] - y
        u = (xc * yb - xb * yc) * projected[a, 2]
        v = (xa * yc - xc * ya) * projected[b, 2]
        w = (xb * ya - xa * yb) * projected[c, 2]
        if u + v + w == 0:  # A sliver thinner than rounding.
            u = 1.0
        scale = 1 / (u + v + w)
        weights[i, 0], weights[i, 1], weights[i, 2] = u * scale, v * scale, w * scale


@kernel
def _blend(values: Floats, corners: Ints, weights: Floats, blends: Floats) -> None:
    for i in range(len(corners)):
        a, b, c = corners[i, 0], corners[i, 1], corners[i, 2]
        u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
        for k in range(values.shape[1]):
            blends[i, k] = u * values[a, k] + v * values[b, k] + w * values[c, k]

"""Z-buffer rasterisation: the nearest triangle at each sample of a grid, and its barycentrics.

A projected vertex is (x, y, nearness). The sample of row r and column c lies at x = c + 0.5,
y = r + 0.5. Nearness is positive and linear across a triangle on the screen: the reciprocal of
depth in perspective, or a height in parallel projection. Triangles with a corner whose nearness
is not positive lie behind the viewer and are left out.
"""

import math
from enum import IntEnum

import numpy as np

from mien.compute import simd
from mien.compute.arrays import Floats, Ints
from mien.compute.jit import inlined, kernel
from mien.compute.threads import in_slices

JUST_BELOW_ZERO = -1e-30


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
    if (width := nearness.shape[1]) < simd.WIDTH:
        wider = np.pad(nearness, ((0, 0), (0, simd.WIDTH)))
        seen = rasterize(projected, triangles, wider, facing, corner)[:, :width].copy()
        nearness[:] = wider[:, :width]
        return seen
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
    # Edge functions (Pineda 1988), in strips of lanes. The two triangles of an edge find exactly
    # opposite numbers for it and only one accepts zero, so each sample belongs to just one.
    height, width = seen.shape
    x0, y0 = left + 0.5, top + 0.5
    for index in range(len(triangles)):
        a, b = np.uint32(triangles[index, 0]), np.uint32(triangles[index, 1])
        c = np.uint32(triangles[index, 2])
        ax, bx, cx = projected[a, 0] - x0, projected[b, 0] - x0, projected[c, 0] - x0
        ay, by, cy = projected[a, 1] - y0, projected[b, 1] - y0, projected[c, 1] - y0
        area = (cx - ax) * (by - ay) - (bx - ax) * (cy - ay)
        if area * facing < 0 or not 0 < abs(area) < math.inf:
            continue
        upper, lower = _spanned(ay, by, cy, height)
        first, last = _spanned(ax, bx, cx, width)
        az, bz, cz = projected[a, 2], projected[b, 2], projected[c, 2]
        if (upper >= lower) | (first >= last) | (az <= 0) | (bz <= 0) | (cz <= 0):
            continue
        if area < 0:
            b, by, bz, c, cy, cz = c, cy, cz, b, by, bz
        least_u = JUST_BELOW_ZERO if cy >= by else 0.0
        least_v = JUST_BELOW_ZERO if ay >= cy else 0.0
        least_w = JUST_BELOW_ZERO if by >= ay else 0.0
        per_v, per_w = (bz - az) / abs(area), (cz - az) / abs(area)
        nearest = simd.maximum(simd.maximum(simd.same(az), bz), cz)  # Rounding tilts slivers.
        while first < last:
            column = first if first + simd.WIDTH < width else width - simd.WIDTH
            x = simd.ramp() + (x0 + column)
            xa, xb, xc = projected[a, 0] - x, projected[b, 0] - x, projected[c, 0] - x
            row, y = upper, simd.same(y0 + upper)
            while row < lower:
                ya, yb, yc = projected[a, 1] - y, projected[b, 1] - y, projected[c, 1] - y
                u, v, w = xc * yb - xb * yc, xa * yc - xc * ya, xb * ya - xa * yb
                here, at = simd.minimum(az + v * per_v + w * per_w, nearest), row * width + column
                won = (u > least_u) & (v > least_v) & (w > least_w)
                won = won & (here > simd.load(nearness, at))
                simd.store(nearness, at, won, here)
                simd.fill(seen, at, won, index)
                row, y = row + 1, y + 1
            first += simd.WIDTH


@inlined
def _spanned(a: float, b: float, c: float, count: int) -> tuple[int, int]:
    """The range of whole numbers, from 0 to `count`, that lie between three others."""
    low, high = (a if a < b else b), (a if a > b else b)
    low, high = (low if low < c else c), (high if high > c else c)
    low, high = (low if low > 0 else 0.0), (high if high > 0 else 0.0)
    low, high = (low if low < count else count), (high if high < count else count)
    return int(np.ceil(low)), int(np.ceil(high))  # That of `math` would be a call.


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
        a, b, c = np.uint32(corners[i, 0]), np.uint32(corners[i, 1]), np.uint32(corners[i, 2])
        u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
        for k in range(values.shape[1]):
            blends[i, k] = u * values[a, k] + v * values[b, k] + w * values[c, k]

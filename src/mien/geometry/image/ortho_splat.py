"""Orthographic splatting of surfels, drawn as blended discs so that they have no gaps.

A view is a similarity into a space where the picture spans -1 to 1 in X and Y, with +Y up and
+Z towards the viewer.
"""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats, Pixels
from mien.compute.jit import inlined, kernel
from mien.geometry.points.surfels import Surfels

SMALLEST_RADIUS = 0.9  # Pixels: every disc then reaches a pixel's centre.
LARGEST_RADIUS = 12.0  # Pixels: bounds the time that a few sparse points can take.
BLEND_DEPTH = 1.5  # Discs within this many radii of the nearest one belong to the same sheet.
EDGE_ON = 0.35  # A disc keeps this share of its width from the side.
_NO_COLORS = np.empty((0, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Picture:
    """(size, size) buffers; the first row is the top.

    Attributes:
        depth: Z in the view, NaN where nothing was drawn.
        normals: (size, size, 3) in the view, turned towards the viewer.
        colors: (size, size, 3) from 0 to 1, white for a cloud with no colour.
        grain: The usual radius of a disc, in pixels.
    """

    depth: Floats
    normals: Floats
    colors: Floats
    grain: float


def splat(cloud: Surfels, view: Floats, size: int) -> Picture:
    """Splat surfels, which show from both of their sides."""
    colors = _NO_COLORS if cloud.colors is None else np.ascontiguousarray(cloud.colors)
    discs, sums = _discs(cloud), np.zeros((size, size, 8), np.float32)
    front = _front(discs, view, size)
    _draw(*discs, colors, np.array(view, float), front, sums)
    drawn = sums[..., 7] > 0
    means = sums[..., :7] / np.maximum(sums[..., 7:], 1e-30).astype(float)
    tints = means[..., 4:] / 255 if len(colors) else np.repeat(drawn[..., None] * 1.0, 3, axis=2)
    radius = np.median(cloud.radii[::8]) * np.linalg.norm(view[0, :3]) if len(cloud) else 0
    return Picture(
        np.where(drawn, means[..., 0] * 2 / size, np.nan),
        means[..., 1:4],
        tints,
        float(np.clip(radius * size / 2, SMALLEST_RADIUS, LARGEST_RADIUS)),
    )


def unhidden(cloud: Surfels, blockers: Surfels, view: Floats, size: int, margin: float) -> Bools:
    """(N,) whether each point is at most `margin`, in the view's units, behind the blockers."""
    seen, front = np.empty(len(cloud), bool), _front(_discs(blockers), view, size)
    _test(_discs(cloud)[0], np.array(view, float), front, margin, seen)
    return seen


def _discs(cloud: Surfels) -> tuple[Floats, Floats, Floats]:
    columns = (cloud.points, cloud.normals, cloud.radii)
    points, normals, radii = (np.require(column, float, ["C", "W"]) for column in columns)
    return points, normals, radii


def _front(discs: tuple[Floats, Floats, Floats], view: Floats, size: int) -> Floats:
    """(size, size) the nearest depth, in pixels."""
    front = np.full((size, size), -np.inf, np.float32)
    _draw(*discs, _NO_COLORS, np.array(view, float), front, np.empty((0, 0, 8), np.float32))
    return front


@inlined
def _turned(vectors: Floats, i: int, view: Floats) -> tuple[float, float, float]:
    x, y, z = vectors[i, 0], vectors[i, 1], vectors[i, 2]
    return (
        view[0, 0] * x + view[0, 1] * y + view[0, 2] * z,
        view[1, 0] * x + view[1, 1] * y + view[1, 2] * z,
        view[2, 0] * x + view[2, 1] * y + view[2, 2] * z,
    )


@kernel
def _test(points: Floats, view: Floats, front: Floats, margin: float, seen: Bools) -> None:
    half, last = len(front) / 2, len(front) - 1.0
    for i in range(len(points)):
        x, y, z = _turned(points, i, view)
        column = int(min(max((1 + x + view[0, 3]) * half, 0.0), last))
        row = int(min(max((1 - y - view[1, 3]) * half, 0.0), last))
        seen[i] = (z + view[2, 3] + margin) * half >= front[row, column]


@kernel
def _draw(
    points: Floats,
    normals: Floats,
    radii: Floats,
    colors: Pixels,
    view: Floats,
    front: Floats,
    sums: Floats,
) -> None:
    """With no `sums`, record the nearest depth. With them, add the discs that lie close to it."""
    size, half, blend = len(front), len(front) / 2, len(sums) > 0
    scale = np.sqrt(view[0, 0] ** 2 + view[0, 1] ** 2 + view[0, 2] ** 2)
    for i in range(len(points)):
        x, y, z = _turned(points, i, view)
        x, y = (1 + x + view[0, 3]) * half - 0.5, (1 - y - view[1, 3]) * half - 0.5
        z = (z + view[2, 3]) * half
        radius = min(max(radii[i] * scale * half, SMALLEST_RADIUS), LARGEST_RADIUS)
        if not (-radius < x < size + radius and -radius < y < size + radius):
            continue
        nx, ny, nz = _turned(normals, i, view)
        towards = (-1.0 if nz < 0 else 1.0) / scale
        nx, ny, nz = nx * towards, ny * towards, nz * towards
        steepness, inverse = -1 / max(nz, EDGE_ON), 1 / (radius * radius)
        for row in range(max(int(y - radius + 1), 0), min(int(y + radius) + 1, size)):
            for column in range(max(int(x - radius + 1), 0), min(int(x + radius) + 1, size)):
                right, up = column - x, y - row
                rise = (nx * right + ny * up) * steepness
                share, depth = (right * right + up * up + rise * rise) * inverse, z + rise
                r, c = np.uint32(row), np.uint32(column)  # Unsigned, so never tested for wrapping.
                if not blend:
                    front[r, c] = max(front[r, c], np.float32(depth if share < 1 else -np.inf))
                elif share < 1 and depth > front[r, c] - BLEND_DEPTH * radius - 1:
                    weight = (1 - share) ** 3
                    sums[r, c, 0] += weight * depth
                    sums[r, c, 1] += weight * nx
                    sums[r, c, 2] += weight * ny
                    sums[r, c, 3] += weight * nz
                    sums[r, c, 7] += weight
                    for a in range(3 if len(colors) else 0):
                        sums[r, c, 4 + a] += weight * colors[i, a]

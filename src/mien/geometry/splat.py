"""Orthographic pictures of a Cloud, drawn as blended discs so that they have no gaps.

A view is a similarity into a space where the picture spans -1 to 1 in X and Y, with +Y up and
+Z towards the viewer.
"""

from dataclasses import dataclass

import numpy as np

from mien.geometry.arrays import Bools, Floats
from mien.geometry.cloud import Cloud
from mien.geometry.jit import kernel

SMALLEST_RADIUS = 0.9  # Pixels: every disc then reaches a pixel's centre.
LARGEST_RADIUS = 12.0  # Pixels: bounds the time that a few sparse points can take.
BLEND_DEPTH = 1.5  # Discs within this many radii of the nearest one belong to the same sheet.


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


def splat(cloud: Cloud, view: Floats, size: int) -> Picture:
    """Draw a cloud from both of its sides."""
    discs = _project(cloud.points, np.ascontiguousarray(cloud.normals), cloud.radii, view, size)
    colors = np.full((len(cloud), 3), 255, np.uint8) if cloud.colors is None else cloud.colors
    sums = np.zeros((size, size, 8))
    front = np.full((size, size), -np.inf)
    _draw(discs, colors / 255, front, sums, False)
    _draw(discs, colors / 255, front, sums, True)
    means = sums[..., :7] / np.maximum(sums[..., 7:], 1e-30)
    depth = np.where(sums[..., 7] > 0, means[..., 0] * 2 / size, np.nan)
    return Picture(
        depth,
        means[..., 1:4],
        means[..., 4:7],
        float(np.median(discs[::8, 6])) if len(discs) else 0,
    )


def unhidden(cloud: Cloud, blockers: Cloud, view: Floats, size: int, margin: float) -> Bools:
    """(N,) whether each point is at most `margin`, in the view's units, behind the blockers."""
    normals = np.ascontiguousarray(blockers.normals)
    discs = _project(blockers.points, normals, blockers.radii, view, size)
    front = np.full((size, size), -np.inf)
    _draw(discs, np.empty((0, 3)), front, np.empty((0, 0, 8)), False)
    x, y, z = view[:3, :3] @ cloud.points.T + view[:3, 3:]
    rows, columns = (np.clip((1 + v) * (size / 2), 0, size - 1).astype(np.intp) for v in (-y, x))
    seen: Bools = z + margin >= front[rows, columns] * (2 / size)
    return seen


@kernel
def _project(points: Floats, normals: Floats, radii: Floats, view: Floats, size: int) -> Floats:
    """(N, 7) discs in pixels: column, row, depth, the normal facing the viewer, and radius."""
    discs = np.empty((len(points), 7))
    scale, half = np.sqrt(view[0, 0] ** 2 + view[0, 1] ** 2 + view[0, 2] ** 2), size / 2
    for i in range(len(points)):
        for a in range(3):
            place, normal = view[a, 3], 0.0
            for b in range(3):
                place += view[a, b] * points[i, b]
                normal += view[a, b] * normals[i, b]
            discs[i, a], discs[i, 3 + a] = place * half, normal / scale
        discs[i, 0], discs[i, 1] = half + discs[i, 0] - 0.5, half - discs[i, 1] - 0.5
        for a in range(3, 6):
            discs[i, a] *= -1.0 if discs[i, 5] < 0 else 1.0
        discs[i, 6] = min(max(radii[i] * scale * half, SMALLEST_RADIUS), LARGEST_RADIUS)
    return discs


@kernel
def _draw(discs: Floats, colors: Floats, front: Floats, sums: Floats, blend: bool) -> None:
    """First record the nearest depth; then, with `blend`, sum the discs that lie close to it."""
    size = len(front)
    for i in range(len(discs)):
        x, y, z, radius = discs[i, 0], discs[i, 1], discs[i, 2], discs[i, 6]
        if not (-radius < x < size + radius and -radius < y < size + radius):
            continue
        facing = max(discs[i, 5], 0.35)  # A disc seen edge on keeps some width.
        for row in range(max(int(y - radius + 1), 0), min(int(y + radius) + 1, size)):
            for column in range(max(int(x - radius + 1), 0), min(int(x + radius) + 1, size)):
                right, up = column - x, y - row
                rise = -(discs[i, 3] * right + discs[i, 4] * up) / facing
                share = (right * right + up * up + rise * rise) / (radius * radius)
                if share >= 1:
                    continue
                if not blend:
                    front[row, column] = max(front[row, column], z + rise)
                elif z + rise > front[row, column] - BLEND_DEPTH * radius - 1:
                    weight = (1 - share) ** 3
                    sums[row, column, 0] += weight * (z + rise)
                    sums[row, column, 7] += weight
                    for a in range(3):
                        sums[row, column, 1 + a] += weight * discs[i, 3 + a]
                        sums[row, column, 4 + a] += weight * colors[i, a]

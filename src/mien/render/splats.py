"""Surface splatting: draw a point cloud as overlapping soft discs."""

import math

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.compute.threads import in_slices
from mien.geometry.points.shepard import spacing
from mien.render.camera import PORTRAIT_DISTANCE, Camera
from mien.render.shading import Surface

COVER = 2.0  # Discs of this many spacings in radius leave no gaps in a random cloud.
RADII = (1.0, 12.0)  # In pixels. The upper bound keeps close-ups of sparse clouds quick.
THICKNESS = 2.5  # Points this many radii behind the nearest belong to the same sheet.
SOLID = 0.02  # The sum of weights at which a pixel is wholly covered.


def splat(
    points: Floats, colors: Floats, camera: Camera, size: tuple[int, int]
) -> tuple[Ints, Floats, Surface]:
    """The (S,) pixels that (N, 3) points of linear colours cover, how fully, and their surface."""
    from scipy.ndimage import gaussian_filter

    focal = PORTRAIT_DISTANCE * min(size)
    projected = camera.project(camera.to_view(points), size)
    x, y, nearness = projected.T
    inside = (nearness > 0) & (x >= 0) & (x < size[0]) & (y >= 0) & (y < size[1])
    projected, colors = projected[inside], colors[inside].astype(np.float32, copy=False)
    radius = COVER * spacing(points[inside])
    fronts = np.full(size[::-1], np.inf, np.float32)
    sums = np.zeros((size[1], size[0], 5), np.float32)
    in_slices(
        lambda rows: _splat(projected, colors, radius, focal, rows.start, fronts[rows], sums[rows]),
        size[1],
    )
    weights = sums[..., 4]
    covered = (weights > 0).astype(np.float32)
    depths = sums[..., 3] / np.maximum(weights, 1e-20)
    blur = float(np.clip(0.5 * radius * focal / camera.distance, 1.0, 5.0))
    smooth = gaussian_filter(depths, blur) / np.maximum(gaussian_filter(covered, blur), 1e-20)
    pixels = np.flatnonzero(covered).astype(np.int32)
    found = sums.reshape(-1, 5)[pixels]
    found /= found[:, 4:]
    coverage = np.minimum(weights.take(pixels) / SOLID, 1)
    return pixels, coverage, _surface(smooth, pixels, found[:, [0, 1, 2, 4]], focal)


def _surface(depths: Floats, pixels: Ints, colors: Floats, focal: float) -> Surface:
    """The unshadowed surface at some pixels of an (H, W) depth image."""
    height, width = depths.shape
    row, column = np.divmod(pixels, width)
    depth = depths.take(pixels)
    x, y = column + 0.5 - width / 2, height / 2 - row - 0.5
    padded = np.pad(depths, 1, mode="edge")
    across = (padded[row + 1, column + 2] - padded[row + 1, column]) / (2 * depth)
    up = (padded[row, column + 1] - padded[row + 2, column + 1]) / (2 * depth)
    positions = np.stack([x * depth / focal, y * depth / focal, -depth], axis=1, dtype=np.float32)
    normals = np.stack([focal * across, focal * up, 1 + x * across + y * up], 1, dtype=np.float32)
    kinds = np.zeros(len(pixels), np.int32)
    return Surface(positions, normals, np.ones_like(normals), np.ascontiguousarray(colors), kinds)


@kernel
def _splat(
    projected: Floats,
    colors: Floats,
    radius: float,
    focal: float,
    top: int,
    fronts: Floats,
    sums: Floats,
) -> None:
    # The first sweep finds the nearest sheet at each pixel, and the second averages it.
    height, width = fronts.shape
    for sweep in range(2):
        for i in range(len(projected)):
            x, y, depth = projected[i, 0] - 0.5, projected[i, 1] - 0.5 - top, 1 / projected[i, 2]
            reach = min(max(radius * focal / depth, RADII[0]), RADII[1])
            hidden_from = depth - THICKNESS * reach * depth / focal
            for row in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach) + 1, height)):
                for column in range(max(math.ceil(x - reach), 0), min(int(x + reach) + 1, width)):
                    within = 1 - ((column - x) ** 2 + (row - y) ** 2) / reach**2
                    if sweep == 0 and within > 0:
                        fronts[row, column] = min(fronts[row, column], depth)
                    elif sweep == 1 and within > 0 and fronts[row, column] > hidden_from:
                        weight = within**4 + 1e-6
                        for channel in range(3):
                            sums[row, column, channel] += weight * colors[i, channel]
                        sums[row, column, 3] += weight * depth
                        sums[row, column, 4] += weight

"""A scan as GPU buffers: light enough to turn interactively, and about the size of a head."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.model.seams import cut_at_seams
from mien.geometry.points.surfels import choose, estimate_surfels
from mien.geometry.transforms import transform
from mien.jobs.viewer.packet import LARGEST_TEXTURE, texture_entry
from mien.render.scans import scan_meshes
from mien.scan import Scan

MOST_TRIANGLES = 1_500_000  # A larger mesh is shown as points.
MOST_POINTS = 300_000
MOST_TEXELS = 2 * LARGEST_TEXTURE**2  # Of all its images together, which travel in one packet.
LEAST_POINTS = 64  # Fewer have no surface to take normals from.
SIZE = 0.26  # The longest side, in the viewer's metres.
OUTLIERS = 0.5  # The percentage of points at each end of an axis that do not count for the size.


@dataclass(frozen=True, eq=False)
class ScanView:
    """The `pieces` to draw, and the 4×4 similarity from their coordinates to the scan's own."""

    pieces: list[dict[str, Any]]
    to_scan: Floats


def view_of(scan: Scan) -> ScanView:
    some = scan.points[choose(len(scan.points), MOST_POINTS)]
    low, high = np.percentile(some, [OUTLIERS, 100 - OUTLIERS], axis=0)
    to_scan = np.diag([*[(high - low).max() / SIZE or 1.0] * 3, 1.0])
    to_scan[:3, 3] = (low + high) / 2
    points = transform(scan.points, np.linalg.inv(to_scan))
    if scan.triangles is None or not 0 < len(scan.triangles) <= MOST_TRIANGLES:
        return ScanView([_cloud(points, _point_colors(scan))], to_scan)
    return ScanView(_meshes(scan, points, scan.triangles), to_scan)


def _meshes(scan: Scan, points: Floats, triangles: Ints) -> list[dict[str, Any]]:
    meshes = [mesh for mesh in scan_meshes(scan, points, triangles).values() if len(mesh.triangles)]
    if (texture := scan.texture) is None:
        normals, triangles = meshes[0].normals, meshes[0].triangles
        return [{"position": points, "normal": normals, "index": triangles, "tint": scan.colors}]
    pieces, side = [], min(math.isqrt(MOST_TEXELS // len(texture.images)), LARGEST_TEXTURE)
    for mesh in meshes:
        cut, pixels = cut_at_seams(mesh), mesh.material.texture
        arrays = {"position": cut.vertices, "normal": cut.normals, "index": cut.triangles}
        pieces.append(arrays | {"uv": cut.uv, "texture": texture_entry(pixels, side)})
    return pieces


def _cloud(points: Floats, colors: Pixels | None) -> dict[str, Any]:
    kept = choose(len(points), MOST_POINTS)
    kept = kept[np.unique(points[kept], axis=0, return_index=True)[1]]
    points, colors = points[kept], None if colors is None else colors[kept]
    if len(points) < LEAST_POINTS:
        return {"position": points, "tint": colors, "spacing": SIZE / LEAST_POINTS}
    cloud = estimate_surfels(points, colors)
    arrays = {"position": cloud.points, "normal": cloud.normals, "tint": cloud.colors}
    return arrays | {"spacing": float(np.sqrt(np.median(cloud.areas)))}


def _point_colors(scan: Scan) -> Pixels | None:
    """(N, 3) the points' own colours, or the texture's at each."""
    if scan.texture is None or scan.triangles is None:
        return scan.colors
    colors = np.full((len(scan.points), 3), 128, np.uint8)
    for index, image in enumerate(scan.texture.images):
        own = scan.texture.triangle_image == index
        texels = (scan.texture.corner_uv[own] % 1 * (np.array(image.shape[1::-1]) - 1)).astype(int)
        colors[scan.triangles[own]] = image[texels[..., 1], texels[..., 0]]
    return colors

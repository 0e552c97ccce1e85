"""Pictures of scans and of plain surfaces."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.compute.threads import in_slices
from mien.geometry.image.srgb import to_linear
from mien.geometry.mesh.operators import area_vectors, sum_at_vertices, unit
from mien.geometry.mesh.welding import weld
from mien.geometry.mesh.winding import reversed_triangles
from mien.head.frame import Mesh
from mien.head.head import Material
from mien.render.camera import Camera, View
from mien.render.framebuffer import backdrop, composite, encode_srgb
from mien.render.pictures import UNSHADOWED, camera_for, checked_sides, draw
from mien.render.scene import gather
from mien.render.shading import finish_table, shade
from mien.render.splats import splat
from mien.scan.scan import Scan

CLAY = (0.46, 0.41, 0.36)
LEAST_SHARED_COSINE = 0.5  # A normal that is over 60° from the shared one is at a real edge.
MATTE = Material(roughness=0.6, double_sided=True)


def render_surface(
    vertices: Floats,
    triangles: Ints | None = None,
    colors: Pixels | None = None,
    camera: View | Camera = "front",
    size: int | tuple[int, int] = 512,
) -> Pixels:
    """An (H, W, 3) picture of a mesh or a cloud, with (N, 3) sRGB colours or in clay."""
    return render_scan(Scan(vertices, triangles, colors), camera, size)


def render_scan(
    scan: Scan,
    camera: View | Camera = "front",
    size: int | tuple[int, int] = 512,
    transform: Floats | None = None,
) -> Pixels:
    """An (H, W, 3) picture of a scan in its own colours, after a (4, 4) transform if given.

    Both sides of a triangle show and nothing casts a shadow, so that faults stay in sight.
    """
    points = np.asarray(scan.points, np.float64)
    if transform is not None:
        points = points @ transform[:3, :3].T + transform[:3, 3]
    camera, size = camera_for(camera, points), checked_sides(size)
    clay = np.broadcast_to(np.array(CLAY, np.float32), points.shape)
    colors = clay if scan.colors is None else to_linear(scan.colors)
    if scan.triangles is None or not len(scan.triangles):
        return _draw_cloud(points, colors, camera, size)
    tints = np.array(colors) if scan.texture is None or scan.colors is not None else None
    if tints is not None and scan.texture is not None:  # They would multiply the images too.
        tints[scan.triangles[scan.texture.triangle_image >= 0]] = 1
    scene = gather(scan_meshes(scan, points, scan.triangles), camera, tints)
    return draw(scene, camera, size, in_slices, shadows=False)


def scan_meshes(scan: Scan, points: Floats, triangles: Ints) -> dict[str, Mesh]:
    """One mesh for each of the scan's images, and one for the triangles that have none.

    Triangles are wound like their neighbours, as opposed normals would cancel at a vertex.
    """
    against = reversed_triangles(triangles)
    triangles = _rewound(triangles, against)
    normals = _seamless_normals(points, triangles, weld(scan.points)[1])
    if scan.texture is None:
        no_uv = np.broadcast_to(0.0, (len(triangles), 3, 2))
        return {"plain": Mesh(points, normals, triangles, no_uv, MATTE)}
    materials = [replace(MATTE, texture=image) for image in scan.texture.images]
    bare = replace(MATTE, color=(*CLAY, 1.0)) if scan.colors is None else MATTE
    meshes = {}
    for index, material in enumerate([bare, *materials], start=-1):
        own = scan.texture.triangle_image == index
        corner_uv = _rewound(scan.texture.corner_uv[own], against[own])
        meshes[f"image {index}"] = Mesh(points, normals, triangles[own], corner_uv, material)
    return meshes


def _seamless_normals(points: Floats, triangles: Ints, places: Ints) -> Floats:
    """Vertex normals, shared among the points at one place, as files split them at UV seams."""
    sums = sum_at_vertices(area_vectors(points, triangles), triangles, len(points))
    own = unit(sums)
    if places.max(initial=-1) + 1 == len(points):
        return own
    shared = unit(np.column_stack([np.bincount(places, each) for each in sums.T]))[places]
    return np.where(np.einsum("ij,ij->i", own, shared)[:, None] > LEAST_SHARED_COSINE, shared, own)


def _rewound(corners: NDArray[Any], against: Bools) -> NDArray[Any]:
    if against.any():
        corners = corners.copy()
        corners[against] = corners[against, ::-1]
    return corners


def _draw_cloud(points: Floats, colors: Floats, camera: Camera, size: tuple[int, int]) -> Pixels:
    pixels, coverage, surface = splat(points, colors, camera, size)
    surface.exposures[:] = UNSHADOWED
    light = shade(surface, finish_table([MATTE]))
    framebuffer = backdrop(size).copy()
    composite(framebuffer.reshape(-1, 3), pixels, coverage, light, surface.colors[:, 3])
    return encode_srgb(framebuffer)

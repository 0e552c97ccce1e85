"""The renderer's steps, in order, for each kind of subject."""

from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.geometry.arrays import Floats, Ints, Pixels
from mien.geometry.color import to_linear, to_srgb
from mien.geometry.mesh import vertex_normals
from mien.geometry.threads import in_slices
from mien.head.frame import Frame, Mesh
from mien.head.head import Material
from mien.render.camera import Camera, View
from mien.render.film import backdrop, lay_over
from mien.render.lights import exposures
from mien.render.mipmap import mipmap_of
from mien.render.scene import Scene, gather, neck_cap
from mien.render.shading import finish_table, shade
from mien.render.splats import splat
from mien.render.surfaces import surface_at
from mien.render.visibility import SAMPLES, Fragments, layers
from mien.scan.scan import Scan

CLAY = (0.46, 0.41, 0.36)
UNSHADOWED = np.array([0.7, 1.0, 0.5], np.float32)  # With less fill and rim, form shows better.
MATTE = Material(roughness=0.6, double_sided=True)
LARGEST_SIDE = 8192


def render_frame(
    frame: Frame, size: int | tuple[int, int] = 512, view: View | Camera = "front"
) -> Pixels:
    """An (H, W, 3) portrait.

    Args:
        frame: The meshes, in metres.
        size: Width and height, or the side of a square.
        view: A name or (yaw, pitch) frames this Frame. Give a film one Camera for all its Frames.
    """
    largest = max(frame.meshes.values(), key=lambda mesh: len(mesh.vertices))
    camera = _camera(view, largest.vertices)
    scene = gather({**frame.meshes, **neck_cap(frame.meshes)}, camera)
    return _draw(scene, camera, _sides(size), shadows=True)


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
    camera, size = _camera(camera, points), _sides(size)
    clay = np.broadcast_to(np.array(CLAY, np.float32), points.shape)
    colors = clay if scan.colors is None else to_linear(scan.colors)
    if scan.triangles is None or not len(scan.triangles):
        return _draw_cloud(points, colors, camera, size)
    meshes = _scan_meshes(scan, points, scan.triangles)
    scene = gather(meshes, camera, np.array(colors) if scan.texture is None else None)
    return _draw(scene, camera, size, shadows=False)


def _camera(view: View | Camera, points: Floats) -> Camera:
    return view if isinstance(view, Camera) else Camera.framing(points, view)


def _sides(size: int | tuple[int, int]) -> tuple[int, int]:
    width, height = map(int, np.broadcast_to(size, 2))
    if not 1 <= min(width, height) <= max(width, height) <= LARGEST_SIDE:
        raise InputError(
            f"A picture cannot be {width}×{height}. Try sides from 1 to {LARGEST_SIDE} pixels."
        )
    return width, height


def _scan_meshes(scan: Scan, points: Floats, triangles: Ints) -> dict[str, Mesh]:
    """One mesh for each of the scan's images, and one for the triangles that have none."""
    normals = vertex_normals(points, triangles)
    if scan.texture is None:
        no_uv = np.broadcast_to(0.0, (len(triangles), 3, 2))
        return {"plain": Mesh(points, normals, triangles, no_uv, MATTE)}
    materials = [replace(MATTE, texture=image) for image in scan.texture.images]
    meshes = {}
    for index, material in enumerate([replace(MATTE, color=(*CLAY, 1.0)), *materials], start=-1):
        own = scan.texture.triangle_image == index
        corner_uv = scan.texture.corner_uv[own]
        meshes[f"image {index}"] = Mesh(points, normals, triangles[own], corner_uv, material)
    return meshes


def _draw(scene: Scene, camera: Camera, size: tuple[int, int], shadows: bool) -> Pixels:
    """Find what each band of rows sees, then the light that reaches it, then its colours."""
    projected = camera.project(scene.vertices, (size[0] * SAMPLES, size[1] * SAMPLES))
    shown = np.zeros(len(projected), bool)

    def look(rows: slice) -> tuple[slice, list[Fragments]]:
        seen = list(layers(scene, projected, size, rows))
        for fragments in seen:
            shown.put(fragments.corners, True)
        return rows, seen

    bands = in_slices(look, size[1])
    if shadows:
        lit = exposures(scene.vertices, scene.normals, scene.occluders, np.flatnonzero(shown))
    else:
        lit = np.tile(UNSHADOWED, (len(projected), 1))
    finishes = finish_table(scene.names, [mesh.material.roughness for mesh in scene.meshes])
    for mesh in scene.meshes:
        if mesh.material.texture is not None:
            mipmap_of(mesh.material.texture)  # Once, before the threads each ask for it.
    behind, picture = backdrop(size), np.empty((size[1], size[0], 3), np.uint8)

    def develop(some: slice) -> None:
        for rows, seen in bands[some]:
            film = behind[rows].copy()
            for fragments in seen:
                surface = surface_at(fragments, scene, projected, lit)
                light, opacity = shade(surface, finishes), surface.colors[:, 3]
                lay_over(film.reshape(-1, 3), fragments.pixels, fragments.coverage, light, opacity)
            picture[rows] = to_srgb(film)

    in_slices(develop, len(bands))
    return picture


def _draw_cloud(points: Floats, colors: Floats, camera: Camera, size: tuple[int, int]) -> Pixels:
    pixels, coverage, surface = splat(points, colors, camera, size)
    surface.exposures[:] = UNSHADOWED
    light = shade(surface, finish_table(("plain",), [MATTE.roughness]))
    film = backdrop(size).copy()
    lay_over(film.reshape(-1, 3), pixels, coverage, light, surface.colors[:, 3])
    return to_srgb(film)

"""The renderer's steps, in order, and pictures of Frames."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Literal, TypeAlias, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from mien.compute.arrays import Floats, Pixels
from mien.compute.threads import Result, in_slices, thread_count
from mien.errors import InputError
from mien.geometry.image.raster import Facing
from mien.geometry.mesh.operators import unit
from mien.head.frame import Frame, Mesh
from mien.head.head import Material
from mien.render.bump import without_relief
from mien.render.camera import Camera, View
from mien.render.framebuffer import backdrop, composite, encode_srgb
from mien.render.gouraud import draw_polygons
from mien.render.interpolation import surface_at
from mien.render.lights import Share, exposures
from mien.render.scene import Scene, gather, neck_cap
from mien.render.shading import BACK_FACE, finish_table, shade
from mien.render.visibility import SAMPLES, Fragments, layers, mark
from mien.render.water import is_water, lay_water
from mien.render.wireframe import draw_edges

Shading: TypeAlias = Literal["studio", "flat", "gouraud", "wireframe"]

UNSHADOWED = np.array([0.7, 1.0, 0.5], np.float32)  # With less fill and rim, form shows better.
PLASTER = Material(color=(0.62, 0.6, 0.57, 1.0))
LARGEST_SIDE = 8192
MOST_PIXELS_IN_HAND = 10_000_000  # Of the pictures being drawn at once: about a gigabyte of work.


def render_frame(
    frame: Frame,
    size: int | tuple[int, int] = 512,
    view: View | Camera = "front",
    shading: Shading = "studio",
) -> Pixels:
    """An (H, W, 3) portrait.

    Args:
        frame: The meshes, in metres.
        size: Width and height, or the side of a square.
        view: A name or (yaw, pitch) frames this Frame. Give a film one Camera for all its Frames.
        shading: The `studio`'s lights; Parke's `flat` or `gouraud`; or a `wireframe` over clay.
    """
    camera = view if isinstance(view, Camera) else Camera.framing(framed_points(frame), view)
    return _portrait(frame, camera, checked_sides(size), checked_shading(shading), in_slices)


def render_frames(
    frames: Iterable[Frame], size: tuple[int, int], camera: Camera, shading: Shading = "studio"
) -> Generator[Pixels, None, None]:
    """The pictures of a film, in order. Only a few Frames are taken ahead of the picture given.

    Each thread draws whole pictures, which keeps the cores busier than sharing each one out.
    """
    size, shading = checked_sides(size), checked_shading(shading)
    threads = max(min(thread_count(), MOST_PIXELS_IN_HAND // (size[0] * size[1])), 1)
    share = in_slices if threads == 1 else _alone
    pending: deque[Future[Pixels]] = deque()
    # Between small products, the linear algebra's own threads would spin on the cores in use.
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        for frame in frames:
            pending.append(pool.submit(_portrait, frame, camera, size, shading, share))
            while pending and (len(pending) > threads + 1 or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def default_level(shading: Shading) -> int | None:
    """The control mesh where polygons are meant to show, as finer ones are about a pixel wide."""
    return None if shading == "studio" else 0


def framed_points(frame: Frame) -> Floats:
    """(N, 3) the vertices that a portrait must show: those of the opaque meshes, if it has any."""
    meshes = list(frame.meshes.values())
    solid = [mesh for mesh in meshes if not mesh.material.translucent] or meshes
    return np.concatenate(list({id(mesh.vertices): mesh.vertices for mesh in solid}.values()))


def camera_for(view: View | Camera, points: Floats) -> Camera:
    return view if isinstance(view, Camera) else Camera.framing(points, view)


def checked_shading(shading: Shading) -> Shading:
    """Raises InputError unless there is such a shading."""
    if shading not in get_args(Shading):
        raise InputError(f"There is no shading {shading!r}. Try {', '.join(get_args(Shading))}.")
    return shading


def checked_sides(size: int | tuple[int, int]) -> tuple[int, int]:
    """Width and height. Raises InputError unless a picture can have them."""
    width, height = map(int, np.broadcast_to(size, 2))
    if not 1 <= min(width, height) <= max(width, height) <= LARGEST_SIDE:
        raise InputError(
            f"A picture cannot be {width}×{height}. Try sides from 1 to {LARGEST_SIDE} pixels."
        )
    return width, height


def _alone(work: Callable[[slice], Result], count: int) -> list[Result]:
    return [work(slice(0, count))]


def _portrait(
    frame: Frame, camera: Camera, size: tuple[int, int], shading: Shading, share: Share
) -> Pixels:
    meshes = {**frame.meshes, **neck_cap(frame.meshes)}
    if shading == "studio":
        smooth = {name: without_relief(mesh) for name, mesh in meshes.items()}
        return draw(gather(smooth, camera), camera, size, share, shadows=True)
    if shading != "wireframe":
        return draw_polygons(gather(meshes, camera), camera, size, smooth=shading == "gouraud")
    solid = {name: mesh for name, mesh in meshes.items() if not mesh.material.translucent}
    scene = gather({name: _plastered(mesh) for name, mesh in solid.items()}, camera)
    return draw_edges(draw_polygons(scene, camera, size, smooth=True), scene, camera)


def _plastered(mesh: Mesh) -> Mesh:
    return replace(mesh, material=replace(PLASTER, double_sided=mesh.material.double_sided))


def _seen_normals(scene: Scene) -> Floats:
    """(N, 3) on the side that the camera sees, or hair's inside would be lit as its outside."""
    normals = scene.normals.copy()
    for kind in range(scene.one_sided_count, scene.opaque_count):
        first = scene.first_vertex(kind)
        own = slice(first, first + len(scene.meshes[kind].vertices))
        facing = np.einsum("ij,ij->i", scene.normals[own], unit(-scene.vertices[own]))
        normals[own] = np.where(facing[:, None] < BACK_FACE, -1, 1) * scene.normals[own]
    return normals


def draw(
    scene: Scene, camera: Camera, size: tuple[int, int], share: Share, shadows: bool
) -> Pixels:
    """Find what each band of rows sees, then the light that reaches it, then its colours."""
    projected = camera.project(scene.vertices, (size[0] * SAMPLES, size[1] * SAMPLES))
    shown = np.zeros(len(projected), bool)

    def look(rows: slice) -> tuple[slice, list[Fragments]]:
        seen = list(layers(scene, projected, size, rows))
        for fragments in seen:
            mark(shown, fragments.corners)
        return rows, seen

    bands = share(look, size[1])
    if shadows:
        chosen = np.flatnonzero(shown)
        thin = scene.one_sided_count < scene.opaque_count
        normals, facing = (
            (_seen_normals(scene), Facing.BOTH) if thin else (scene.normals, Facing.FRONT)
        )
        lit = exposures(scene.vertices, normals, scene.occluders, facing, chosen, share)
    else:
        lit = np.tile(UNSHADOWED, (len(projected), 1))
    finishes = finish_table(mesh.material for mesh in scene.meshes)
    behind, picture = backdrop(size), np.empty((size[1], size[0], 3), np.uint8)

    def develop(some: slice) -> None:
        for rows, seen in bands[some]:
            framebuffer = behind[rows].copy()
            drawn = [(layer, surface_at(layer, scene, projected, lit)) for layer in seen]
            for layer, surface in drawn:
                if is_water(surface, scene):
                    lay_water(
                        framebuffer.reshape(-1, 3), (layer, surface), drawn[0], scene, finishes
                    )
                    continue
                light, opacity = shade(surface, finishes), surface.colors[:, 3]
                composite(framebuffer.reshape(-1, 3), layer.pixels, layer.coverage, light, opacity)
            picture[rows] = encode_srgb(framebuffer)

    share(develop, len(bands))
    return picture

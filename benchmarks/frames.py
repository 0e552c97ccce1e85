"""Textured 512×512 frames a second, beside Mesa's llvmpipe through moderngl.

    python benchmarks/frames.py [HEAD] [--pictures FOLDER]

The head talks and turns. For the ratio, both draw the same meshes, posed beforehand, with
mipmapped textures and four samples a pixel, on all the cores. llvmpipe uploads each frame's
vertices and reads its pixels back. It has one matte light, where mien has three with highlights
and soft shadows. With no HEAD, an invented person's is drawn.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

from measuring import measure, report, row
from subdivision import some_head

SIZE, SAMPLES, FPS = (512, 512), 4, 30
FRAMES, POSED_AHEAD, WARM_UP = 72, 6, 3
PACES = {"jawOpen": (0.2, 9), "AU12": (0.3, 2), "AU1": (0.4, 3), "head.yaw": (10, 1)}
NO_EGL = "llvmpipe was not measured. It needs moderngl, EGL and Mesa (libegl1, libgl1-mesa-dri)."

VERTEX_SHADER = """#version 330
uniform mat3 axes; uniform vec3 eye; uniform float lens;
in vec3 position; in vec3 normal; in vec2 uv;
out vec3 facing; out vec2 place;
void main() {
    vec3 seen = axes * position - eye;
    gl_Position = vec4(lens * seen.xy, -seen.z - 0.2, -seen.z);
    facing = axes * normal;
    place = uv;
}"""
FRAGMENT_SHADER = """#version 330
uniform sampler2D image; uniform vec4 color;
in vec3 facing; in vec2 place;
out vec4 pixel;
void main() {
    float light = 0.5 + 0.5 * max(dot(normalize(facing), vec3(-0.52, 0.45, 0.73)), 0.0);
    pixel = color * texture(image, place) * vec4(vec3(light), 1.0);
}"""


def posing(path: Path) -> tuple[Iterator, object]:
    """Frames of which no two are alike, and a camera for them."""
    from mien import load_head
    from mien.jobs.animate import still_camera
    from mien.jobs.playback import play

    head = load_head(path)
    times = (1 + index / FPS for index in range(WARM_UP + FRAMES))
    poses = ((t, {n: a * (1 - math.cos(b * t)) for n, (a, b) in PACES.items()}) for t in times)
    return (instant.frame for instant in play(head, poses)), still_camera(head, None, "front")


def time_film(draw: Callable[[Iterable], Iterable], frames: Iterator, picture: Path | None) -> None:
    from PIL import Image

    first, *_ = draw(islice(frames, WARM_UP))
    if picture:
        Image.fromarray(first).save(picture)
    start, start_cpu = time.perf_counter(), time.process_time()
    count = sum(1 for _ in draw(islice(frames, FRAMES)))
    seconds, cpu = time.perf_counter() - start, time.process_time() - start_cpu
    report(seconds=seconds / count, cpu=cpu / count)


def with_mien(path: Path, picture: Path | None, ahead: bool) -> None:
    from mien.render import render_frames

    frames, camera = posing(path)
    if ahead:
        frames = cycle(list(islice(frames, POSED_AHEAD)))
    time_film(lambda some: render_frames(some, SIZE, camera), frames, picture)


class GlMesh:
    """A mesh on the peer's side, whose vertices are doubled along the texture's seams."""

    def __init__(self, context, program, mesh) -> None:
        import numpy as np

        self.program, self.material = program, mesh.material
        corners = np.column_stack([mesh.triangles.ravel(), mesh.corner_uv.reshape(-1, 2)])
        distinct, indices = np.unique(corners, axis=0, return_inverse=True)
        self.sources = distinct[:, 0].astype(int)
        self.moving = context.buffer(reserve=24 * len(distinct), dynamic=True)
        uv = context.buffer(distinct[:, 1:].astype("f4").tobytes())
        layout = [(self.moving, "3f 3f", "position", "normal"), (uv, "2f", "uv")]
        self.array = context.vertex_array(program, layout, context.buffer(indices.astype("i4")))
        image = mesh.material.texture
        image = np.full((1, 1, 3), 255, np.uint8) if image is None else image
        self.texture = context.texture(image.shape[1::-1], image.shape[2], image.tobytes())
        self.texture.build_mipmaps()

    def packed(self, mesh) -> bytes:
        import numpy as np

        return np.hstack([mesh.vertices, mesh.normals], dtype="f4")[self.sources].tobytes()

    def draw(self, packed: bytes) -> None:
        self.moving.write(packed)
        self.program["color"] = self.material.color
        self.texture.use()
        self.array.render()


def open_llvmpipe():
    """An OpenGL context, or None if llvmpipe cannot give one."""
    try:
        import moderngl

        context = moderngl.create_context(standalone=True, backend="egl")
    except Exception as error:  # What moderngl raises has no narrower class.
        print(error, file=sys.stderr)
        return None
    return context if "llvmpipe" in context.info["GL_RENDERER"] else None


def with_llvmpipe(path: Path, picture: Path | None) -> None:
    import numpy as np

    from mien.render.camera import PORTRAIT_DISTANCE

    if (gl := open_llvmpipe()) is None:
        return
    frames, camera = posing(path)
    program = gl.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
    program["axes"], program["lens"] = tuple(camera.axes.T.ravel()), 2 * PORTRAIT_DISTANCE
    program["eye"] = tuple(camera.axes @ camera.target + (0, 0, camera.distance))
    posed = [frame.meshes for frame in islice(frames, POSED_AHEAD)]
    names = sorted(posed[0], key=lambda name: posed[0][name].material.translucent)
    meshes = {name: GlMesh(gl, program, posed[0][name]) for name in names}
    uploads = [[(mesh, mesh.packed(pose[n])) for n, mesh in meshes.items()] for pose in posed]
    colors = gl.renderbuffer(SIZE, samples=SAMPLES)
    sampled = gl.framebuffer(colors, gl.depth_renderbuffer(SIZE, samples=SAMPLES))
    resolved = gl.framebuffer(gl.renderbuffer(SIZE))

    def draw(upload: list[tuple[GlMesh, bytes]]) -> np.ndarray:
        sampled.use()
        sampled.clear(0.25, 0.27, 0.3)
        for mesh, packed in upload:
            culling = 0 if mesh.material.double_sided else gl.CULL_FACE
            gl.enable_only(gl.DEPTH_TEST | culling | gl.BLEND * mesh.material.translucent)
            mesh.draw(packed)
        gl.copy_framebuffer(resolved, sampled)
        pixels = np.frombuffer(resolved.read(components=4), np.uint8)
        return pixels.reshape(*SIZE[::-1], 4)[::-1, :, :3]

    time_film(lambda some: map(draw, some), cycle(uploads), picture)


def compare(head: Path, pictures: Path | None) -> None:
    print(f"Textured {SIZE[0]}×{SIZE[1]} frames (goal: {FPS} a second with posing)")
    titles = {
        "posing": "mien, posing and drawing",
        "mien": "mien, drawing",
        "llvmpipe": "llvmpipe, drawing without shadows",
    }
    saving, seconds = ("--pictures", pictures) if pictures else (), {}
    for name, title in titles.items():
        cost = measure(__file__, head, "--only", name, *saving, LIBGL_ALWAYS_SOFTWARE=1)
        if not cost.facts:
            print(f"  {NO_EGL} {cost.log.strip()}")
            return
        seconds[name], work = cost.seconds, 1000 * cost.facts["cpu"]
        row(title, cost, f"{1 / cost.seconds:.1f} a second, {work:.0f} ms of CPU each")
    print(f"  mien draws {seconds['llvmpipe'] / seconds['mien']:.2f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", nargs="?", type=Path, help="in place of the invented one")
    parser.add_argument("--pictures", type=Path, help="a folder for a picture by each")
    parser.add_argument("--only", choices=("posing", "mien", "llvmpipe"), help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.pictures:
        options.pictures.mkdir(parents=True, exist_ok=True)
    saved = options.pictures and options.pictures / f"{options.only}.png"
    if options.only == "llvmpipe":
        with_llvmpipe(options.head, saved)
    elif options.only:
        with_mien(options.head, saved, ahead=options.only == "mien")
    else:
        with some_head(options.head) as path:
            compare(path, options.pictures)

"""A mesh's edges, clipped to the view volume and hidden where a surface covers them."""

import math

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.compute.jit import kernel
from mien.geometry.clipping import clip_segments
from mien.geometry.image.raster import Facing, rasterize
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.mesh.operators import area_vectors, unique_edges
from mien.render.camera import PORTRAIT_DISTANCE, Camera
from mien.render.scene import Scene

INK = np.array([0.012, 0.016, 0.03], np.float32)
OPACITY = 0.85
LIFT = 0.5  # In pixels' widths towards the camera, so that no triangle hides its own edges.


def draw_edges(picture: Pixels, scene: Scene, camera: Camera) -> Pixels:
    """An (H, W, 3) picture of the scene, with its visible edges drawn over it."""
    height, width = picture.shape[:2]
    size = (width, height)
    nearness = np.zeros((height, width), np.float32)
    rasterize(camera.project(scene.vertices, size), scene.triangles, nearness, Facing.FRONT)
    segments = clip_segments(_front_edges(scene), camera.view_volume(size))
    ends = camera.project(segments.reshape(-1, 3), size).reshape(-1, 2, 3)
    ends[..., 2] *= 1 + LIFT / (PORTRAIT_DISTANCE * min(size))
    coverage = np.zeros_like(nearness)
    _stroke(ends, _farthest_about(nearness), coverage)
    light = to_linear(picture)
    return to_srgb(light + OPACITY * coverage[..., None] * (INK - light))


def _front_edges(scene: Scene) -> Floats:
    """(E, 2, 3) the edges of the triangles that face the camera."""
    outwards = area_vectors(scene.vertices, scene.triangles)
    front = np.einsum("ij,ij->i", outwards, scene.vertices[scene.triangles[:, 0]]) < 0
    edges, sides = unique_edges(scene.triangles)
    return np.asarray(scene.vertices[edges[np.unique(sides[front])]], float)


def _farthest_about(nearness: Floats) -> Floats:
    """The least of each 3×3 block: a line passes beside a sample, where a slope lies deeper."""
    padded = np.pad(nearness, 1, mode="edge")
    rows = np.minimum(np.minimum(padded[:-2], padded[1:-1]), padded[2:])
    farthest: Floats = np.minimum(np.minimum(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:])
    return farthest


@kernel
def _stroke(ends: Floats, nearness: Floats, coverage: Floats) -> None:
    # Wu's lines: step along the longer axis, and share the ink between the two pixels across it.
    height, width = coverage.shape
    for i in range(len(ends)):
        steep = int(abs(ends[i, 1, 1] - ends[i, 0, 1]) > abs(ends[i, 1, 0] - ends[i, 0, 0]))
        start, stop = ends[i, 0, steep] - 0.5, ends[i, 1, steep] - 0.5
        for along in range(math.ceil(min(start, stop)), math.ceil(max(start, stop))):
            t = (along - start) / (stop - start)
            across = (1 - t) * ends[i, 0, 1 - steep] + t * ends[i, 1, 1 - steep] - 0.5
            near = (1 - t) * ends[i, 0, 2] + t * ends[i, 1, 2]
            for beside in range(math.floor(across), math.floor(across) + 2):
                row, column = (along, beside) if steep else (beside, along)
                if 0 <= row < height and 0 <= column < width and near >= nearness[row, column]:
                    coverage[row, column] = max(coverage[row, column], 1 - abs(across - beside))

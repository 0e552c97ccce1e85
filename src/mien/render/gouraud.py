"""Flat and Gouraud shading, as in Parke 1972: one shade a polygon, or a blend of its corners'."""

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints, Pixels
from mien.geometry.mesh.operators import area_vectors, unit
from mien.render.camera import Camera
from mien.render.framebuffer import backdrop, composite, encode_srgb
from mien.render.interpolation import material_colors
from mien.render.lights import FILL, KEY
from mien.render.scene import Scene
from mien.render.visibility import SAMPLES, layers

# Triangles that meet at less than the first angle are smoothed, and at more than the second are
# creased. A single threshold would make creases snap on and off as a face moves.
CREASE_DEGREES = (50.0, 70.0)
AMBIENT = 0.1
BAND = 128  # Rows drawn at once, which bounds the memory of a large picture.


def draw_polygons(scene: Scene, camera: Camera, size: tuple[int, int], smooth: bool) -> Pixels:
    """An (H, W, 3) picture with Lambert's law alone: no shadows and no highlights."""
    if smooth:
        normals = creased_normals(scene.vertices, scene.triangles)
    else:
        normals = unit(area_vectors(scene.vertices, scene.triangles))[:, None].repeat(3, axis=1)
    shades = _lambert(normals)
    projected = camera.project(scene.vertices, (size[0] * SAMPLES, size[1] * SAMPLES))
    picture = np.empty((size[1], size[0], 3), np.uint8)
    for top in range(0, size[1], BAND):
        rows = slice(top, min(top + BAND, size[1]))
        framebuffer = backdrop(size)[rows].copy()
        for seen in layers(scene, projected, size, rows, every_sample=True):
            colors = material_colors(seen, scene.mesh_of(seen.triangles), scene, projected)
            shade = np.einsum("ij,ij->i", seen.weights, shades[seen.triangles])
            light = colors[:, :3] * (shade * colors[:, 3])[:, None]
            composite(framebuffer.reshape(-1, 3), seen.pixels, seen.coverage, light, colors[:, 3])
        picture[rows] = encode_srgb(framebuffer)
    return picture


def creased_normals(vertices: Floats, triangles: Ints) -> Floats:
    """(T, 3, 3) each corner's normal, from the triangles on its own side of any crease.

    This is what Parke gets by doubling the vertices along a crease.
    """
    areas = area_vectors(vertices, triangles)
    facing, corners = unit(areas), np.arange(triangles.size)
    at_vertex = sparse.csr_array((np.ones(triangles.size), (corners, triangles.ravel())))
    pairs = (at_vertex @ at_vertex.T).tocoo()
    cosines = np.einsum("ij,ij->i", facing[pairs.row // 3], facing[pairs.col // 3])
    shares = np.interp(cosines, np.cos(np.radians(CREASE_DEGREES[::-1])), (0, 1))
    blend = sparse.coo_array((shares, (pairs.row, pairs.col // 3)), (triangles.size, len(areas)))
    return unit(blend @ areas).reshape(-1, 3, 3)


def _lambert(normals: Floats) -> Floats:
    """The brightness of a white surface with these unit normals, along the last axis."""
    lit = sum(
        np.mean(light.color) * np.maximum(normals @ unit(np.array(light.direction)), 0)
        for light in (KEY, FILL)
    )
    return np.asarray(AMBIENT + lit, np.float32)

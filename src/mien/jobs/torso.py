"""Shoulders in a shirt for a made-up person, lofted from the rim of the neck."""

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.head import Material, Mesh

ROWS, COLUMNS = 40, 96
HALF_SIDES = np.array([0.2, 0.105])  # Across the shoulders, and through the chest.
SLOPE, ARMPIT, WAIST = 0.03, -0.23, -0.32  # The shoulders' fall, and two heights.
NECKLINE = 0.1  # The share of the rows that is bare, ahead of a raised hem.
HEM = 0.003
SHIRT = (58, 96, 128)


def torso(rim: Floats, tone: Pixels) -> Mesh:
    """From a neck's (R, 3) rim down to the waist, with skin of a (3,) tone above the shirt."""
    centre = rim.mean(axis=0)
    own = np.arctan2(*(rim - centre)[:, ::2].T)
    angles = np.linspace(-np.pi, np.pi, COLUMNS, endpoint=False)
    top = np.column_stack([np.interp(angles, own, axis, period=2 * np.pi) for axis in rim.T])
    down = np.linspace(0, 1, ROWS)[:, None]
    turn = np.pi / 2 * np.minimum(1.3 * down, 1)
    widest = centre[::2] + HALF_SIDES * np.column_stack([np.sin(angles), np.cos(angles)])
    spread = np.sin(turn) ** 1.4
    x, z = np.moveaxis(top[:, ::2] + spread[..., None] * (widest - top[:, ::2]), 2, 0)
    y = top[:, 1] - SLOPE * np.sqrt(np.sin(turn))
    y += (1 - np.cos(turn)) * (ARMPIT - y) + np.maximum(down - 1 / 1.3, 0) * (WAIST - ARMPIT) / 0.23
    vertices = np.stack([x, y, z], axis=-1).reshape(-1, 3)
    triangles = lattice_triangles(np.arange(len(vertices)).reshape(ROWS, -1)[::-1], closed=True)
    along = down.repeat(COLUMNS)
    normals = unit(vertex_normals(vertices, triangles))
    vertices += HEM * (along > NECKLINE)[:, None] * normals
    texture = np.where(np.linspace(0, 1, 256)[:, None, None] < NECKLINE, tone, SHIRT)
    uv = np.column_stack([np.zeros(len(along)), along])
    material = Material(texture=texture.astype(np.uint8))
    return Mesh(vertices, normals, triangles, uv[triangles], material)

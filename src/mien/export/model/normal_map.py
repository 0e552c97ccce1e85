"""Bake a finer level's normals into a normal map for a coarser mesh, in glTF's tangent space.

There, red is the direction in which u grows and green is up in the image, where v shrinks.
"""

import math

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.model.seams import CutMesh, unit_or
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.displaced_subdivision import refine_corners
from mien.geometry.mesh.operators import unit
from mien.head import Mesh

TEXELS_PER_TRIANGLE = 6  # The map holds only what the finer level's vertices do.
SIZES = (64, 4096)
FLAT = (128, 128, 255)


def vertex_tangents(mesh: CutMesh) -> Floats:
    """(N, 4) unit tangents, and the sign that turns normal × tangent into the bitangent.

    Unit directions are averaged by corner angle as in MikkTSpace, so the map also suits tools
    that work out tangents for themselves.
    """
    points, uv = mesh.vertices[mesh.triangles], mesh.uv[mesh.triangles].astype(float)
    sides, steps = np.roll(points, -1, axis=1) - points, np.roll(uv, -1, axis=1) - uv
    winding = np.sign(steps[:, 0, 0] * steps[:, 1, 1] - steps[:, 0, 1] * steps[:, 1, 0])[:, None]
    along_u = unit(winding * (sides[:, 0] * steps[:, 1, 1:] - sides[:, 1] * steps[:, 0, 1:]))
    angles = np.arccos(np.clip(-_dot(unit(sides), np.roll(unit(sides), 1, axis=1)), -1, 1))
    sums: Floats = np.stack(
        [
            np.bincount(mesh.triangles.ravel(), (angles * column[:, None]).ravel())
            for column in np.hstack([along_u, winding]).T
        ],
        axis=1,
    )
    any_tangent = unit(np.cross(mesh.normals, np.eye(3)[np.abs(mesh.normals).argmin(axis=1)]))
    tangents = unit_or(_across(sums[:, :3], mesh.normals), any_tangent)
    return np.column_stack([tangents, np.where(sums[:, 3] > 0, -1.0, 1.0)])


def bake_normal_map(coarse: CutMesh, tangents: Floats, fine: Mesh) -> Pixels:
    """(S, S, 3) the normals of `fine`, a subdivision of `coarse`, in the latter's tangent space."""
    frames: Floats = np.hstack([coarse.normals, tangents]).astype(np.float32)[coarse.triangles]
    while len(frames) < len(fine.triangles):
        frames = refine_corners(frames)
    normal = unit(frames[..., :3])
    tangent = unit(_across(frames[..., 3:6], normal))
    bitangent = np.cross(normal, tangent) * np.sign(frames[..., 6:])
    wanted = fine.normals.astype(np.float32).take(fine.triangles, axis=0)
    local = np.stack([_dot(wanted, axis) for axis in (tangent, bitangent, normal)], axis=-1)
    local[..., 2] = local[..., 2].clip(min=0.1)  # Many engines rebuild blue, and as positive.

    wanted_size = math.sqrt(TEXELS_PER_TRIANGLE * len(fine.triangles))
    size = int(np.clip(2 ** math.ceil(math.log2(wanted_size)), *SIZES))
    corners = np.arange(3 * len(local), dtype=np.int32).reshape(-1, 3)

    def colors(owners: Ints, weights: Floats) -> Floats:
        normals = interpolate(local.reshape(-1, 3), corners.take(owners, axis=0), weights)
        return 127.5 * (unit(normals) + 1)

    return Texels.of(fine.corner_uv, size).image(colors, blank=FLAT)


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i->...", first, second)
    return products


def _across(vectors: Floats, normals: Floats) -> Floats:
    return vectors - normals * _dot(vectors, normals)[..., None]

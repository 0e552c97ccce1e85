"""Split meshes along UV seams, so that each vertex has one of each attribute, as a GPU needs."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import unit
from mien.head import Mesh


@dataclass(frozen=True, eq=False)
class CutMesh:
    """The used vertices of a Mesh, once for each of their texture coordinates.

    Attributes:
        source: (N,) the Mesh's vertex that each one copies, in rising order.
        vertices: (N, 3).
        normals: (N, 3), all of unit length.
        uv: (N, 2).
        triangles: (T, 3), in the Mesh's order.
    """

    source: Ints
    vertices: Floats
    normals: Floats
    uv: Floats
    triangles: Ints


def distinct_uv(corner_uv: Floats) -> tuple[Floats, Ints]:
    """(U, 2) the different texture coordinates, and (T, 3) each corner's among them."""
    pairs = np.ascontiguousarray(corner_uv, np.float32).view(np.int64)
    distinct, corners = np.unique(pairs, return_inverse=True)
    return distinct.view(np.float32).reshape(-1, 2), corners.reshape(-1, 3)


def cut_at_seams(mesh: Mesh) -> CutMesh:
    uv, corners = distinct_uv(mesh.corner_uv)
    keys = mesh.triangles.astype(np.int64) * len(uv) + corners
    distinct, triangles = np.unique(keys, return_inverse=True)
    source, place = np.divmod(distinct, len(uv))
    normals = unit_or(mesh.normals[source], np.array([0.0, 0.0, 1.0]))
    return CutMesh(source, mesh.vertices[source], normals, uv[place], triangles.reshape(-1, 3))


def unit_or(vectors: Floats, fallback: Floats) -> Floats:
    """(N, 3) unit vectors, with the fallback where a collapsed triangle left no direction."""
    return np.where(np.linalg.norm(vectors, axis=1, keepdims=True) > 1e-9, unit(vectors), fallback)

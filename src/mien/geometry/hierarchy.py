"""A displaced subdivision surface: refine, then move along the normals (Jeong et al. 2002).

Detail is one number a vertex and level, so it follows the surface wherever the control mesh goes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from mien.geometry.arrays import Floats, Ints
from mien.geometry.butterfly import butterfly_matrix
from mien.geometry.jit import kernel
from mien.geometry.mesh import unique_edges

# A triangle's four children, among its three corners and then the midpoints of its three sides.
CHILDREN = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


@dataclass(frozen=True, eq=False)
class Level:
    """One step of subdivision. The coarser level's vertices keep their indices and come first.

    Attributes:
        refine: (finer, coarser) matrix from the coarser level's vertices to this level's.
        triangles: (4 T, 3); the children of the coarser triangle `t` are `4 t` to `4 t + 3`.
        edges: (E, 2) the coarser edge of each new vertex.
    """

    refine: sparse.csr_array
    triangles: Ints
    edges: Ints

    def spread(self, values: Floats) -> Floats:
        """Values at the coarser level's vertices, interpolated linearly to this level's."""
        return np.concatenate([values, (values[self.edges[:, 0]] + values[self.edges[:, 1]]) / 2])


def build_levels(triangles: Ints, count: int) -> tuple[Level, ...]:
    """Levels 1 to `count` of the (T, 3) triangles. They are cached, and shared: change none.

    Raises:
        ValueError: The triangles are not a consistently wound manifold.
    """
    topology = triangles.astype(np.int64).tobytes()
    return tuple(_level(topology, depth) for depth in range(1, count + 1))


def refine_corners(corner_values: Floats) -> Floats:
    """(4 T, 3, K) values at the next level's corners, linear within each of (T, 3, K)."""
    midpoints = (corner_values + np.roll(corner_values, -1, axis=1)) / 2
    points = np.concatenate([corner_values, midpoints], axis=1)
    return points[:, CHILDREN].reshape(-1, *corner_values.shape[1:])


def displaced(control: Floats, levels: Sequence[Level], detail: Sequence[Floats]) -> Floats:
    """(V, 3) vertices of the last level, from the (N, 3) control vertices.

    `detail[k]` is an offset along the normal for every vertex of `levels[k]`. Levels beyond the
    detail are smooth, and detail beyond the levels is left out.
    """
    stages = list(refinements(control, levels, detail))
    return stages[-1][1] if stages else control


def refinements(
    control: Floats, levels: Sequence[Level], detail: Sequence[Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """The stages of `displaced`: each level's vertices before its detail, and after."""
    vertices = control
    for depth, level in enumerate(levels):
        vertices = smooth = level.refine @ vertices
        if depth < len(detail):
            vertices = surface_normals(smooth, level.triangles)
            vertices *= detail[depth][:, None]
            vertices += smooth
        yield smooth, vertices


def surface_normals(vertices: Floats, triangles: Ints) -> Floats:
    """(N, 3) the result of `mesh.vertex_normals`, compiled for work that is done every frame."""
    normals = np.zeros((len(vertices), 3))
    vertices = np.require(vertices, float, ["C", "W"])
    _fill_normals(vertices, np.require(triangles, np.int64, ["C", "W"]), normals)
    return normals


@lru_cache(maxsize=8)
def _level(topology: bytes, depth: int) -> Level:
    coarser: Ints = np.frombuffer(topology, np.int64).reshape(-1, 3)
    if depth > 1:
        coarser = _level(topology, depth - 1).triangles
    edges, sides = unique_edges(coarser)
    refine = butterfly_matrix(coarser, edges, sides)
    points = np.hstack([coarser, refine.shape[1] + sides])
    return Level(refine, np.ascontiguousarray(points[:, CHILDREN].reshape(-1, 3)), edges)


@kernel
def _fill_normals(vertices: Floats, triangles: Ints, normals: Floats) -> None:
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        x, y, z = vertices[a, 0], vertices[a, 1], vertices[a, 2]
        ux, uy, uz = vertices[b, 0] - x, vertices[b, 1] - y, vertices[b, 2] - z
        vx, vy, vz = vertices[c, 0] - x, vertices[c, 1] - y, vertices[c, 2] - z
        for corner in (a, b, c):
            normals[corner, 0] += uy * vz - uz * vy
            normals[corner, 1] += uz * vx - ux * vz
            normals[corner, 2] += ux * vy - uy * vx
    for v in range(len(normals)):
        x, y, z = normals[v, 0], normals[v, 1], normals[v, 2]
        squared = x * x + y * y + z * z
        if squared > 0:
            scale = 1 / np.sqrt(squared)
            normals[v, 0], normals[v, 1], normals[v, 2] = x * scale, y * scale, z * scale

"""A displaced subdivision surface: refine, then move along the normals (Jeong et al. 2002).

Detail is one number a vertex and level, so it follows the surface wherever the control mesh goes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.mesh.butterfly import butterfly_matrix
from mien.geometry.mesh.operators import unique_edges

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

    def refine_rows(self, rows: Ints, coarser: Floats, finer: Floats) -> None:
        """Write these rows of `refine @ coarser`, for (N, 3) vertices, into the array `finer`."""
        matrix = self.refine
        if coarser.shape != (matrix.shape[1], 3):
            raise ValueError(f"the level refines {matrix.shape[1]} vertices, not {coarser.shape}")
        _refine(matrix.indptr, matrix.indices, matrix.data, rows, _floats(coarser), finer)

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


def refine_corners(values: Floats, times: int = 1) -> Floats:
    """Values at the corners so many levels down, linear within each of (T, 3, K) triangles."""
    for _ in range(times):
        points = np.concatenate([values, (values + np.roll(values, -1, axis=1)) / 2], axis=1)
        values = points[:, CHILDREN].reshape(-1, *values.shape[1:])
    return values


def displaced(control: Floats, levels: Sequence[Level], detail: Sequence[Floats]) -> Floats:
    """(V, 3) vertices of the last level, from the (N, 3) control vertices.

    `detail[k]` is an offset along the normal for every vertex of `levels[k]`. Levels beyond the
    detail are smooth, and detail beyond the levels is left out. With no detail, any (N, ...)
    values may stand for the vertices.
    """
    stages = list(refinements(control, levels, detail))
    return stages[-1][1] if stages else control


def refinements(
    control: Floats, levels: Sequence[Level], detail: Sequence[Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """The stages of `displaced`: each level's vertices before its detail, and after."""
    vertices = control
    for depth, level in enumerate(levels):
        if depth < len(detail):
            rows = np.arange(level.refine.shape[0])
            smooth = np.empty((len(rows), 3))
            level.refine_rows(rows, vertices, smooth)
            vertices = np.empty_like(smooth)
            displace_rows(rows, smooth, level.triangles, detail[depth], vertices, vertices)
        else:
            vertices = smooth = level.refine @ vertices
        yield smooth, vertices


def displace_rows(
    rows: Ints, smooth: Floats, triangles: Ints, detail: Floats, normals: Floats, vertices: Floats
) -> None:
    """Write these rows of `vertices`: those of `smooth`, moved by (V,) detail along its normals.

    The (T, 3) triangles must hold all that meet at those rows. `normals` is room to work in, and
    may be `vertices` itself if the rows are all of them. Those three arrays are (V, 3) float64.
    """
    if len(detail) != len(smooth):
        raise ValueError(f"there is detail for {len(detail)} vertices, not {len(smooth)}")
    _fill_normals(smooth, triangles, rows, normals)
    _offset(smooth, normals, _floats(detail), rows, vertices)


def surface_normals(vertices: Floats, triangles: Ints) -> Floats:
    """(N, 3) the result of `vertex_normals`, compiled for work that is done every frame."""
    normals, rows = np.empty((len(vertices), 3)), np.arange(len(vertices))
    _fill_normals(_floats(vertices), np.require(triangles, np.int64, ["C", "W"]), rows, normals)
    return normals


def _floats(values: Floats) -> Floats:
    return np.require(values, float, ["C", "W"])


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
def _refine(
    starts: Ints, columns: Ints, weights: Floats, rows: Ints, coarser: Floats, finer: Floats
) -> None:
    # Here and below, an unsigned index spares the check for counting from the end.
    for i in range(len(rows)):
        row, x, y, z = np.uint64(rows[i]), 0.0, 0.0, 0.0
        entry, end = np.uint64(starts[row]), np.uint64(starts[row + np.uint64(1)])
        while entry < end:
            parent, weight = np.uint32(columns[entry]), weights[entry]
            x += weight * coarser[parent, 0]
            y += weight * coarser[parent, 1]
            z += weight * coarser[parent, 2]
            entry += np.uint64(1)
        finer[row, 0], finer[row, 1], finer[row, 2] = x, y, z


@kernel
def _fill_normals(vertices: Floats, triangles: Ints, rows: Ints, normals: Floats) -> None:
    for i in range(len(rows)):
        v = np.uint64(rows[i])
        normals[v, 0] = normals[v, 1] = normals[v, 2] = 0.0
    for t in range(len(triangles)):
        a, b, c = np.uint64(triangles[t, 0]), np.uint64(triangles[t, 1]), np.uint64(triangles[t, 2])
        x, y, z = vertices[a, 0], vertices[a, 1], vertices[a, 2]
        ux, uy, uz = vertices[b, 0] - x, vertices[b, 1] - y, vertices[b, 2] - z
        vx, vy, vz = vertices[c, 0] - x, vertices[c, 1] - y, vertices[c, 2] - z
        x, y, z = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        for corner in (a, b, c):
            normals[corner, 0] += x
            normals[corner, 1] += y
            normals[corner, 2] += z
    for i in range(len(rows)):
        v = np.uint64(rows[i])
        x, y, z = normals[v, 0], normals[v, 1], normals[v, 2]
        squared = x * x + y * y + z * z
        if squared > 0:
            scale = 1 / math.sqrt(squared)
            normals[v, 0], normals[v, 1], normals[v, 2] = x * scale, y * scale, z * scale


@kernel
def _offset(smooth: Floats, normals: Floats, detail: Floats, rows: Ints, vertices: Floats) -> None:
    for i in range(len(rows)):
        v = np.uint64(rows[i])
        for axis in range(3):
            vertices[v, axis] = normals[v, axis] * detail[v] + smooth[v, axis]

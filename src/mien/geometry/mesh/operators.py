"""Normals, edges and operators of a triangle mesh: (N, 3) vertices and (T, 3) triangles."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mien.compute.arrays import Bools, Floats, Ints


def unit(vectors: Floats) -> Floats:
    """Vectors along the last axis scaled to length one. A zero vector stays zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    scaled: Floats = vectors / np.maximum(lengths, np.finfo(lengths.dtype).tiny)
    return scaled


def area_vectors(vertices: Floats, triangles: Ints) -> Floats:
    """(T, 3) normals of counter-clockwise triangles, each as long as its triangle's area."""
    a, b, c = (vertices.take(corner, axis=0) for corner in triangles.T)
    return np.cross(b - a, c - a) / 2


def sum_at_vertices(values: Floats, triangles: Ints, count: int) -> Floats:
    """(count, K) sums over each vertex's triangles of (T, K) values."""
    corners = triangles.ravel()
    return np.stack([np.bincount(corners, np.repeat(v, 3), count) for v in values.T], axis=1)


def vertex_normals(vertices: Floats, triangles: Ints) -> Floats:
    """(N, 3) area-weighted unit normals."""
    return unit(sum_at_vertices(area_vectors(vertices, triangles), triangles, len(vertices)))


def vertex_areas(vertices: Floats, triangles: Ints) -> Floats:
    """(N,) areas: a third of each triangle goes to each of its corners."""
    areas = np.linalg.norm(area_vectors(vertices, triangles), axis=1, keepdims=True)
    return sum_at_vertices(areas / 3, triangles, len(vertices))[:, 0]


def unique_edges(triangles: Ints) -> tuple[Ints, Ints]:
    """(E, 2) sorted edges, and (T, 3) the edge that runs from each corner to the next."""
    starts, ends = triangles.astype(np.int64), np.roll(triangles, -1, axis=1).astype(np.int64)
    count = int(triangles.max()) + 1
    keys = np.minimum(starts, ends) * count + np.maximum(starts, ends)
    keys, sides = np.unique(keys, return_inverse=True)
    return np.stack(np.divmod(keys, count), axis=1), sides.reshape(-1, 3)


def boundary_edges(triangles: Ints) -> Ints:
    """(E, 2) the edges that have only one triangle."""
    edges, sides = unique_edges(triangles)
    return edges.compress(np.bincount(sides.ravel()) == 1, axis=0)


def boundary_vertices(triangles: Ints, count: int) -> Bools:
    """(count,) those on a boundary edge."""
    return np.bincount(boundary_edges(triangles).ravel(), minlength=count) > 0


def component_labels(edges: Ints, count: int) -> Ints:
    """(count,) the connected component of each node, in a graph of (E, 2) edges."""
    graph = sparse.coo_array((np.ones(len(edges)), tuple(edges.T)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def edge_differences(edges: Ints, count: int) -> sparse.csr_array:
    """(E, count) operator that gives each edge's first end less its second."""
    signs, starts = np.tile([1.0, -1.0], len(edges)), np.arange(0, edges.size + 1, 2)
    return sparse.csr_array((signs, edges.flatten(), starts), shape=(len(edges), count))


def graph_laplacian(edges: Ints, count: int, weights: Floats | None = None) -> sparse.csr_array:
    """(count, count) positive semi-definite Laplacian, with (E,) edge weights or all ones."""
    differences = edge_differences(edges, count)
    weighted = differences if weights is None else sparse.diags_array(weights) @ differences
    return sparse.csr_array(differences.T @ weighted)

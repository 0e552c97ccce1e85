import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import laplacian

from mien.geometry.mesh.operators import (
    area_vectors,
    graph_laplacian,
    unique_edges,
    unit,
    vertex_areas,
    vertex_normals,
)

BALL = trimesh.creation.icosphere(2)
VERTICES, TRIANGLES = np.array(BALL.vertices), np.array(BALL.faces)


def test_unit_leaves_zero_alone():
    assert_allclose(unit(np.array([[3.0, 0, 4], [0, 0, 0]])), [[0.6, 0, 0.8], [0, 0, 0]])


def test_areas_and_normals_are_trimeshs():
    assert_allclose(
        area_vectors(VERTICES, TRIANGLES), BALL.face_normals * BALL.area_faces[:, None], atol=1e-12
    )
    assert vertex_areas(VERTICES, TRIANGLES).sum() == pytest.approx(BALL.area)


def test_a_spheres_normals_point_from_its_centre():
    assert_allclose(vertex_normals(VERTICES, TRIANGLES), VERTICES, atol=0.03)


def test_edges_obey_euler_and_run_from_each_corner_to_the_next():
    edges, sides = unique_edges(TRIANGLES)
    assert len(VERTICES) - len(edges) + len(TRIANGLES) == 2
    assert_array_equal(edges[sides].reshape(-1, 2), BALL.edges_sorted)


def test_the_weighted_laplacian_is_scipys():
    edges = unique_edges(TRIANGLES)[0]
    weights, adjacency = np.arange(1.0, len(edges) + 1), np.zeros((len(VERTICES),) * 2)
    adjacency[tuple(edges.T)] = weights
    found = graph_laplacian(edges, len(VERTICES), weights).toarray()
    assert_allclose(found, laplacian(adjacency + adjacency.T))

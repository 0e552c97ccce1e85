import igl
import numpy as np
import trimesh
from numpy.testing import assert_allclose

from mien.geometry.spatial.mesh_queries import ambient_visibility, blend_operator, closest_points

CUBE = trimesh.creation.box((2, 2, 2))
VERTICES, TRIANGLES = np.array(CUBE.vertices), np.array(CUBE.faces)


def test_the_nearest_point_of_a_cube_is_the_clipped_point():
    points = np.random.default_rng(0).normal(0, 2, (200, 3))
    points = points[np.abs(points).max(axis=1) > 1]
    owners, weights = closest_points(points, VERTICES, TRIANGLES)
    feet = blend_operator(TRIANGLES[owners], weights, len(VERTICES)) @ VERTICES
    assert_allclose(feet, np.clip(points, -1, 1), atol=1e-9)


def test_ambient_visibility_outside_inside_and_before_a_cube():
    points = np.array([[0.0, 0, 1], [0, 0, 1], [0, 0, 2]])
    normals = np.array([[0.0, 0, 1], [0, 0, -1], [0, 0, -1]])
    form_factor = 4 / np.pi * np.sqrt(0.5) * np.arctan(np.sqrt(0.5))  # Of a facing square.
    found = ambient_visibility(points, normals, VERTICES, TRIANGLES, 2000)
    assert_allclose(found, [1, 0, 1 - form_factor], atol=0.01)


def test_closest_points_are_libigls_even_on_slivers():
    generator = np.random.default_rng(0)
    vertices, points = generator.normal(size=(60, 3)), 2 * generator.normal(size=(500, 3))
    triangles = generator.integers(60, size=(150, 3))  # Some repeat a corner.
    owners, weights = closest_points(points, vertices, triangles)
    feet = np.einsum("nc,ncd->nd", weights, vertices[triangles[owners]])
    wanted = igl.point_mesh_squared_distance(points, vertices, triangles)[0]
    np.testing.assert_allclose(((feet - points) ** 2).sum(axis=1), wanted, atol=1e-12)
    assert weights.min() >= 0

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from mien.geometry.mesh.operators import unit
from mien.geometry.points.surfels import estimate_surfels, sample_triangles
from mien.geometry.transforms import similarity, sphere_directions

BALL = unit(np.random.default_rng(0).normal(size=(5000, 3)))


def test_a_random_spheres_normals_area_and_cover():
    cloud = estimate_surfels(BALL)
    assert np.abs((cloud.normals * cloud.points).sum(axis=1)).min() > 0.99
    assert cloud.areas.sum() == pytest.approx(4 * np.pi, rel=0.05)
    distances, nearest = cloud.nearest(sphere_directions(2000))
    assert np.mean(distances < cloud.radii[nearest]) > 0.99


def test_noise_is_measured():
    generator = np.random.default_rng(0)
    points = np.column_stack([generator.random((3000, 2)), generator.normal(0, 0.002, 3000)])
    assert np.median(estimate_surfels(points).noise) == pytest.approx(0.002, rel=0.1)


def test_outliers_go_and_colours_stay_with_their_points():
    points = np.vstack([BALL, 1.1 * sphere_directions(20), 3 * sphere_directions(30)])
    cloud = estimate_surfels(points, (points > 0).astype(np.uint8))
    assert_allclose(np.linalg.norm(cloud.points, axis=1), 1)
    assert len(cloud) > 0.99 * len(BALL)
    assert_array_equal(cloud.colors, cloud.points > 0)


def test_moving_and_thinning_keep_the_surface():
    cloud = estimate_surfels(BALL)
    moved = cloud.moved(similarity(Rotation.from_rotvec([1, 2, 3]).as_matrix(), 2)).thinned(1000)
    assert len(moved) == 1000
    assert_allclose(np.abs((moved.normals * moved.points).sum(axis=1)), 2, rtol=0.01)
    assert moved.areas.sum() == pytest.approx(4 * cloud.areas.sum(), rel=0.03)


def test_triangles_are_sampled_by_area_and_evenly():
    vertices = np.array([[0.0, 0, 0], [1, 0, 0], [0, 2, 0], [-3, 0, 0]])
    triangles = np.array([[0, 1, 2], [0, 2, 3]])
    cloud, owners, weights = sample_triangles(vertices, triangles, 4000)
    assert np.bincount(owners).tolist() == [1000, 3000]
    assert weights.min() >= 0
    assert_allclose(cloud.points.mean(axis=0), (-2 / 3, 2 / 3, 0), atol=0.005)
    assert_allclose(cloud.normals, np.tile([0, 0, 1], (4000, 1)))
    assert cloud.areas.sum() == pytest.approx(4)

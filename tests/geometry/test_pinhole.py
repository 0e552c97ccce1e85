import numpy as np
from scipy.spatial.transform import Rotation

from mien.geometry.pinhole import Pinhole, triangulate

POINTS = np.random.default_rng(0).uniform(-0.1, 0.1, (20, 3))


def camera(yaw, distance=0.5):
    axes = Rotation.from_euler("y", -yaw, degrees=True).as_matrix()
    return Pinhole(axes, np.array([0.0, 0.0, -distance]), 1000.0, np.array([400.0, 300.0]))


def test_a_point_half_way_to_the_camera_looks_twice_as_far_out():
    places = camera(0).project(np.array([(0.05, 0.02, 0.0), (0.05, 0.02, 0.25)]))
    np.testing.assert_allclose(places, [(500, 260), (600, 220)])


def test_slopes_are_the_derivatives_of_the_projection():
    lens = camera(30).moved(np.array([0.1, 0.2, 0.3, 0.01, 0.02, 0.1]))
    steps = [lens.project(POINTS + d) - lens.project(POINTS - d) for d in 1e-6 * np.eye(3)]
    np.testing.assert_allclose(lens.slopes(POINTS), np.stack(steps, axis=-1) / 2e-6, atol=1e-3)


def test_two_close_views_give_the_points_back_despite_perspective():
    cameras = [camera(0, 0.4), camera(85, 0.7)]
    places = np.array([each.project(POINTS) for each in cameras])
    np.testing.assert_allclose(triangulate(cameras, places, 0 * POINTS), POINTS, atol=1e-6)


def test_a_hidden_point_is_the_nearest_on_its_ray_to_the_guess():
    places = np.array([[(400.0, 300.0)], [(np.nan, np.nan)]])
    found = triangulate([camera(0), camera(90)], places, np.array([(0.02, 0.01, 0.07)]))
    np.testing.assert_allclose(found, [(0, 0, 0.07)], atol=1e-6)

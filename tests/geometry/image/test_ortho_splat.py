import numpy as np
from numpy.testing import assert_allclose

from mien.geometry.image.ortho_splat import splat, unhidden
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import similarity, sphere_directions

POINTS = sphere_directions(20_000)
COLORS = (255 * (POINTS > 0)).astype(np.uint8)
BALL = Surfels(POINTS, POINTS, np.full(len(POINTS), 0.035), np.zeros(len(POINTS)), COLORS)
VIEW = similarity(np.eye(3), 0.8)


def test_a_sphere_has_its_depth_normals_and_outline():
    picture = splat(BALL, VIEW, 64)
    x, y = np.meshgrid(np.linspace(-63, 63, 64) / 64, np.linspace(63, -63, 64) / 64)
    inside = np.hypot(x, y) < 0.7
    surface = np.column_stack([x[inside], y[inside], np.sqrt(0.64 - (x**2 + y**2)[inside])])
    assert_allclose(picture.depth[inside], surface[:, 2], atol=0.005)
    assert_allclose(picture.normals[inside], surface / 0.8, atol=0.03)
    assert np.isnan(picture.depth[np.hypot(x, y) > 0.85]).all()


def test_right_is_x_the_top_is_y_and_the_near_side_hides_the_far():
    colors = splat(BALL, VIEW, 64).colors
    assert_allclose(colors[[20, 20, 44], [44, 20, 44]], [[1, 1, 1], [0, 1, 1], [1, 0, 1]])


def test_the_sign_of_the_normals_does_not_matter():
    inverted = Surfels(POINTS, -POINTS, BALL.radii, BALL.noise)
    assert_allclose(splat(inverted, VIEW, 32).normals, splat(BALL, VIEW, 32).normals)


def test_the_far_side_is_hidden():
    shown = unhidden(BALL, BALL, VIEW, 64, 0.06)
    assert shown[POINTS[:, 2] > 0.5].all()
    assert not shown[POINTS[:, 2] < -0.3].any()

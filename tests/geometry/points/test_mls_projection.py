import numpy as np
from numpy.testing import assert_allclose

from mien.geometry.points.mls_projection import project_along_normals
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import sphere_directions

POINTS, RAYS = sphere_directions(4000), sphere_directions(50)


def cloud_of(points, normals):
    return Surfels(points, normals, np.full(len(points), 0.08), np.zeros(len(points)))


def test_the_height_of_a_sphere_has_no_bias_from_its_curvature():
    heights = project_along_normals(cloud_of(POINTS, POINTS), 0.97 * RAYS, RAYS, 24, 0.3)
    assert_allclose(heights.offsets, 0.03, atol=5e-4)
    assert_allclose(heights.support, 1)


def test_a_nearer_sheet_that_faces_away_is_ignored():
    shell = cloud_of(np.vstack([POINTS, 0.96 * POINTS]), np.vstack([POINTS, -POINTS]))
    assert_allclose(
        project_along_normals(shell, 0.97 * RAYS, RAYS, 48, 0.3).offsets, 0.03, atol=5e-4
    )


def test_there_is_no_support_past_an_edge():
    dome = POINTS[POINTS[:, 2] > 0]
    support = project_along_normals(cloud_of(dome, dome), RAYS, RAYS, 24, 0.5).support
    assert_allclose(support[RAYS[:, 2] > 0.15], 1)
    assert_allclose(support[RAYS[:, 2] < -0.15], 0)

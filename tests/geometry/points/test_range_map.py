import numpy as np

from mien.geometry.points.range_map import Cylinder
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import sphere_directions

CYLINDER = Cylinder(depth=0.5, radius=1.0)
PLACES = np.column_stack([np.linspace(-2, 2, 40), np.linspace(-0.6, 0.6, 40)])


def balls(*radii):
    normals = np.tile(sphere_directions(20_000), (len(radii), 1))
    points = normals * np.repeat(radii, 20_000)[:, None] + (0, 0, 0.5)
    return Surfels(points, normals, np.full(len(points), 0.035), np.zeros(len(points)))


def test_ranges_are_those_of_the_outer_of_two_balls():
    ranges = CYLINDER.ranges(balls(0.75, 1.0), PLACES)
    np.testing.assert_allclose(ranges, np.sqrt(1 - PLACES[:, 1] ** 2), atol=1e-3)
    np.testing.assert_allclose(CYLINDER.places(CYLINDER.points(PLACES, ranges)), PLACES)


def test_a_hole_is_void():
    cloud = balls(1.0)
    ranges = CYLINDER.ranges(cloud[cloud.points[:, 0] < 0], PLACES)
    assert np.isnan(ranges[PLACES[:, 0] > 0.1]).all()
    assert np.isfinite(ranges[PLACES[:, 0] < 0]).all()
    assert np.isnan(CYLINDER.ranges(cloud[np.arange(2)], PLACES)).all()

import numpy as np
from scipy.spatial.transform import Rotation

from mien.geometry.spatial.radial_map import SIDE, heights_over, radial_map_over, radial_map_through
from mien.geometry.transforms import sphere_directions, transform

DIRECTIONS = sphere_directions(20000)
AHEAD = DIRECTIONS[DIRECTIONS[:, 2] > 0.2]


def on_an_egg(directions):
    return directions / np.linalg.norm(directions / (0.8, 1.2, 1.0), axis=1, keepdims=True)


def heights(points, radial_map, placement):
    return heights_over(points, np.zeros(len(points), int), radial_map[None], placement[None])


def test_heights_over_a_moved_ellipsoid():
    placement = np.eye(4)
    placement[:3] = np.c_[Rotation.from_rotvec([0.4, -0.9, 0.2]).as_matrix(), [3, -2, 1]]
    points = transform(on_an_egg(AHEAD) + 0.1 * AHEAD, placement)
    found, up = heights(points, radial_map_through(on_an_egg(DIRECTIONS), 1.0), placement)
    np.testing.assert_allclose(found, 0.1, atol=0.003)
    np.testing.assert_allclose(up, AHEAD @ placement[:3, :3].T, atol=1e-9)


def test_a_raised_radial_map_covers_its_points_and_leaves_the_rest():
    near = AHEAD[:, 2] > 0.99
    radial_map = radial_map_over(np.ones((SIDE, SIDE)), 1.3 * AHEAD[near], 0.1)
    assert heights(1.3 * AHEAD[near], radial_map, np.eye(4))[0].max() < 0.02
    np.testing.assert_allclose(
        heights(AHEAD[AHEAD[:, 2] < 0.8], radial_map, np.eye(4))[0], 0, atol=1e-9
    )

import numpy as np
import pytest
from scipy.spatial import KDTree

from mien.geometry.curves.contour_matching import match_contours

ELL = np.array([[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]], float)
SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]], float)


def at(height, flat):
    return np.c_[flat, np.full(len(flat), height)]


@pytest.mark.parametrize("shape", [ELL, SQUARE])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("start", [0, 1, 3])
def test_a_prism_stays_straight_however_its_top_is_written(shape, way, start):
    top = np.insert(shape, 1, 0.7 * shape[0] + 0.3 * shape[1], axis=0)
    top = np.roll(top, start, axis=0)[::way]
    low, high = match_contours([at(0, shape), at(1, np.vstack([top, top[:1]]))], closed=True)
    assert np.abs(low - high)[:, :2].max() < 0.12
    assert KDTree(high).query(at(1, top))[0].max() < 1e-12


def test_the_corners_of_a_square_lead_to_those_of_a_turned_oblong():
    turn = np.array([[np.cos(0.4), np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])
    oblong = SQUARE * (3, 1) @ turn
    low, high = match_contours([at(0, SQUARE), at(1, np.roll(oblong, 2, axis=0))], closed=True)
    np.testing.assert_allclose(high[:, :2], low[:, :2] * (3, 1) @ turn, atol=1e-12)


def test_open_contours_are_matched_end_to_end():
    low, high = match_contours([at(0, ELL[:4]), at(1, ELL[:4][::-1])], closed=False)
    np.testing.assert_allclose(low[:, :2], high[:, :2])
    np.testing.assert_allclose(low[[0, -1], :2], ELL[[0, 3]])


def test_the_ends_of_an_elbow_are_matched_without_a_twist():
    x, y = SQUARE.T
    start, end = np.c_[5 + x, y, 0 * x], np.c_[0 * x, y, 5 + x]
    low, high = match_contours([start, end[::-1]], closed=True)
    np.testing.assert_allclose(high, low[:, ::-1], atol=1e-12)

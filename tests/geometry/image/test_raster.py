import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from mien.geometry.image.raster import Facing, barycentrics, interpolate, rasterize, rasterize_uv

ONE = np.array([[0, 1, 2]])


def empty(side=16):
    return np.zeros((side, side), np.float32)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 10**6))
def test_texels_lie_where_qhull_finds_them(seed):
    mesh = Delaunay(np.random.default_rng(seed).uniform(-0.2, 1.2, (30, 2)))
    corner_uv = mesh.points[mesh.simplices]
    owners, weights = rasterize_uv(corner_uv, 33)
    centres = (np.dstack(np.meshgrid(np.arange(33), np.arange(33))) + 0.5) / 33
    assert np.array_equal(owners, mesh.find_simplex(centres))
    found = np.einsum("hwc,hwcd->hwd", weights, corner_uv[owners])
    assert found[owners >= 0] == pytest.approx(centres[owners >= 0], abs=1e-5)
    assert not weights[owners < 0].any()


def test_a_sample_on_a_shared_edge_is_drawn_exactly_once():
    grid = Delaunay(np.mgrid[-2:20:3, -2:20:3].reshape(2, -1).T + 0.5)
    projected = np.column_stack([grid.points, np.ones(len(grid.points))])
    counts = sum(rasterize(projected, one[None], empty()) >= 0 for one in grid.simplices)
    assert (counts == 1).all()


def test_crossing_triangles_each_win_where_they_are_nearer():
    x, y = np.array([-40.0, 60, 8]), np.array([-5.0, -5, 90])
    projected = np.column_stack([np.tile(x, 2), np.tile(y, 2), np.r_[100 + x, 116 - x]])
    seen = rasterize(projected, np.arange(6).reshape(2, 3), empty())
    assert (seen[:, :8] == 1).all() and (seen[:, 8:] == 0).all()


def test_a_front_face_is_counter_clockwise_in_the_picture():
    projected = np.array([[1.0, 15, 1], [15, 15, 1], [8, 1, 1]])
    assert rasterize(projected, ONE, empty(), Facing.FRONT).max() == 0
    assert rasterize(projected, ONE, empty(), Facing.BACK).max() == -1


@pytest.mark.parametrize("corner", [(np.nan, 1, 1), (np.inf, 1, 1), (8, -np.inf, 1), (8, 1, 0)])
def test_a_corner_that_is_nowhere_or_behind_draws_nothing(corner):
    projected = np.array([[1.0, 15, 1], [15, 15, 1], corner])
    assert rasterize(projected, ONE, empty()).max() == -1


def test_weights_undo_perspective():
    points, weights = np.array([[0.0, 0, 1], [3, 0, 4], [0, 2, 9]]), np.array([[0.2, 0.3, 0.5]])
    projected = np.column_stack([points[:, :2] / points[:, 2:], 1 / points[:, 2]])
    inside = weights @ points
    found = barycentrics(projected, ONE, inside[:, :2] / inside[:, 2:])
    assert interpolate(points, ONE, found) == pytest.approx(inside, abs=1e-5)

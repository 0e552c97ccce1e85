import igl
import numpy as np
import trimesh
from toy_head import globe

from mien.geometry.mesh.decimation import decimated
from mien.head import Part


def reduced(vertices, triangles, most):
    welded = Part(vertices, triangles, vertices[:, :2], {}).welded
    return decimated(vertices, triangles, welded, most)


def test_a_ball_with_a_seam_stays_closed_round_and_mapped():
    ball, triangles, uv = globe(50, 100)
    fewer = reduced(ball, triangles, 1500)
    assert 1490 <= len(fewer) <= 1500
    assert trimesh.Trimesh(ball, fewer).is_volume
    assert igl.point_mesh_squared_distance(ball, ball, fewer)[0].max() < 0.015**2
    assert np.ptp(uv[fewer, 0], axis=1).max() < 0.5  # No triangle reaches over the seam.


def test_a_square_keeps_its_outline_and_its_charts():
    grid, triangles = igl.triangulated_grid(31, 31)
    halves = grid[triangles, 0].mean(axis=1) > 0.5
    vertices = np.c_[np.vstack([grid, grid]), np.zeros(2 * len(grid))]
    fewer = reduced(vertices, triangles + len(grid) * halves[:, None], 100)
    assert len(fewer) <= 100
    areas = igl.doublearea(vertices[:, :2].copy(), fewer) / 2
    assert (areas > 0).all()
    np.testing.assert_allclose(np.bincount(fewer[:, 0] // len(grid), areas), 0.5)


def test_loose_triangles_are_all_kept():
    vertices = np.random.default_rng(0).random((30, 3))
    assert len(reduced(vertices, np.arange(30).reshape(-1, 3), 2)) == 10


def test_poses_and_locks_keep_vertices_that_a_flat_sheet_would_lose():
    x, y = np.mgrid[:9, :9].reshape(2, -1)
    flat, rows = np.c_[x, y, 0 * x].astype(float), np.arange(81)
    cells = rows[(x < 8) & (y < 8), None]
    triangles = np.vstack([cells + np.array([0, 9, 10]), cells + np.array([0, 10, 1])])
    peak = rows == 30
    assert 30 not in decimated(flat, triangles, rows, 16)
    assert 30 in decimated(flat, triangles, rows, 16, locked=peak)
    assert 30 in decimated(flat, triangles, rows, 16, poses=[flat + np.outer(peak, (0, 0, 3))])

import numpy as np
import pytest

from mien.geometry.mesh.displaced_subdivision import build_levels, refine_corners
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.quads import control_corners, quad_corners

INDEX = np.arange(20).reshape(4, 5)
POINTS = np.column_stack([INDEX.ravel() % 5, INDEX.ravel() // 5]).astype(float)
GRID = lattice_triangles(INDEX, closed=False)


@pytest.mark.parametrize("level", [0, 1, 2, 3])
def test_a_subdivided_grid_is_a_grid_of_squares(level):
    turns = np.random.default_rng(0).integers(3, size=(len(GRID), 1))
    control = np.take_along_axis(GRID, (turns + np.arange(3)) % 3, axis=1)
    triangles = build_levels(control, level)[-1].triangles if level else control
    places = refine_corners(POINTS[control], level)
    quads, left = quad_corners(triangles, places)
    assert (len(quads), len(left)) == (12 * 4**level, 0)
    corners = places.reshape(-1, 2)[quads] @ [1, 1j]
    sides = np.roll(corners, -1, axis=1) - corners
    np.testing.assert_allclose(abs(sides), 0.5**level)
    np.testing.assert_allclose(np.roll(sides, -1, axis=1), 1j * sides)
    np.testing.assert_array_equal(triangles.ravel()[control_corners(triangles)], control)


def test_the_fan_about_a_pole_stays_triangles():
    triangles = lattice_triangles(np.vstack([np.full(5, 20), INDEX]), closed=True)
    quads, left = quad_corners(triangles, np.zeros((len(triangles), 3, 2)))
    assert (len(quads), len(left)) == (15, 5)
    assert (triangles.ravel()[left] == 20).any(axis=1).all()


def test_no_quad_crosses_a_seam():
    uv = POINTS[GRID]
    uv[6] += 0.5
    assert (quad_corners(GRID, uv)[1][:, 0] // 3).tolist() == [6, 7]


@pytest.mark.parametrize("count", [0, 1, len(GRID)])
def test_triangles_in_no_order_stay_triangles(count):
    triangles = np.random.default_rng(0).permutation(GRID)[:count]
    quads, left = quad_corners(triangles, POINTS[triangles])
    assert (len(quads), len(left)) == (0, count)

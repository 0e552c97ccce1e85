import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from mien.surfaces.loft.comparing import compare
from mien.surfaces.loft.holes import mended
from mien.surfaces.loft.lofting import loft_stack
from mien.surfaces.loft.meshing import loft_mesh
from mien.surfaces.loft.spans import spans_at
from mien.surfaces.loft.stack import Stack

HEIGHTS = np.arange(41.0)
ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
RIPPLES = 20 + np.sin(HEIGHTS / 3.3)


def turned(profile, void=np.s_[:0]):
    radii = np.tile(profile[:, None], len(ANGLES))
    radii[void] = np.nan
    offsets = radii[..., None] * np.c_[np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES]
    return Stack(HEIGHTS, HEIGHTS[:, None] * [0, 0, 1], offsets, np.isfinite(radii), True, "z")


def figures(stack, slopes="averaged", n=None):
    return {row["method"]: row for row in compare(loft_stack(stack, 10, slopes, n), slopes, n)}


def test_least_squares_finds_the_n_that_made_a_surface():
    v = HEIGHTS % 10 / 10
    steps = 20 + 5 * (HEIGHTS // 10 + 5 * v**2 / (5 * v**2 + (1 - v) ** 2))
    np.testing.assert_allclose(loft_stack(turned(steps), 10, "null", None).biases[:4], 4, rtol=0.02)


def test_slopes_keep_a_cone_straight_where_null_scaling_makes_waves():
    rows = figures(turned(10 + HEIGHTS / 2))
    assert rows["averaged slopes"]["rms"] < 1e-12 > rows["one-sided slopes"]["rms"]
    assert rows["averaged slopes, n fitted"]["rms"] < 1e-3
    assert rows["null scaling"]["rms"] > 0.3


@pytest.mark.parametrize(("slopes", "kink"), [("averaged", 0), ("null", 0), ("one-sided", 0.02)])
def test_only_one_sided_slopes_leave_a_kink(slopes, kink):
    loft = loft_stack(turned(20 + HEIGHTS**2 / 100), 10, slopes, None)
    spans = spans_at(loft.stack, loft.keys, 20 + np.array([-1e-5, 0, 1e-5]), np.ones((3, 1), bool))
    assert np.diff(loft.offsets(spans)[:, 0], 2)[0] / 1e-5 == pytest.approx(kink, abs=1e-4)


def test_the_other_methods_are_numpys_and_scipys():
    rows, kept = figures(turned(RIPPLES)), (HEIGHTS[::10], RIPPLES[::10])
    for name, curve in {
        "linear": np.interp(HEIGHTS, *kept),
        "cubic Hermite": CubicHermiteSpline(*kept, np.gradient(RIPPLES)[::10])(HEIGHTS),
    }.items():
        assert rows[name]["rms"] == pytest.approx(np.sqrt(((curve - RIPPLES) ** 2).sum() / 36))


def test_slopes_and_fitted_values_count_as_data():
    kept = {name: 41 * row["data_kept"] for name, row in figures(turned(RIPPLES)).items()}
    assert kept["linear"] == kept["null scaling"] == pytest.approx(5)
    assert kept["averaged slopes"] == kept["cubic Hermite"] == pytest.approx(10)
    assert kept["averaged slopes, n fitted"] == pytest.approx(14)
    assert 13 <= kept["cubic spline, as much data"] <= 14.001


def test_a_loft_reaches_the_rim_of_a_large_void_and_leaves_it_open():
    stack = mended(turned(10 + HEIGHTS / 2, np.s_[13:27, 5:20]))
    mesh = loft_mesh(loft_stack(stack, 10, "averaged", 0))
    np.testing.assert_allclose(mesh.points, stack.points[stack.measured], atol=1e-12)
    assert len(mesh.points) == 41 * 48 - 14 * 15


def test_a_cliff_stays_sharp_and_its_rims_count_as_data():
    rows = figures(turned(10 + HEIGHTS / 2 + 30 * (HEIGHTS > 14)))
    assert rows["averaged slopes"]["rms"] < 1e-12 > rows["cubic spline"]["rms"]
    assert rows["linear"]["data_kept"] == pytest.approx(7 / 41)


def test_a_small_hole_on_a_kept_contour_is_closed_but_is_not_measured():
    stack = mended(turned(10 + HEIGHTS / 2, np.s_[19:22, [47, 0]]))
    points = loft_mesh(loft_stack(stack, 10, "averaged", None)).points
    assert len(points) == 41 * 48 == stack.measured.sum() + 6
    np.testing.assert_allclose(np.hypot(*points.T[:2]), 10 + points[:, 2] / 2, atol=0.4)

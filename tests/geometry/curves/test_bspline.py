import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline, NdBSpline

from mien.geometry.curves.bspline import Curve, Surface, clamped, greville, lattice

SPANS = st.lists(st.floats(0.05, 1), min_size=1, max_size=12)


def knots_of(spans):
    ends = np.cumsum([0, *spans])
    return clamped(ends / ends[-1])


def flat(knots_u, knots_v):
    u, v = np.meshgrid(greville(knots_u), greville(knots_v), indexing="ij")
    return Surface(knots_u, knots_v, np.stack([u, v, 0 * u], axis=-1))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(SPANS, SPANS)
def test_points_and_tangents_are_scipys_at_knots_and_ends_too(down, across):
    knots, generator = (knots_of(down), knots_of(across)), np.random.default_rng(0)
    net = generator.normal(0, 100, (len(down) + 3, len(across) + 3, 3))
    uv = np.vstack([generator.random((50, 2)), np.stack(np.meshgrid(*knots), -1).reshape(-1, 2)])
    surface, theirs = Surface(*knots, net), NdBSpline(knots, net, 3)
    np.testing.assert_allclose(surface(uv), theirs(uv), rtol=0, atol=1e-9)
    slopes = [theirs(uv, nu=order) for order in ((1, 0), (0, 1))]
    np.testing.assert_allclose(surface.tangents(uv), slopes, rtol=0, atol=1e-9)


def test_greville_points_make_a_plane_that_does_not_bend():
    surface, uv = flat(knots_of([1, 3, 2]), knots_of([2, 1, 1, 5])), lattice(5, 7)
    np.testing.assert_allclose(surface(uv)[:, :2], uv, atol=1e-12)
    np.testing.assert_allclose(surface.normals(uv), np.tile((0, 0, 1), (35, 1)), atol=1e-12)
    net = surface.control_points.reshape(-1, 3)
    assert np.abs(surface.bending() @ net).max() < 1e-9 < np.abs(surface.bending() @ net**2).max()


def test_a_point_on_a_normal_finds_its_foot():
    plane = flat(knots_of([1] * 5), knots_of([1] * 6))
    x, y, _ = plane.control_points.reshape(-1, 3).T
    surface, uv = plane.with_points(np.column_stack([x, y, x * x - y * x])), lattice(6, 6)
    points = surface(uv) + 0.01 * surface.normals(uv)
    np.testing.assert_allclose(surface.nearest(points, 0.01 + 0.98 * uv), uv, atol=1e-5)


def test_a_curve_through_a_cubic_is_that_cubic_both_ways():
    t = np.linspace(0, 1, 30)
    points = np.column_stack([t**3 - t, 2 * t])
    curve = Curve.through(points, 7)
    assert BSpline(curve.knots, curve.control_points, 3)(t) == pytest.approx(points)
    assert curve.reversed()(t) == pytest.approx(points[::-1])

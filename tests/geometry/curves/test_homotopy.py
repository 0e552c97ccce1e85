import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.geometry.curves.homotopy import (
    Homotopy,
    Sweep,
    cubic_scaling,
    parabolic_scaling,
    rational_blend,
    smooth_blend,
)

HALF = np.array(0.5)
scalings = st.just(parabolic_scaling) | st.builds(
    cubic_scaling, st.floats(0.1, 0.9), st.floats(-2, 2)
)
homotopies = st.builds(Homotopy, st.floats(-0.9, 9), scalings, scalings)


@pytest.mark.parametrize("blend", [rational_blend, smooth_blend])
def test_a_larger_bias_is_nearer_the_far_end(blend):
    np.testing.assert_allclose(blend(np.array([0, 0.5, 1]), 2), [0, 0.75, 1])
    with pytest.raises(ValueError, match="above -1"):
        blend(HALF, -1)


def test_the_cubic_scaling_passes_through_its_point():
    assert cubic_scaling(0.3, 2)(np.array(0.3)) == pytest.approx(0.5)
    assert cubic_scaling(0.5, 1)(np.array(0.2)) == pytest.approx(0.16)
    with pytest.raises(ValueError, match="between 0 and 1"):
        cubic_scaling(1, 1)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.builds(Sweep, homotopies, homotopies, homotopies), st.sampled_from([2, 3]))
def test_both_keys_are_met_with_their_velocities_even_at_the_reference(sweep, axes):
    points, velocities = np.random.default_rng(0).normal(size=(2, 2, 4, axes))
    reference = points[0, 0] = points[1, 1] = points[:, 2] = np.ones(axes)

    def at(fraction):
        return sweep.between(points, velocities, np.array(fraction), reference)

    for key in (0, 1):
        np.testing.assert_allclose(at(key), points[key], atol=1e-12)
        slope = (at(key + 1e-6) - at(key - 1e-6)) / 2e-6
        np.testing.assert_allclose(slope, velocities[key], atol=1e-6)


def test_it_is_the_printed_formula_where_that_has_no_zero_divisor():
    t, (r1, r2), (v1, v2) = 0.3, (2.0, 5.0), (1.5, -4.0)
    blend = 4 * t**2 / (4 * t**2 + (1 - t) ** 2)
    first, second = t * (1 - t) * v1 / r1, -t * (1 - t) * v2 / r2
    printed = (1 - blend) * (1 + first) * r1 + blend * (1 + second) * r2
    ours = Homotopy(3).between(np.array([r1, r2]), np.array([v1, v2]), np.array(t))
    assert ours == pytest.approx(printed)


def test_each_component_has_its_own_blend():
    points, sweep = np.array([[0, 1, 0], [-4, 5, 4]]), Sweep(Homotopy(2), axial=Homotopy(-2 / 3))
    np.testing.assert_allclose(sweep.between(points, 0 * points, HALF, np.zeros(3)), [-2, 4, 1])

import numpy as np
import pytest

from mien.geometry.solvers.moving_least_squares import moving_least_squares

POLYNOMIALS = {
    0: lambda p: np.full(len(p), 2.5),
    1: lambda p: 1 + 2 * p[:, 0] - 3 * p[:, -1],
    2: lambda p: 1 - p[:, 0] + 4 * p[:, 0] * p[:, -1] - 2 * p[:, -1] ** 2,
    3: lambda p: p[:, 0] ** 2 * p[:, -1] - p[:, -1] ** 3 + p[:, 0],
}


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("degree", POLYNOMIALS)
def test_polynomials_of_its_degree_come_back_exactly(degree, dimensions):
    sites, points = np.random.default_rng(0).uniform(-1, 1, (2, 60, dimensions))
    exact = POLYNOMIALS[degree]
    fit = moving_least_squares(sites, exact(sites), points, degree=degree, softness=0.3)
    np.testing.assert_allclose(fit, exact(points), atol=1e-9)


def test_each_point_has_the_weighted_fit_that_numpy_finds():
    sites, values = np.random.default_rng(1).random((2, 20))
    weights = 1 / ((sites - 0.4) ** 2 + 0.1**2)
    expected = np.polyval(np.polyfit(sites, values, 2, w=np.sqrt(weights)), 0.4)
    fit = moving_least_squares(sites[:, None], values, np.array([[0.4]]), degree=2, softness=0.1)
    assert fit == pytest.approx([expected])


def test_with_little_softness_it_passes_through_the_values():
    random = np.random.default_rng(2)
    sites, values = random.random((30, 2)), random.random(30)
    fit = moving_least_squares(sites, values, sites, degree=1, softness=1e-5)
    np.testing.assert_allclose(fit, values, atol=1e-4)

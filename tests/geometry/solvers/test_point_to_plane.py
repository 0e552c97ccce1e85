import numpy as np
from scipy import sparse

from mien.geometry.mesh.operators import unit
from mien.geometry.solvers.point_to_plane import DistanceTerms

RANDOM = np.random.default_rng(0)
TERMS = DistanceTerms(
    sparse.csr_array(RANDOM.random((40, 9)) * (RANDOM.random((40, 9)) < 0.3)),
    RANDOM.normal(size=(40, 3)),
    unit(RANDOM.normal(size=(40, 3))),
    RANDOM.random(40) + 1,
    RANDOM.random(40),
)


def energy(step):
    left = TERMS.gaps - TERMS.places @ step
    across = (left * TERMS.normals).sum(axis=1) ** 2
    return TERMS.across @ across + TERMS.along @ ((left**2).sum(axis=1) - across)


def test_resistance_and_pulls_are_the_energy():
    step = RANDOM.normal(size=(9, 3))
    change = (step * (TERMS.resistance(step) - 2 * TERMS.pulls)).sum()
    np.testing.assert_allclose(change, energy(step) - energy(0 * step))


def test_the_equations_in_a_basis_are_the_energy():
    basis, amounts = RANDOM.normal(size=(5, 9, 3)), RANDOM.normal(size=5)
    matrix, right = TERMS.in_basis(basis)
    step = np.tensordot(amounts, basis, 1)
    change = amounts @ (matrix @ amounts - 2 * right)
    np.testing.assert_allclose(change, energy(step) - energy(0 * step), rtol=1e-5)

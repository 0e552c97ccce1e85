import numpy as np
from numpy.testing import assert_allclose
from scipy import sparse

from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.solvers.sparse_solve import conjugate_gradients, diffuse, factor

CHAIN = graph_laplacian(np.column_stack([np.arange(10), np.arange(1, 11)]), 11)
MATRIX = CHAIN + sparse.eye_array(11)
RIGHT = np.random.default_rng(0).normal(size=(11, 3))
SOLUTION = np.linalg.solve(MATRIX.toarray(), RIGHT)


def test_solves_for_one_column_or_many():
    assert_allclose(factor(MATRIX)(RIGHT), SOLUTION)
    assert_allclose(factor(MATRIX)(RIGHT[:, 1]), SOLUTION[:, 1])


def test_a_chain_held_at_its_ends_is_straight_whatever_lies_between():
    values, confidence = np.array([0.0, *[99] * 9, 10]), np.array([1e9, *[0] * 9, 1e9])
    assert_allclose(diffuse(values, confidence, CHAIN), np.arange(11), atol=1e-6)


def test_conjugate_gradients_take_one_step_with_an_exact_preconditioner():
    found = conjugate_gradients(MATRIX.dot, RIGHT[:, 0], np.zeros(11), factor(MATRIX), 1)
    assert_allclose(found, SOLUTION[:, 0])

"""Smooth fields on a mesh that agree with measurements where there are some."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mien.geometry.arrays import Floats

Solver = Callable[[Floats], Floats]


def factor(matrix: sparse.sparray) -> Solver:
    """A solver for a sparse positive definite matrix, taking (N,) or (N, K) right-hand sides."""
    import qdldl

    factors = qdldl.Solver(sparse.triu(sparse.csc_matrix(matrix), format="csc"), upper=True)

    def solve(right: Floats) -> Floats:
        columns = right.reshape(len(right), -1).T
        return np.stack([factors.solve(c.astype(float)) for c in columns], 1).reshape(right.shape)

    return solve


def diffuse(values: Floats, confidence: Floats, roughness: sparse.sparray) -> Floats:
    """The field `x` that minimises `Σ confidence (x − values)² + xᵀ roughness x`.

    `values` is (N,) or (N, K), and `confidence` is (N,).
    """
    return factor(roughness + sparse.diags_array(confidence))((confidence * values.T).T)


def conjugate_gradients(
    matrix: sparse.sparray, right: Floats, start: Floats, precondition: Solver, steps: int
) -> Floats:
    """The solution after at most so many steps. Callers that iterate anyway need no more."""
    from scipy.sparse.linalg import LinearOperator, cg

    inverse = LinearOperator(matrix.shape, precondition, dtype=float)
    solution: Floats = cg(matrix, right, start, rtol=1e-7, maxiter=steps, M=inverse)[0]
    return solution

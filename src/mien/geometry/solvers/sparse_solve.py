"""Sparse solvers: LDLᵀ factorisation, conjugate gradients, and regularised smoothing on a mesh."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel

Solver = Callable[[Floats], Floats]


def factor(matrix: sparse.sparray) -> Solver:
    """A solver for a sparse positive definite matrix, taking (N,) or (N, K) right-hand sides."""
    import qdldl

    lower, diagonal, order = qdldl.Solver(sparse.csc_matrix(matrix)).factors()
    starts, rows = lower.indptr.astype(np.int64), lower.indices.astype(np.uint32)
    order, diagonal = np.asarray(order), np.asarray(diagonal)

    def solve(right: Floats) -> Floats:
        columns = right.reshape(len(right), -1)
        solution = np.empty(columns.shape)
        for first in range(0, columns.shape[1], 3):
            chosen, three = slice(first, first + 3), np.zeros((len(right), 3))
            width = columns[:, chosen].shape[1]
            three[:, :width] = columns[:, chosen].take(order, axis=0)
            _substitute(starts, rows, lower.data, diagonal, three)
            solution[order, chosen] = three[:, :width]
        return solution.reshape(right.shape)

    return solve


def diffuse(values: Floats, confidence: Floats, roughness: sparse.sparray) -> Floats:
    """The field `x` that minimises `Σ confidence (x − values)² + xᵀ roughness x`.

    `values` is (N,) or (N, K), and `confidence` is (N,).
    """
    return factor(roughness + sparse.diags_array(confidence))((confidence * values.T).T)


def conjugate_gradients(
    product: Solver, right: Floats, start: Floats, precondition: Solver, steps: int
) -> Floats:
    """Solve by preconditioned conjugate gradients, in at most `steps` steps.

    Callers that iterate anyway need no more.

    `product` applies the matrix. All the arrays have one shape, which may be any.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    def flat(operator: Solver) -> LinearOperator:
        shape = (right.size, right.size)
        return LinearOperator(
            shape, lambda v: operator(v.reshape(right.shape)).ravel(), dtype=float
        )

    solution: Floats = cg(
        flat(product), right.ravel(), start.ravel(), rtol=1e-7, maxiter=steps, M=flat(precondition)
    )[0]
    return solution.reshape(right.shape)


@kernel
def _substitute(starts: Ints, rows: Ints, lower: Floats, diagonal: Floats, three: Floats) -> None:
    """Solve L D Lᵀ in place. Three columns cost little more than one, as memory sets the pace."""
    for j in range(len(three)):
        x, y, z = three[j, 0], three[j, 1], three[j, 2]
        for k in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            row, entry = rows[k], lower[k]
            three[row, 0] -= entry * x
            three[row, 1] -= entry * y
            three[row, 2] -= entry * z
    for j in range(len(three) - 1, -1, -1):
        x, y, z = three[j, 0] / diagonal[j], three[j, 1] / diagonal[j], three[j, 2] / diagonal[j]
        for k in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            row, entry = rows[k], lower[k]
            x, y, z = (
                x - entry * three[row, 0],
                y - entry * three[row, 1],
                z - entry * three[row, 2],
            )
        three[j, 0], three[j, 1], three[j, 2] = x, y, z

"""Harmonic interpolation over holes: solve Laplace's equation in the voids among samples."""

import numpy as np
from scipy import sparse

from mien.compute.arrays import Bools, Floats, Ints
from mien.geometry.solvers.sparse_solve import factor


def grid_edges(shape: tuple[int, ...], *, closed: bool = False) -> Ints:
    """(E, 2) neighbours in a grid numbered row by row. `closed` joins its last column and first."""
    index = np.arange(np.prod(shape)).reshape(shape)
    ring = np.hstack([index, index[:, :1]]) if closed else index
    pairs = [(index[:-1], index[1:]), (ring[:, :-1], ring[:, 1:])]
    return np.vstack([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])


def fill_harmonic(
    values: Floats, void: Bools, laplacian: sparse.csr_array, slack: float = 0.0
) -> Floats:
    """Fill the (N,) void of (N,) or (N, K) values harmonically; `slack` draws them towards zero.

    Only the values next to the void are read, so any others may be NaN.
    """
    values = values.copy()
    if void.any():
        values[void] = 0
        rows = laplacian[np.flatnonzero(void)]
        tension = rows[:, np.flatnonzero(void)] + slack * sparse.eye_array(void.sum())
        values[void] = factor(tension)(-(rows @ values))
    return values

"""Moving least squares: a smooth function near scattered values (Lin and Cheng 2013, 8 to 14)."""

from itertools import combinations_with_replacement

import numpy as np

from mien.compute.arrays import Floats


def moving_least_squares(
    sites: Floats, values: Floats, points: Floats, *, degree: int, softness: float, power: int = 1
) -> Floats:
    """(P,) the fit at (P, D) points to (S,) values at (S, D) sites.

    Each point has its own polynomial of that `degree`, fitted with the weights
    `1 / (distance² + softness²) ** power`. Values of such a polynomial come back exactly. The
    work is P × S, and the sites must be spread enough to fix a polynomial.
    """
    # About the point itself, the basis is well conditioned and the fit is its constant term.
    offsets = (sites - points[:, None]) / softness
    weights = (1 + np.einsum("psd,psd->ps", offsets, offsets)) ** -power
    terms = [
        offsets[..., list(axes)].prod(axis=-1)
        for order in range(degree + 1)
        for axes in combinations_with_replacement(range(sites.shape[1]), order)
    ]
    basis = np.stack(terms, axis=1)
    weighted = basis * weights[:, None]
    fits: Floats = np.linalg.solve(weighted @ basis.mT, weighted @ values[:, None])
    return fits[:, 0, 0]

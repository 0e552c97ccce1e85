"""Smooth random values in space. Being solid, they show no seam at a cut in an atlas."""

import math

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.jit import kernel

PERIOD = 64  # Cells after which the noise repeats; a power of two.
KEPT_VARIANCE = (26 / 35) ** 3  # Of the lattice's, after cubic easing along three axes.

_LATTICE = np.random.default_rng(1985).standard_normal((PERIOD,) * 3, np.float32)
_LATTICE /= math.sqrt(KEPT_VARIANCE)


def noise(points: Floats, cell: float) -> Floats:
    """(S,) float32 value noise of mean 0 and deviation 1 at (S, 3) points, in blots `cell` wide."""
    values = np.empty(len(points), np.float32)
    _noise(np.require(points, np.float32, ["C", "W"]), 1 / cell, _LATTICE.ravel(), values)
    return values


@kernel
def _noise(points: Floats, scale: float, lattice: Floats, values: Floats) -> None:
    wrap, scale = PERIOD - 1, scale / 7
    for index in range(len(points)):
        # A rotation keeps the lattice's rows from lining up with an upright surface.
        a, b, c = points[index, 0] * scale, points[index, 1] * scale, points[index, 2] * scale
        x, y, z = 2 * a + 3 * b + 6 * c, 3 * a - 6 * b + 2 * c, 6 * a + 2 * b - 3 * c
        i, j, k = math.floor(x), math.floor(y), math.floor(z)
        x, y, z = x - i, y - j, z - k
        x, y, z = x * x * (3 - 2 * x), y * y * (3 - 2 * y), z * z * (3 - 2 * z)
        total = 0.0
        for di in range(2):
            for dj in range(2):
                row = (((i + di) & wrap) * PERIOD + ((j + dj) & wrap)) * PERIOD
                near, far = lattice[row + (k & wrap)], lattice[row + ((k + 1) & wrap)]
                total += (x if di else 1 - x) * (y if dj else 1 - y) * (near + z * (far - near))
        values[index] = total

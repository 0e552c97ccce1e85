"""The soft edge of everything that is painted."""

import numpy as np

from mien.geometry.arrays import Floats


def ease(values: Floats, start: float | Floats, end: float | Floats) -> Floats:
    """Smoothly from 0 at `start` to 1 at `end`, which may be the smaller."""
    share = np.clip((values - start) / (end - start), 0, 1)
    eased: Floats = share * share * (3 - 2 * share)
    return eased

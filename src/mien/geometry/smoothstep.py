"""Smoothstep: a soft step, for the edges of regions and of paint."""

import numpy as np

from mien.compute.arrays import Floats


def smoothstep(values: Floats, start: float | Floats, end: float | Floats) -> Floats:
    """Smoothly from 0 at `start` to 1 at `end`, which may be the smaller."""
    share = np.clip((values - start) / (end - start), 0, 1)
    eased: Floats = share * share * (3 - 2 * share)
    return eased

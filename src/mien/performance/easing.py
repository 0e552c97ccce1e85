"""Easing functions between key poses."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from mien.compute.arrays import Floats

HOMOTOPY = "homotopy"  # No mere weight of the next key: it also needs the keys' velocities.


def cosine(fraction: float) -> float:
    """Weight of the next key, starting and ending at rest (Parke 1972)."""
    return (1 - math.cos(math.pi * fraction)) / 2


def linear(fraction: float) -> float:
    """Weight of the next key, at constant speed."""
    return fraction


def step(fraction: float) -> float:
    """Weight of the next key, which has none until its time comes."""
    return float(fraction >= 1)


BLENDS: Mapping[str, Callable[[float], float]] = {"cosine": cosine, "linear": linear, "step": step}
EASES = (*BLENDS, HOMOTOPY)


def passing_velocity(times: Floats, values: Floats) -> Floats:
    """(C,) velocity through the middle of three keys, with (3,) times and (3, C) values.

    It is the harmonic mean of the slopes on either side, and zero where a channel turns or rests,
    so that no move overshoots its key.
    """
    before, after = np.diff(values, axis=0) / np.diff(times)[:, None]
    velocity, onwards = np.zeros(len(after)), before * after > 0
    np.divide(2 * before * after, before + after, out=velocity, where=onwards)
    return velocity

"""How a pose moves into the next key."""

import math
from collections.abc import Callable, Mapping


def cosine(fraction: float) -> float:
    """Weight of the next key, starting and ending at rest (Parke 1972)."""
    return (1 - math.cos(math.pi * fraction)) / 2


def linear(fraction: float) -> float:
    """Weight of the next key, at constant speed."""
    return fraction


def step(fraction: float) -> float:
    """Weight of the next key, which has none until its time comes."""
    return float(fraction >= 1)


EASES: Mapping[str, Callable[[float], float]] = {"cosine": cosine, "linear": linear, "step": step}

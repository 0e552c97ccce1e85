"""Equations 1 to 6 of Lin and Cheng 2013, each as a height over a local frame at a time `t`."""

import numpy as np

from mien.compute.arrays import Floats

# Equations 5 and 6 are singular at t = 0, so the term at fault is held until these times.
DIMPLE_START = 0.01
POUCH_START = 1.0


def forehead(x: Floats, y: Floats, t: float, *, alpha: float, beta: float) -> Floats:
    """Rings about the origin: `alpha` deepens them, and `beta` makes them wave."""
    angle = np.arctan2(y, x)
    phase = x**2 + y**2 - t * np.sin(angle) - np.sin(beta * angle)
    heights: Floats = np.exp(alpha * np.sin(phase) ** 2)
    return heights


def eye_corner(
    x: Floats, y: Floats, t: float, *, alpha: float, beta: float, gamma: float
) -> Floats:
    """A rose of radius `t`. With `alpha` and `beta` negative, its petals' edges are furrows."""
    beyond = np.hypot(x, y) - t * np.sin(gamma * np.arctan2(y, x))
    heights: Floats = alpha * np.exp(beta * np.abs(beyond))
    return heights


def cheek(x: Floats, y: Floats, t: float, *, alpha: float, beta: float) -> Floats:
    """Even rings about the origin: `alpha` deepens them, and `beta` crowds them."""
    heights: Floats = alpha * np.sin(beta * np.hypot(x, y) + t)
    return heights


def frown(x: Floats, y: Floats, t: float, *, alpha: float, beta: float) -> Floats:
    """Hyperbolas: `alpha` deepens them, and `beta` parts them."""
    return alpha * np.sin(x * y / (beta + t))


def dimple(x: Floats, y: Floats, t: float) -> Floats:
    """A pit at the origin, which fills with time."""
    return np.log(x**2 + y**2 + max(t, DIMPLE_START))


def eye_pouch(x: Floats, y: Floats, t: float, *, alpha: float, beta: float, gamma: float) -> Floats:
    """Diamond cushions that drift at the speeds `alpha` and `beta`; `gamma` raises them."""
    cushions = np.abs(np.cos(x + alpha * t) + np.cos(y + beta * t))
    heights: Floats = cushions**gamma / max(t, POUCH_START)
    return heights

"""Drivers of the wrinkle maps: how strongly an expression activates each pattern.

It is read from the way the skin has moved, so it does not matter which channels moved it.
"""

from dataclasses import dataclass

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.compute.arrays import Floats
from mien.head import Head
from mien.performance.patterns import SIDES

PATCH = 5.0  # The radius, in millimetres, of the skin whose movement is averaged.


@dataclass(frozen=True)
class Driver:
    """A place on the template's left side, and the travel that creases the skin by it.

    Attributes:
        pattern: The one that it calls for.
        place: In millimetres.
        way: The direction that counts; x is away from the midline.
        slack: Millimetres that the skin takes up without creasing.
        full: Millimetres at which the pattern is whole.
    """

    pattern: str
    place: tuple[float, float, float]
    way: tuple[float, float, float]
    slack: float
    full: float


# A pattern with two drivers follows the higher.
DRIVERS = (
    Driver("wrinkles.forehead", (20, 52, 103), (0, 1, 0), 1.4, 6.5),
    Driver("wrinkles.forehead", (47, 52, 89), (0, 1, 0), 0.8, 5.0),
    Driver("wrinkles.eye_corner", (46, 14, 83), (0, 1, 0), 1.45, 3.8),
    Driver("wrinkles.cheek", (31, -24, 94), (0.5, 0.87, 0), 1.5, 9.5),
    Driver("wrinkles.cheek", (19, -14, 99), (0, 1, 0), 1.0, 7.0),
    Driver("wrinkles.frown", (14, 48, 103), (-1, 0, 0), 0.4, 5.0),
    Driver("wrinkles.nose", (10, 10, 103), (0, 1, 0), 0.8, 3.0),
    Driver("wrinkles.chin", (5, -66, 99), (0, 0.4, 0.9), 0.7, 4.8),
    Driver("dimples", (28, -41, 94), (0.8, 0.3, -0.5), 7.0, 20.0),
    Driver("eye_pouch", (32, 18, 90), (0, 1, 0), 0.8, 3.5),
)


class DriverReader:
    """Reads the drivers of one head."""

    def __init__(self, head: Head) -> None:
        self._rest = head.skin.vertices
        self._names = [(driver.pattern, side) for driver in DRIVERS for side in SIDES]
        drivers = [driver for driver in DRIVERS for _ in SIDES]
        mirror = np.array([(1 if side == "left" else -1, 1, 1) for _, side in self._names])
        places = mirror * [driver.place for driver in drivers]
        away = np.linalg.norm(1000 * head.skin.generic - places[:, None], axis=2)
        outside = head.skin.regions["mouth_cavity"] == 0
        patches = np.exp(-((away / PATCH) ** 2)) * outside
        self._patches = patches / patches.sum(axis=1, keepdims=True)
        self._ways = mirror * [driver.way for driver in drivers] / Anatomy(head).millimetre
        self._slack, self._full = np.array([(driver.slack, driver.full) for driver in drivers]).T

    def weights(self, control: Floats) -> dict[tuple[str, str], float]:
        """From 0 to 1 for each pattern and side, given the (N, 3) skin before the head turns."""
        travel = (self._patches @ (control - self._rest) * self._ways).sum(axis=1)
        shares = ((travel - self._slack) / (self._full - self._slack)).clip(0, 1)
        return dict(sorted(zip(self._names, shares.tolist(), strict=True)))  # The higher is last.

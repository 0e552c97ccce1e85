"""Keyframe reduction: keep one frame in N with its velocity, and interpolate by homotopy."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.curves.homotopy import Sweep

STORED_BYTES = 4  # A single-precision number.


@dataclass(frozen=True, eq=False)
class KeyFrames:
    """(K,) times in seconds, and the markers' (K, M, D) points and velocities at each."""

    times: Floats
    points: Floats
    velocities: Floats

    @classmethod
    def of(cls, times: Floats, points: Floats, every: int) -> Self:
        """The first, the last and every Nth of two or more frames.

        A velocity comes from the frames on either side, before they are dropped.
        """
        kept = np.union1d(np.arange(0, len(times), min(every, len(times))), [len(times) - 1])
        return cls(times[kept], points[kept], np.gradient(points, times, axis=0)[kept])

    @property
    def size(self) -> int:
        """The bytes that it takes to store them."""
        return STORED_BYTES * (self.times.size + self.points.size + self.velocities.size)

    def at(self, times: Floats, reference: Floats) -> Floats:
        """(T, M, D) points at times between the first key's and the last's."""
        after = np.clip(self.times.searchsorted(times, "right"), 1, len(self.times) - 1)
        ends = np.stack([after - 1, after])
        start, end = self.times[ends][..., None]
        velocities = self.velocities[ends] * (end - start)[..., None]
        fraction = (times[:, None] - start) / (end - start)
        return Sweep().between(self.points[ends], velocities, fraction, reference)


def rms_distance(points: Floats, others: Floats) -> float:
    """The root mean square of the distances between corresponding (..., D) points."""
    return float(np.sqrt(((points - others) ** 2).sum(axis=-1).mean()))

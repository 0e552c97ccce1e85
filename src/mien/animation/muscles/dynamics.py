"""Soft-tissue dynamics: the flesh lags behind the pose and the turning head, and then settles."""

import numpy as np

from mien.animation.muscles.tissue import STEP, Load, Tissue
from mien.compute.arrays import Floats

# Seconds. Nothing swings for this long, so of a longer wait only the end is worked out.
MEMORY = 2.0
# Millimetres a step by which flesh can be thrown. A cut from one pose to another, or a glitch
# in a capture, would otherwise be a blow.
HARDEST_JOLT = 1.0
# Metres. A smaller offset is none, so that flesh at rest is still and its surface is not rebuilt.
STILL = 1e-8


class Motion:
    """One run of the simulation. Its clock ticks every `STEP`, whatever the frame rate."""

    def __init__(self, tissue: Tissue) -> None:
        self._tissue = tissue
        self._last: tuple[float, Load, Floats] | None = None

    def advance(self, time: float, load: Load, turned: Floats, rotation: Floats) -> Floats:
        """(N, 3) control vertices at a time in seconds, before the head is turned.

        The first call finds the flesh at rest, and so does one that goes back in time.

        Args:
            time: The load changes evenly from the last call's time to this.
            load: The pose and the muscles.
            turned: (N, 3) the load's pose with the head turned.
            rotation: (3, 3) of the head.
        """
        if self._last is None or time < self._last[0]:
            self._start(time, load, turned)
        else:
            self._run(self._last, time, load, turned, rotation)
        self._last = time, load, turned
        since = (time - self._clock) / STEP
        return self._tissue.placed(load, self._offsets + since * self._drift)

    def _start(self, time: float, load: Load, turned: Floats) -> None:
        self._clock, self._offsets, self._carrier = time, self._tissue.at_rest(load), turned
        self._drift: Floats = np.zeros(turned.shape)
        self._stride: Floats = np.zeros(turned.shape)

    def _run(
        self,
        last: tuple[float, Load, Floats],
        time: float,
        load: Load,
        turned: Floats,
        rotation: Floats,
    ) -> None:
        then, earlier, start = last
        self._clock = max(self._clock, time - MEMORY)
        while time > then and self._clock + STEP <= time + 1e-6:
            self._clock += STEP
            share = min((self._clock - then) / (time - then), 1)
            jolt = self._jolt(start + share * (turned - start)) @ rotation
            coasting = self._offsets + self._drift - jolt
            offsets = self._tissue.stepped(earlier.towards(load, share), coasting)
            offsets[np.abs(offsets) < STILL] = 0
            self._drift, self._offsets = offsets - self._offsets, offsets

    def _jolt(self, carrier: Floats) -> Floats:
        """(N, 3) how much further the pose has carried each vertex than in the step before."""
        stride = carrier - self._carrier
        jolt, self._carrier, self._stride = stride - self._stride, carrier, stride
        hardness = np.einsum("ij,ij->i", jolt, jolt) / (HARDEST_JOLT * self._tissue.millimetre) ** 2
        softened: Floats = jolt / np.sqrt(1 + hardness)[:, None]
        return softened

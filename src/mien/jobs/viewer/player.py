"""The timeline player: it gives a viewer the Frame of its sliders, of a time, or of a live feed."""

import math
import time as clock
from collections.abc import Mapping
from typing import Any

import numpy as np

from mien.animation.tears import TearEmitter, Tears
from mien.compute.arrays import Floats
from mien.jobs.viewer.gpu_head import GpuHead
from mien.performance.timeline import Timeline

FPS = 30  # That of `animate`, so that the same tears fall.
REPLAYED = 60 * FPS  # Frames. Tears are followed from no further back, so any seek is quick.


class Player:
    """Plays one Timeline on a GpuHead."""

    def __init__(self, gpu_head: GpuHead, timeline: Timeline) -> None:
        self.gpu_head, self.timeline = gpu_head, timeline
        gpu_head.use_patterns(timeline.whole.patterns)
        self._emitter, self._wept, self._tears = TearEmitter(), -1, Tears({}, {})
        self._live = TearEmitter()

    def posed(self, time: float, pose: Mapping[str, float]) -> dict[str, Any]:
        """A still, with a pose in the place of the keys."""
        take = self.timeline.take.at(time)
        channels = take | {name: value + take.get(name, 0.0) for name, value in pose.items()}
        return self.gpu_head.frame(channels) | {"pose": dict(pose)}

    def played(self, time: float) -> dict[str, Any]:
        """An instant of the film."""
        frame = self.gpu_head.frame(self.timeline.whole.at(time), time, self._tears_at(time))
        return frame | {"pose": self.timeline.keyed.at(time)}

    def live(self, pose: Mapping[str, float]) -> dict[str, Any]:
        """A pose at this moment, in which tears run on."""
        now = clock.monotonic()
        return self.gpu_head.frame(pose, now, self._live.at(now, pose)) | {"pose": dict(pose)}

    def pose_vectors(self, second: int) -> Floats:
        """(FPS + 1, D) the GpuHead's pose vector through one second, both ends included."""
        times = second + np.arange(FPS + 1) / FPS
        return np.stack([self.gpu_head.pose_vector(self.timeline.whole.at(time)) for time in times])

    def _tears_at(self, time: float) -> Tears | None:
        whole, frame = self.timeline.whole, math.floor(time * FPS + 1e-6)
        if not any(name.startswith("tears") for name in whole.channels):
            return None
        if not 0 <= frame - self._wept <= REPLAYED:
            self._emitter, self._wept = TearEmitter(), max(frame - REPLAYED, 0) - 1
        for step in range(self._wept + 1, frame + 1):
            self._tears = self._emitter.at(step / FPS, whole.at(step / FPS))
        self._wept = frame
        return self._tears

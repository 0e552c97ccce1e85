"""Which Frame a viewer is shown: that of its sliders, of a time in the film, or of a live feed."""

import math
import time as clock
from collections.abc import Mapping
from typing import Any

import numpy as np

from mien.animation.tears import Tears, Weeping
from mien.compute.arrays import Floats
from mien.jobs.viewer.gpu_head import Puppet
from mien.performance.timeline import Timeline

FPS = 30  # That of `animate`, so that the same tears fall.
REPLAYED = 60 * FPS  # Frames. Tears are followed from no further back, so any seek is quick.


class Prompter:
    """Plays one Timeline on a Puppet."""

    def __init__(self, puppet: Puppet, timeline: Timeline) -> None:
        self.puppet, self.timeline = puppet, timeline
        puppet.use_patterns(timeline.whole.patterns)
        self._weeping, self._wept, self._tears = Weeping(), -1, Tears({}, {})
        self._live = Weeping()

    def posed(self, time: float, pose: Mapping[str, float]) -> dict[str, Any]:
        """A still, with a pose in the place of the keys."""
        take = self.timeline.take.at(time)
        channels = take | {name: value + take.get(name, 0.0) for name, value in pose.items()}
        return self.puppet.frame(channels) | {"pose": dict(pose)}

    def played(self, time: float) -> dict[str, Any]:
        """An instant of the film."""
        frame = self.puppet.frame(self.timeline.whole.at(time), time, self._tears_at(time))
        return frame | {"pose": self.timeline.keyed.at(time)}

    def live(self, pose: Mapping[str, float]) -> dict[str, Any]:
        """A pose at this moment, in which tears run on."""
        now = clock.monotonic()
        return self.puppet.frame(pose, now, self._live.at(now, pose)) | {"pose": dict(pose)}

    def drives(self, second: int) -> Floats:
        """(FPS + 1, D) the Puppet's drive through one second, both ends included."""
        times = second + np.arange(FPS + 1) / FPS
        return np.stack([self.puppet.drive(self.timeline.whole.at(time)) for time in times])

    def _tears_at(self, time: float) -> Tears | None:
        whole, frame = self.timeline.whole, math.floor(time * FPS + 1e-6)
        if not any(name.startswith("tears") for name in whole.channels):
            return None
        if not 0 <= frame - self._wept <= REPLAYED:
            self._weeping, self._wept = Weeping(), max(frame - REPLAYED, 0) - 1
        for step in range(self._wept + 1, frame + 1):
            self._tears = self._weeping.at(step / FPS, whole.at(step / FPS))
        self._wept = frame
        return self._tears

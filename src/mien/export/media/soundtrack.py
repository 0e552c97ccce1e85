"""Sound files mixed into one track, decoded only as far as it has been read."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats
from mien.performance.audio import stereo_blocks
from mien.text import naming

SAMPLE_RATE = 48_000  # The one rate that both AAC and Opus take.
CHANNELS = "stereo"


class Soundtrack:
    """Files that all begin at time 0, heard from `start` seconds on, and then silence."""

    def __init__(self, paths: Sequence[Path], start: float = 0.0) -> None:
        self._voices = [_Voice(path, start) for path in paths]

    def read(self, count: int) -> Floats:
        """(2, count) float32, the next samples."""
        mixed = np.zeros((2, count), np.float32)
        for voice in self._voices:
            samples = voice.read(count)
            mixed[:, : samples.shape[1]] += samples
        return mixed.clip(-1, 1)


class _Voice:
    def __init__(self, path: Path, start: float) -> None:
        self._blocks = _decoded(path, start)
        self._waiting = np.zeros((2, 0), np.float32)

    def read(self, count: int) -> Floats:
        """(2, count) samples, or fewer at the file's end."""
        while self._waiting.shape[1] < count and (block := next(self._blocks, None)) is not None:
            self._waiting = np.hstack([self._waiting, block])
        samples, self._waiting = self._waiting[:, :count], self._waiting[:, count:]
        return samples


def _decoded(path: Path, start: float) -> Iterator[Floats]:
    with naming(path):
        yield from stereo_blocks(path, SAMPLE_RATE, start)

"""Sound files mixed into one track, decoded only as far as it has been read."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import av
import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError

SAMPLE_RATE = 48_000  # The one rate that both AAC and Opus take.
CHANNELS = "stereo"
_SELF_CONTAINED = {"protocol_whitelist": "none"}  # A playlist may not name other files or hosts.


class Soundtrack:
    """Files that all begin at time 0, heard from `start` seconds on, and then silence."""

    def __init__(self, paths: Sequence[Path], start: float = 0.0) -> None:
        self._voices = [_Voice(path, round(start * SAMPLE_RATE)) for path in paths]

    def read(self, count: int) -> Floats:
        """(2, count) float32, the next samples."""
        mixed = np.zeros((2, count), np.float32)
        for voice in self._voices:
            samples = voice.read(count)
            mixed[:, : samples.shape[1]] += samples
        return mixed.clip(-1, 1)


class _Voice:
    def __init__(self, path: Path, skipped: int) -> None:
        self._blocks = _after(_decoded(path), skipped)
        self._waiting = np.zeros((2, 0), np.float32)

    def read(self, count: int) -> Floats:
        """(2, count) samples, or fewer at the file's end."""
        while self._waiting.shape[1] < count and (block := next(self._blocks, None)) is not None:
            self._waiting = np.hstack([self._waiting, block])
        samples, self._waiting = self._waiting[:, :count], self._waiting[:, count:]
        return samples


def _after(blocks: Iterator[Floats], skipped: int) -> Iterator[Floats]:
    for block in blocks:
        yield block[:, skipped:]
        skipped = max(skipped - block.shape[1], 0)


def _decoded(path: Path) -> Iterator[Floats]:
    """(2, K) blocks. FFmpeg is handed the open file, so that its name cannot act as an address."""
    try:
        with path.open("rb") as file, av.open(file, "r", options=_SELF_CONTAINED) as container:
            if not container.streams.audio:
                raise InputError(f"{path} holds no sound. Try a WAV file.")
            stream = container.streams.audio[0]
            # FFmpeg would spread one channel over two at 3 dB less.
            layout = "mono" if stream.channels == 1 else CHANNELS
            resampler = av.AudioResampler("fltp", layout, SAMPLE_RATE)
            for frame in chain(container.decode(stream), [None]):
                for block in resampler.resample(frame):
                    yield np.broadcast_to(block.to_ndarray(), (2, block.samples))
    except (av.FFmpegError, OSError) as error:
        cause = error.strerror or error
        raise InputError(f"Cannot read the sound in {path}: {cause}. Try a WAV file.") from error

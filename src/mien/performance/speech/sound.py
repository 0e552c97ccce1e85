"""Any sound file as a stream of short passages, so that length costs no memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.performance.audio import mono, stereo_blocks

SAMPLE_RATE = 16000  # What the acoustic model was trained on.
FRAME_RATE = 100
FRAME = SAMPLE_RATE // FRAME_RATE
PASSAGE_FRAMES = (800, 2000)  # Aligning costs the square of a passage's length.
LAST_FRAMES = 200  # The last passage has a few words at least.
PAUSE_FRAMES = 20  # Longer than the silence inside a p or a t.


@dataclass(frozen=True)
class Passage:
    """A stretch of a recording.

    Attributes:
        start: Seconds into the recording.
        samples: Mono, from -1 to 1.
    """

    start: float
    samples: NDArray[np.float32]

    @property
    def end(self) -> float:
        """Seconds into the recording."""
        return self.start + len(self.samples) / SAMPLE_RATE


def passages(path: Path, start: float = 0.0, end: float | None = None) -> Iterator[Passage]:
    """The first sound track from `start` seconds, cut in its pauses, until `end` is covered."""
    shortest, longest = PASSAGE_FRAMES
    pending: list[NDArray[np.float32]] = []
    held = 0
    for block in stereo_blocks(path, SAMPLE_RATE, start):
        pending.append(block)
        held += block.shape[1]
        while held > (longest + LAST_FRAMES) * FRAME:
            stereo = np.hstack(pending)
            samples = mono(stereo)
            levels = power(samples[shortest * FRAME : longest * FRAME])
            quietest = int(np.convolve(levels, np.ones(PAUSE_FRAMES), "valid").argmin())
            cut = (shortest + quietest + PAUSE_FRAMES // 2) * FRAME
            yield Passage(start, samples[:cut])
            pending, start, held = [stereo[:, cut:]], start + cut / SAMPLE_RATE, held - cut
            if end is not None and start >= end:
                return
    if held >= FRAME:
        yield Passage(start, mono(np.hstack(pending)))
    elif not start:
        raise InputError("its sound track is empty. Record or export it again.")


def power(samples: NDArray[np.float32]) -> NDArray[np.float64]:
    """The variance of each whole frame of samples."""
    frames = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME)
    return np.asarray(frames.var(axis=1, dtype=np.float64))

"""Any sound file as a stream of short passages, so that length costs no memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.performance.performance import MAX_HOURS, MAX_SECONDS

SAMPLE_RATE = 16000  # What the acoustic model was trained on.
FRAME_RATE = 100
FRAME = SAMPLE_RATE // FRAME_RATE
PASSAGE_FRAMES = (800, 2000)  # Aligning costs the square of a passage's length.
SEQUEL_FRAMES = 200  # A few words.
PAUSE_FRAMES = 20  # Longer than the silence inside a p or a t.
TOO_LONG = f"it is longer than the limit of {MAX_HOURS} hours. Cut it into parts."


@dataclass(frozen=True)
class Passage:
    """A stretch of a recording.

    Attributes:
        start: Seconds into the recording.
        samples: Mono, from -1 to 1.
        sequel: The first samples of the next passage; none after the last.
    """

    start: float
    samples: NDArray[np.float32]
    sequel: NDArray[np.float32]

    @property
    def end(self) -> float:
        """Seconds into the recording."""
        return self.start + len(self.samples) / SAMPLE_RATE


def passages(path: Path) -> Iterator[Passage]:
    """The first sound track, cut in its pauses."""
    shortest, longest = PASSAGE_FRAMES
    pending: list[NDArray[np.float32]] = []
    done = held = 0
    for block in _blocks(path):
        pending.append(block)
        held += len(block)
        if done + held > MAX_SECONDS * SAMPLE_RATE:
            raise InputError(TOO_LONG)
        while held > (longest + SEQUEL_FRAMES) * FRAME:
            samples = np.concatenate(pending)
            levels = power(samples[shortest * FRAME : longest * FRAME])
            quietest = int(np.convolve(levels, np.ones(PAUSE_FRAMES), "valid").argmin())
            cut = (shortest + quietest + PAUSE_FRAMES // 2) * FRAME
            yield Passage(done / SAMPLE_RATE, samples[:cut], samples[cut:][: SEQUEL_FRAMES * FRAME])
            pending, done, held = [samples[cut:]], done + cut, held - cut
    if held < FRAME:
        raise InputError("its sound track is empty. Record or export it again.")
    yield Passage(done / SAMPLE_RATE, np.concatenate(pending), np.empty(0, np.float32))


def power(samples: NDArray[np.float32]) -> NDArray[np.float64]:
    """The variance of each whole frame of samples."""
    frames = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME)
    return np.asarray(frames.var(axis=1, dtype=np.float64))


def _blocks(path: Path) -> Iterator[NDArray[np.float32]]:
    try:
        # An open file and no protocols: a name is never an address, and a playlist leads nowhere.
        with (
            path.open("rb") as file,
            av.open(
                file, "r", options={"protocol_whitelist": "none"}, metadata_errors="ignore"
            ) as media,
        ):
            if not media.streams.audio:
                raise InputError("it has no sound track. Give a recording or a capture file.")
            if (media.duration or 0) > MAX_SECONDS * av.time_base:
                raise InputError(TOO_LONG)
            resampler = av.AudioResampler("flt", "mono", SAMPLE_RATE)
            for frame in chain(media.decode(audio=0), [None]):
                for block in resampler.resample(frame):
                    yield np.nan_to_num(
                        block.to_ndarray()[0].astype(np.float32), posinf=0, neginf=0
                    )
    except (av.FFmpegError, OSError, ValueError) as error:
        raise InputError(
            "it is neither text nor a sound that can be decoded to its end. "
            "Save speech as WAV, and curves as CSV."
        ) from error

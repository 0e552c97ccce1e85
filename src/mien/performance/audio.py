"""Decode a file's first sound track by its timestamps, with all its channels.

The lips and a film's sound both come from here, so they cannot fall out of step.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.performance.performance import MAX_HOURS, MAX_SECONDS

Samples = NDArray[np.float32]

SLIP = 0.04  # Seconds by which timestamps may jitter. A longer jump ahead is a gap.
PREROLL = 1.0  # A decoder starts this early, as its first frames after a seek are wrong.
TOO_LONG = f"it is longer than the limit of {MAX_HOURS} hours. Cut it into parts."


def stereo_blocks(path: Path, rate: int, start: float = 0.0) -> Iterator[Samples]:
    """(2, K) blocks from `start` seconds to the end. Gaps are silent, and so are NaNs.

    Raises:
        InputError: The file has no sound that can be decoded. The message does not name it.
    """
    position = round(start * rate)
    with _opened(path) as media:
        for time, block in _timed_blocks(media, rate, start):
            if time > MAX_SECONDS:
                raise InputError(TOO_LONG)
            first = round(time * rate)
            for filled in range(position, first, rate):
                yield np.zeros((2, min(rate, first - filled)), np.float32)
            if (block := block[:, max(position - first, 0) :]).size:
                yield block
            position = max(position, first) + block.shape[1]


def mono(samples: Samples) -> Samples:
    """(K,) the mean of (2, K) samples, with one side inverted if they would cancel."""
    left, right = samples
    return np.asarray((left + right if left @ right >= 0 else left - right) / 2)


def duration_of(path: Path) -> float:
    """Seconds of sound, from the last second or so alone where the file can be sought."""
    with _opened(path) as media:
        stated = (media.duration or 0) / av.time_base
    rate = 8000
    for start in (max(stated - PREROLL, 0), 0):
        if count := sum(block.shape[1] for block in stereo_blocks(path, rate, start)):
            return float(start + count / rate)
    return 0.0


@contextmanager
def _opened(path: Path) -> Iterator[av.container.InputContainer]:
    # An open file and no protocols: a name is never an address, and a playlist leads nowhere.
    options = {"protocol_whitelist": "none"}
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", options=options, metadata_errors="ignore") as media,
        ):
            if not media.streams.audio:
                raise InputError("it has no sound track. Give a recording or a capture file.")
            if (media.duration or 0) > MAX_SECONDS * av.time_base:
                raise InputError(TOO_LONG)
            yield media
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{error.strerror}. Check the path.") from error
    except (av.FFmpegError, OSError, ValueError) as error:
        raise InputError(
            "it is neither text nor a sound that can be decoded to its end. "
            "Save speech as WAV, and curves as CSV."
        ) from error


def _timed_blocks(
    media: av.container.InputContainer, rate: int, start: float
) -> Iterator[tuple[float, Samples]]:
    """Resampled blocks with their times. Resampling starts anew at a gap or a change of format."""
    resampler, form, due, time = av.AudioResampler(), None, -np.inf, 0.0
    for began, frame in chain(_timed_frames(media, start), [(np.inf, None)]):
        own = frame and (frame.format.name, frame.layout.name, frame.sample_rate)
        if own != form or began > due + SLIP:
            for block in _resampled(resampler, None):
                yield time, block
                time += block.shape[1] / rate
            resampler, form = av.AudioResampler("fltp", None, rate), own
            time = due = began if began > due + SLIP else due
        if frame:
            due += frame.samples / frame.sample_rate
            for block in _resampled(resampler, frame):
                yield time, block
                time += block.shape[1] / rate


def _timed_frames(
    media: av.container.InputContainer, start: float
) -> Iterator[tuple[float, av.AudioFrame]]:
    """Decoded frames, with their seconds on the file's clock. Those with no time follow on."""
    origin, time = media.start_time or 0, 0.0
    if start > 2 * PREROLL:
        media.seek(origin + round((start - PREROLL) * av.time_base))
    for frame in media.decode(audio=0):
        if frame.time is not None:
            time = frame.time - origin / av.time_base
        frame.pts = None
        yield time, frame
        time += frame.samples / frame.sample_rate


def _resampled(resampler: av.AudioResampler, frame: av.AudioFrame | None) -> Iterator[Samples]:
    for block in resampler.resample(frame):
        samples = np.nan_to_num(np.asarray(block.to_ndarray(), np.float32), posinf=0, neginf=0)
        yield _downmix([channel.name for channel in block.layout.channels]) @ samples


def _downmix(names: list[str]) -> Samples:
    """(2, C) gains. FFmpeg's own would drop a third microphone, taking it for a subwoofer."""
    if len(names) <= 2:
        return np.eye(len(names), dtype=np.float32)[[0, -1]]
    gains = np.array([[not name.endswith(other) for name in names] for other in "RL"], np.float32)
    gains /= np.linalg.norm(gains, axis=0)
    return np.asarray(gains / np.linalg.norm(gains, axis=1, keepdims=True))

"""Voice activity detection: the stretches of a passage that are neither silence nor music."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage

from mien.performance.speech.sound import FRAME, FRAME_RATE, SAMPLE_RATE, Passage, power

FAINTEST = -80.0  # Decibels of full scale.
ABOVE_FLOOR, BELOW_PEAK = 8.0, 45.0  # Decibels: where a voice lies.
FLOOR_PERCENTILE = 2
LEVEL_FRAMES = 5  # Evens out a noise, and keeps a syllable.
GAP_FRAMES = 100  # Shorter pauses are left in, as the decoder needs a few seconds to know a voice.
TAIL_FRAMES = 10  # Kept beyond the last sound, for a soft consonant.
WINDOW = 1024  # Samples; enough to part the harmonics of a low voice.
BAND = slice(150 * WINDOW // SAMPLE_RATE, 4000 * WINDOW // SAMPLE_RATE)  # Above mains hum.
ENVELOPE_BINS = 15
LAG_FRAMES = 10  # A note outlasts this, and a spoken pitch does not.
STEADY = 0.8  # Correlation of the partials.
NOTE_CHANGE_FRAMES = 25
MUSIC_FRAMES = 150
MUSIC_SHARE = 0.6


@dataclass(frozen=True)
class Utterance:
    """Sound that may be speech.

    Attributes:
        start: Seconds into the recording.
        samples: Mono, from -1 to 1.
        is_loud: Whether each frame stands above the background.
    """

    start: float
    samples: NDArray[np.float32]
    is_loud: NDArray[np.bool_]

    @property
    def end(self) -> float:
        """Seconds into the recording."""
        return self.start + len(self.samples) / SAMPLE_RATE


def utterances(passage: Passage) -> tuple[list[Utterance], list[float]]:
    """The utterances of a passage, and the times at which music starts."""
    levels = decibels(power(passage.samples), LEVEL_FRAMES)
    floor = np.percentile(levels, FLOOR_PERCENTILE)
    is_loud = levels > max(floor + ABOVE_FLOOR, levels.max() - BELOW_PEAK, FAINTEST)
    is_music = _music(passage.samples)
    is_voice = _bridged(is_loud & ~is_music, GAP_FRAMES)
    is_voice = ndimage.maximum_filter1d(is_voice, 2 * TAIL_FRAMES + 1) & ~is_music
    found = [
        Utterance(passage.start + a / FRAME_RATE, passage.samples[a * FRAME : b * FRAME], loud)
        for a, b in runs(is_voice)
        if (loud := is_loud[a:b]).sum() > TAIL_FRAMES
    ]
    return found, [passage.start + a / FRAME_RATE for a, b in runs(is_music) if is_loud[a:b].any()]


def decibels(powers: NDArray[np.float64], frames: int) -> NDArray[np.float64]:
    """The level of each frame, smoothed over an odd number of them."""
    window = np.hanning(frames + 2)[1:-1]
    smooth = np.convolve(np.pad(powers, frames // 2, "edge"), window / window.sum(), "valid")
    return np.asarray(10 * np.log10(smooth + 1e-12))


def runs(mask: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """The start and the stop of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _bridged(mask: NDArray[np.bool_], longest: int) -> NDArray[np.bool_]:
    whole = mask.copy()
    for start, stop in runs(~mask):
        whole[start:stop] = start > 0 and stop < len(mask) and stop - start < longest
    return whole


def _music(samples: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Frames in long stretches whose partials mostly keep their pitch."""
    is_held = _steadiness(samples) > STEADY
    is_steady = np.zeros(len(samples) // FRAME, bool)
    is_steady[: len(is_held)] = is_held
    is_music = np.zeros_like(is_steady)
    for start, stop in runs(_bridged(is_steady, NOTE_CHANGE_FRAMES)):
        if stop - start >= MUSIC_FRAMES and is_steady[start:stop].mean() > MUSIC_SHARE:
            is_music[max(start - TAIL_FRAMES // 2, 0) : stop + LAG_FRAMES] = True
    return is_music


def _steadiness(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """The correlation of each frame's spectral peaks with those of a later frame."""
    frames = sliding_window_view(np.pad(samples, WINDOW // 2), WINDOW)[::FRAME]
    spectra = np.abs(np.fft.rfft(frames * np.hanning(WINDOW).astype(np.float32)))[:, BAND]
    peaks = spectra - ndimage.uniform_filter1d(spectra, ENVELOPE_BINS)
    peaks /= np.linalg.norm(peaks, axis=1, keepdims=True) + 1e-9
    return np.asarray(np.sum(peaks[:-LAG_FRAMES] * peaks[LAG_FRAMES:], axis=1))

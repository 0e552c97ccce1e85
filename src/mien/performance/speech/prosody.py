"""Loudness, stress and pauses, from the sound. The dictionary marks no stress."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mien.performance.speech.phones import Phone
from mien.performance.speech.sound import FRAME_RATE
from mien.performance.speech.utterances import decibels

SMOOTHING_FRAMES = 11  # About half a syllable.
LOUD_PERCENTILE = 95
EFFORT = ((-24.0, 0.0), (0.45, 1.0))  # Decibels below the speaker's loud voice, and jaw opening.
UNSTRESSED = 0.6  # Of a stressed vowel's opening.
VOWELS = "AEIOU"  # The first letters of ARPAbet's vowels.
REDUCED = ("AH", "IH", "ER", "IY")  # What English has in most unstressed syllables.
NEIGHBOURS = 7  # Vowels among which one is long or loud.
# What a doubled length, a decibel and a full vowel each add to stress, from a start of one half.
LENGTH, LEVEL, FULLNESS = 0.3, 0.05, 0.25
ACCENT = 0.7  # The least stress that earns a gesture.
PAUSE = 0.18  # Seconds; longer than the silence inside a p or a t.


@dataclass(frozen=True)
class Loudness:
    """Decibels relative to the speaker's loud voice, a frame at a time from `start` seconds."""

    start: float
    levels: NDArray[np.float64]

    @classmethod
    def of(cls, powers: NDArray[np.float64], start: float, phones: Sequence[Phone]) -> Self:
        """Only speech sets the scale: neither music nor the recording's gain plays a part."""
        raw = cls(start, decibels(powers, SMOOTHING_FRAMES))
        spoken = np.concatenate([raw.during(phone) for phone in phones])
        return cls(start, raw.levels - np.percentile(spoken, LOUD_PERCENTILE))

    def during(self, phone: Phone) -> NDArray[np.float64]:
        """The levels of one frame or more."""
        first, last = (int((time - self.start) * FRAME_RATE) for time in (phone.start, phone.end))
        return self.levels[min(first, len(self.levels) - 1) : last + 1]


@dataclass(frozen=True)
class Vowel:
    """A vowel's phone, and its stress: over one half if it is stressed, and at times over 1."""

    phone: Phone
    stress: float


def stresses(phones: Sequence[Phone], loudness: Loudness) -> list[Vowel]:
    """A stressed vowel is longer and louder than those around it, and is not reduced."""
    vowels = [phone for phone in phones if phone.name[0] in VOWELS]
    lengths = np.log2([vowel.end - vowel.start for vowel in vowels])
    levels = np.array([loudness.during(vowel).max() for vowel in vowels])
    cues = LENGTH * lengths + LEVEL * levels
    fullness = np.array([-FULLNESS if vowel.name in REDUCED else FULLNESS for vowel in vowels])
    stress = 0.5 + cues - ndimage.uniform_filter1d(cues, NEIGHBOURS) + fullness
    return list(map(Vowel, vowels, stress.tolist()))


def effort(vowels: Sequence[Vowel], loudness: Loudness) -> NDArray[np.float64]:
    """How far the jaw opens in each frame, from 0 to 1."""
    opening = np.asarray(np.interp(loudness.levels, *EFFORT))
    if vowels:
        times = loudness.start + np.arange(len(opening)) / FRAME_RATE
        middles = [(vowel.phone.start + vowel.phone.end) / 2 for vowel in vowels]
        stress = np.clip([vowel.stress for vowel in vowels], 0, 1)
        opening *= UNSTRESSED + (1 - UNSTRESSED) * np.interp(times, middles, stress)
    return opening


def accents(vowels: Sequence[Vowel]) -> tuple[tuple[float, float], ...]:
    """The time and strength of each stressed vowel that outdoes those beside it."""
    peaks = ndimage.maximum_filter1d([vowel.stress for vowel in vowels], 3)
    return tuple(
        ((2 * vowel.phone.start + vowel.phone.end) / 3, min(vowel.stress, 1.0))
        for vowel, peak in zip(vowels, peaks, strict=True)
        if vowel.stress >= max(peak, ACCENT)
    )


def pauses(phones: Sequence[Phone]) -> tuple[float, ...]:
    """The times at which speech stops."""
    stops = (phone.end for phone, after in pairwise(phones) if after.start - phone.end >= PAUSE)
    return (*stops, phones[-1].end)

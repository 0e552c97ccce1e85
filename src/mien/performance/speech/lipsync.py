"""Lip sync: from a recording to phones, and from phones and loudness to visemes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.performance.coarticulation import Segment, articulate
from mien.performance.performance import Performance
from mien.performance.speech.phones import Phone, Recogniser
from mien.performance.speech.sound import passages, power
from mien.performance.speech.words import spoken_words
from mien.text import excerpt

SOUNDS = {
    "PP": "P B M",
    "FF": "F V",
    "TH": "TH DH",
    "DD": "T D",
    "kk": "K G NG",
    "CH": "CH JH SH ZH",
    "SS": "S Z",
    "nn": "N L",
    "RR": "R ER",
    "aa": "AA AE",
    "E": "EH AH",
    "I": "IH IY Y",
    "O": "AO",
    "U": "UW UH W",
}
GLIDES = {
    "AY": ("aa", "I"),
    "AW": ("aa", "U"),
    "EY": ("E", "I"),
    "OW": ("O", "U"),
    "OY": ("O", "I"),
}
VISEMES = {phone: (name,) for name, phones in SOUNDS.items() for phone in phones.split()} | GLIDES
GLIDE_AT = 0.65  # The first vowel of a diphthong is the longer.
SMOOTHING_FRAMES = 13  # About half a syllable.
LOUD_PERCENTILE = 95
EFFORT = ((-24.0, 0.0), (0.4, 1.0))  # Decibels below the speaker's loud voice, and jaw opening.


def read_speech(path: Path, text: str | None) -> Performance:
    """Visemes for a recording, aligned to `text` or else recognised phone by phone."""
    words = spoken_words(text or "")
    recogniser = Recogniser(words)
    phones, levels, duration = [], [], 0.0
    for passage in passages(path):
        phones += recogniser.phones(passage)
        levels.append(power(passage.samples))
        duration = passage.end
    segments = list(_segments(phones))
    warnings = _doubts(recogniser, len(words))
    if text and not words:
        warnings.append("the text has no words in Latin letters, so it is not used.")
    if not segments:
        warnings.append("no speech was heard, so the mouth stays at rest.")
    mouth = articulate(segments, duration, _effort(np.concatenate(levels)))
    return replace(mouth, sounds=(path,), warnings=tuple(warnings))


def _segments(phones: Sequence[Phone]) -> Iterator[Segment]:
    for phone, following in zip(phones, [*phones[1:], *phones[-1:]], strict=True):
        shapes: tuple[str, ...] = VISEMES.get(phone.name, ())
        if phone.name == "HH":  # It has no shape of its own, and takes that of its vowel.
            shapes = VISEMES.get(following.name, ())[:1]
        turn = phone.start + GLIDE_AT * (phone.end - phone.start)
        bounds = (phone.start, turn, phone.end) if len(shapes) == 2 else (phone.start, phone.end)
        yield from map(Segment, shapes, bounds, bounds[1:])


def _effort(levels: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far the jaw opens in each frame. The level of the recording plays no part."""
    window = np.hanning(SMOOTHING_FRAMES)
    smooth = np.convolve(np.pad(levels, SMOOTHING_FRAMES // 2), window, "valid")
    decibels = 10 * np.log10(smooth + 1e-12)
    voiced = decibels[decibels >= decibels.max() + 2 * EFFORT[0][0]]
    return np.asarray(np.interp(decibels - np.percentile(voiced, LOUD_PERCENTILE), *EFFORT))


def _doubts(recogniser: Recogniser, word_count: int) -> list[str]:
    doubts = []
    if recogniser.guessed:
        doubts.append(f"the sound of {excerpt(', '.join(recogniser.guessed))} is guessed.")
    if recogniser.unmatched:
        doubts.append(
            f"the text does not fit the sound from {recogniser.unmatched[0]:.0f} s, "
            "so the lips there go by the sound alone. Check the text."
        )
    elif recogniser.heard < word_count:
        doubts.append(
            f"only {recogniser.heard} of the {word_count} words were heard. Check the text."
        )
    return doubts

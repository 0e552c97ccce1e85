"""Lip sync: from a recording to phones, and from phones and prosody to visemes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.performance.audio import duration_of
from mien.performance.coarticulation import Segment, articulate
from mien.performance.performance import Performance
from mien.performance.speech import prosody
from mien.performance.speech.phones import Phone
from mien.performance.speech.sound import passages, power
from mien.performance.speech.transcription import Transcriber
from mien.performance.speech.utterances import utterances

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
CONTEXT = 5.0  # Seconds about a span that are decoded too, so that its words are whole.
GLIDE_AT = 0.65  # The first vowel of a diphthong is the longer.


def read_speech(
    path: Path, text: str | None, *, start: float = 0.0, end: float | None = None
) -> Performance:
    """Visemes for a recording, with its accents and pauses.

    Args:
        path: A sound, or a video with one.
        text: What is said, as plain words or as subtitles.
        start: Seconds. Utterances that end before it are not recognised.
        end: Seconds. Nor are those that start after it. Times remain those of the whole file.
    """
    stop = math.inf if end is None else end
    transcriber = Transcriber(text)
    phones: list[Phone] = []
    music: list[float] = []
    powers, origin, duration = [], math.inf, 0.0
    for passage in passages(path, max(start - CONTEXT, 0), stop + CONTEXT):
        duration = passage.end
        origin = min(origin, passage.start)
        powers.append(power(passage.samples))
        spoken, tunes = utterances(passage)
        music += tunes
        for utterance in spoken:
            if utterance.end >= start and utterance.start <= stop:
                phones += transcriber.phones(utterance)
    if not powers or duration >= stop + CONTEXT:
        duration = duration_of(path)
    warnings = transcriber.warnings(is_whole=start <= 0 and stop >= duration)
    if music:
        warnings.append(f"the sound at {music[0]:.0f} s is taken for music, so the mouth rests.")
    if not phones:
        silent = (*warnings, "no speech was heard, so the mouth stays at rest.")
        return replace(articulate([], 0.0), duration=duration, sounds=(path,), warnings=silent)
    loudness = prosody.Loudness.of(np.concatenate(powers), origin, phones)
    vowels = prosody.stresses(phones, loudness)
    effort = prosody.effort(vowels, loudness)
    return replace(
        articulate(list(_segments(phones)), phones[-1].end, effort, start=origin),
        duration=duration,
        sounds=(path,),
        warnings=tuple(warnings),
        accents=prosody.accents(vowels),
        pauses=prosody.pauses(phones),
    )


def _segments(phones: Sequence[Phone]) -> Iterator[Segment]:
    for phone, following in zip(phones, [*phones[1:], *phones[-1:]], strict=True):
        shapes: tuple[str, ...] = VISEMES.get(phone.name, ())
        if phone.name == "HH":  # It has no shape of its own, and takes that of its vowel.
            shapes = VISEMES.get(following.name, ())[:1]
        turn = phone.start + GLIDE_AT * (phone.end - phone.start)
        bounds = (phone.start, turn, phone.end) if len(shapes) == 2 else (phone.start, phone.end)
        yield from map(Segment, shapes, bounds, bounds[1:])

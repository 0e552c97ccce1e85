"""Coarticulation: blend a sequence of visemes by dominance functions.

Each sound pulls the mouth towards its own shape, with a force that dies away before and after it,
and the mouth takes the weighted mean (Cohen and Massaro 1993). A mean never quite reaches a shape,
so the sounds that need contact are then laid over it in full.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mien.performance.performance import MAX_SECONDS, Performance

SAMPLE_RATE = 100
REACH = 4  # Time constants beyond which a sound has no say.
HOLD = 0.062  # Seconds of contact at least, so that a frame at 24 a second falls on it.
CONTACT = (0.1, 0.75)  # The part of a sound with the lips in contact. The rest is its release.
CLOSING, OPENING = 0.07, 0.06  # Seconds.
SETTLING = 0.3  # Seconds past the end, so that under a longer layer the mouth comes to rest.
CONTACTS = ("FF", "PP")  # The later one wins where they overlap.


@dataclass(frozen=True)
class Segment:
    """A viseme, named without its prefix, from one time to another in seconds."""

    viseme: str
    start: float
    end: float


@dataclass(frozen=True)
class Dominance:
    """How hard a sound pulls, and the seconds in which that falls to 1/e before and after it."""

    strength: float
    before: float
    after: float


VOWEL = Dominance(1.0, 0.045, 0.04)
ROUNDED = Dominance(1.5, 0.075, 0.05)  # Lips round well ahead of the sound.
HIDDEN = Dominance(0.4, 0.03, 0.03)  # The tongue does the work, and the vowels show through.
TEETH = Dominance(2.0, 0.03, 0.025)  # A hiss needs the jaw nearly shut.
LIPS = Dominance(0.8, 0.03, 0.02)
DOMINANCE = {
    "sil": Dominance(0.7, 0.05, 0.03),
    **dict.fromkeys(("aa", "E", "I"), VOWEL),
    **dict.fromkeys(("O", "U"), ROUNDED),
    **dict.fromkeys(("DD", "kk", "nn"), HIDDEN),
    **dict.fromkeys(("SS", "CH", "TH"), TEETH),
    **dict.fromkeys(CONTACTS, LIPS),
    "RR": Dominance(0.9, 0.05, 0.04),
}
OPEN = ("aa", "E", "I", "O", "kk", "DD", "nn")  # These open wider in a louder voice.


def articulate(
    segments: Sequence[Segment],
    duration: float,
    effort: NDArray[np.float64] | None = None,
    *,
    start: float = 0.0,
) -> Performance:
    """Viseme weights that sum to at most 1. The mouth is at rest where no segment is.

    Args:
        segments: In order, not overlapping.
        duration: Seconds.
        effort: From 0 to 1 at `SAMPLE_RATE`: how far the jaw opens.
        start: The time of the first weights, and of the first `effort`.
    """
    end = min(duration + SETTLING, MAX_SECONDS)
    times = (
        np.arange(math.floor(start * SAMPLE_RATE), math.floor(end * SAMPLE_RATE) + 1) / SAMPLE_RATE
    )
    pulls = {viseme: np.zeros(len(times)) for viseme in DOMINANCE}
    for segment in _with_rests(segments, end):
        _pull(pulls[segment.viseme], times, segment)
    total = sum(pulls.values())
    weights = {viseme: pull / total for viseme, pull in pulls.items() if viseme != "sil"}
    if effort is not None:
        opening = np.interp(times, start + np.arange(len(effort)) / SAMPLE_RATE, effort)
        weights |= {viseme: weights[viseme] * opening for viseme in OPEN}
    for viseme in CONTACTS:
        contact = _contact(times, [segment for segment in segments if segment.viseme == viseme])
        for weight in weights.values():
            weight *= 1 - contact
        weights[viseme] += contact
    curves = {f"viseme_{viseme}": weight for viseme, weight in weights.items()}
    return replace(Performance.from_curves(times, curves), duration=duration)


def _with_rests(segments: Sequence[Segment], duration: float) -> Iterator[Segment]:
    reached = 0.0
    for segment in segments:
        if segment.start > reached:
            yield Segment("sil", reached, segment.start)
        yield segment
        reached = segment.end
    yield Segment("sil", min(reached, duration), duration)


def _near(times: NDArray[np.float64], start: float, end: float) -> slice:
    return slice(times.searchsorted(start), times.searchsorted(end, "right"))


def _pull(pull: NDArray[np.float64], times: NDArray[np.float64], segment: Segment) -> None:
    """Add a segment's dominance: level while it sounds, and a bell's flank to either side."""
    own = DOMINANCE[segment.viseme]
    near = _near(times, segment.start - REACH * own.before, segment.end + REACH * own.after)
    early, late = (
        (segment.start - times[near]) / own.before,
        (times[near] - segment.end) / own.after,
    )
    away = np.maximum(early, late).clip(0)
    pull[near] = np.maximum(pull[near], own.strength * np.exp(-(away**2)))


def _contact(times: NDArray[np.float64], segments: Sequence[Segment]) -> NDArray[np.float64]:
    """(K,) 1 while the lips touch, easing from and to 0."""
    contact = np.zeros(len(times))
    for segment in segments:
        touch, release = (segment.start + part * (segment.end - segment.start) for part in CONTACT)
        touch = max(min(touch, release - HOLD), 0)
        release = max(release, touch + HOLD)
        near = _near(times, touch - CLOSING, release + OPENING)
        corners = (touch - CLOSING, touch, release, release + OPENING)
        ramp = np.interp(times[near], corners, (0, 1, 1, 0))
        contact[near] = np.maximum(contact[near], (1 - np.cos(np.pi * ramp)) / 2)
    return contact

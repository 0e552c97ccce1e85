"""Procedural idle motion: blinks, small glances and a drifting head, and a speaker's gestures."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.performance import MAX_SECONDS, Key, Performance, layered

FIRST_BLINK = (0.6, 1.8)  # Seconds; early, so that even a short clip has one.
BLINK_GAP = 3.2  # Median seconds, for the 17 or so blinks a minute of people at rest.
DOUBLE_BLINKS = 0.1  # The share of blinks that another follows at once.
DOUBLE_GAP = 0.08
LONGEST_WAIT = 9.0  # Seconds; any longer is a stare.
# Seconds and closure. Lids fall fast, stay shut for a frame at 24 a second, and rise slowly.
BLINK = ((0.0, 0.0), (0.07, 1.0), (0.115, 1.0), (0.32, 0.0))
FIXATION = 1.1  # Median seconds between glances.
SACCADE = 0.04  # Seconds; what a jump of a few degrees takes.
GLANCE = {"gaze.yaw": 2.0, "gaze.pitch": 1.0}  # Degrees: about the listener's face.
DRIFT = {"head.yaw": 1.4, "head.pitch": 0.9, "head.roll": 0.7}  # Standard deviations in degrees.
DRIFT_SECONDS = (1.4, 3.4)
EYES_AGAINST_HEAD = {"head.yaw": "gaze.yaw", "head.pitch": "gaze.pitch"}
PAUSE_BLINKS = (
    1.0,
    1.5,
)  # Seconds: the least since the last blink, and the most that one is put off.
# A gesture's seconds before and after its accent, and its pose at full strength.
NOD = ((0.2, 0.34), {"head.pitch": -3.0, "gaze.pitch": 3.0})
BROW_LIFT = ((0.24, 0.5), {"browInnerUp": 0.4, "browOuterUpLeft": 0.45, "browOuterUpRight": 0.45})
BROW_GAP = 1.2  # Median seconds at rest. Brows mark fewer accents than the head does.
VIGOUR = (0.65, 1.0)  # No two gestures are alike.


def idle(duration: float, seed: int = 0, *, speech: Performance | None = None) -> Performance:
    """Idle motion to layer under a performance. A longer one begins as a shorter one does.

    With `speech`, the head nods and the brows lift on its accents, and blinks fall in its pauses.

    Raises:
        InputError: The duration or the seed is out of range.
    """
    if not 0 <= duration <= MAX_SECONDS:
        raise InputError(f"Idling lasts 0 to {MAX_SECONDS} seconds, not {duration}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    speech = speech or Performance()
    blinks, glances, *sways, nods, lifts = np.random.default_rng(seed).spawn(4 + len(DRIFT))
    motions = [_blinks(blinks, speech.pauses), _glances(glances), *map(_drift, DRIFT, sways)]
    together = layered(*(_covering(duration, keys) for keys in motions))
    if speech.accents:
        nodding = _gestures(nods, speech.accents, *NOD, gap=0.0)
        lifting = _gestures(lifts, speech.accents, *BROW_LIFT, gap=BROW_GAP)
        together = layered(together, *map(Performance.from_keys, (nodding, lifting)))
    return replace(together, duration=float(duration))


def _covering(duration: float, endless: Iterator[Key]) -> Performance:
    keys = [Key(0.0)]
    while keys[-1].time < min(duration, MAX_SECONDS - 2 * LONGEST_WAIT):
        keys.append(next(endless))
    return Performance.from_keys(keys)


def _wait(random: np.random.Generator, median: float) -> float:
    """Waits between blinks and between glances are close to log-normal."""
    return min(median * random.lognormal(sigma=0.5), LONGEST_WAIT)


def _gestures(
    random: np.random.Generator,
    accents: Sequence[tuple[float, float]],
    timing: tuple[float, float],
    pose: dict[str, float],
    gap: float,
) -> Iterator[Key]:
    """A gesture that peaks on each accent for which the last one leaves time."""
    yield Key(0.0)
    free = 0.0
    for time, strength in accents:
        onset, end = max(time - timing[0], time / 4), time + timing[1]
        if onset > free and end < MAX_SECONDS:
            size = strength * random.uniform(*VIGOUR)
            yield Key(onset)
            yield Key(time, {name: size * value for name, value in pose.items()})
            yield Key(end)
            free = end + _wait(random, gap)


def _blinks(random: np.random.Generator, pauses: Sequence[float]) -> Iterator[Key]:
    """A blink that is due comes early or late, to fall in a pause."""
    start, earliest, double = random.uniform(*FIRST_BLINK), FIRST_BLINK[0], False
    while True:
        at = bisect_left(pauses, earliest)
        if not double and at < len(pauses) and pauses[at] < start + PAUSE_BLINKS[1]:
            start = pauses[at]
        earliest = start + PAUSE_BLINKS[0]
        for delay, closure in BLINK:
            yield Key(start + delay, {"eyeBlinkLeft": closure, "eyeBlinkRight": closure})
        double = random.random() < DOUBLE_BLINKS
        start += BLINK[-1][0] + _wait(random, DOUBLE_GAP if double else BLINK_GAP)


def _glances(random: np.random.Generator) -> Iterator[Key]:
    time, gaze = 0.0, dict.fromkeys(GLANCE, 0.0)
    while True:
        time += SACCADE + _wait(random, FIXATION)
        yield Key(time - SACCADE, gaze)
        gaze = {name: random.normal(scale=spread) for name, spread in GLANCE.items()}
        yield Key(time, gaze)


def _drift(axis: str, random: np.random.Generator) -> Iterator[Key]:
    """The eyes turn against the head, so that they stay on what they see."""
    time = 0.0
    while True:
        time += random.uniform(*DRIFT_SECONDS)
        pose = {axis: random.normal(scale=DRIFT[axis])}
        if axis in EYES_AGAINST_HEAD:
            pose[EYES_AGAINST_HEAD[axis]] = -pose[axis]
        yield Key(time, pose)

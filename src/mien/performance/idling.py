"""Procedural idle motion: blinks, small glances and a drifting head."""

from collections.abc import Iterator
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


def idle(duration: float, seed: int = 0) -> Performance:
    """Idle motion to layer under a performance. A longer one begins as a shorter one does.

    Raises:
        InputError: The duration or the seed is out of range.
    """
    if not 0 <= duration <= MAX_SECONDS:
        raise InputError(f"Idling lasts 0 to {MAX_SECONDS} seconds, not {duration}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    blinks, glances, *sways = np.random.default_rng(seed).spawn(2 + len(DRIFT))
    motions = [_blinks(blinks), _glances(glances), *map(_drift, DRIFT, sways)]
    together = layered(*(_covering(duration, keys) for keys in motions))
    return replace(together, duration=float(duration))


def _covering(duration: float, endless: Iterator[Key]) -> Performance:
    keys = [Key(0.0)]
    while keys[-1].time < min(duration, MAX_SECONDS - 2 * LONGEST_WAIT):
        keys.append(next(endless))
    return Performance.from_keys(keys)


def _wait(random: np.random.Generator, median: float) -> float:
    """Waits between blinks and between glances are close to log-normal."""
    return min(median * random.lognormal(sigma=0.5), LONGEST_WAIT)


def _blinks(random: np.random.Generator) -> Iterator[Key]:
    start = random.uniform(*FIRST_BLINK)
    while True:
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

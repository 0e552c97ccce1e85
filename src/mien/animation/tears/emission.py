"""Tear emission: when eyes fill and tears fall. It uses no face geometry."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mien.performance.channels import lookup
from mien.performance.patterns import SIDES

TRACKS = 3  # Ways down each cheek. A tear takes one that is dry.
BRIM = 0.3  # The channel's value at which an eye is full. Any more runs over.

# Seconds in the life of a tear: it swells on the lid, runs, hangs from the jaw, falls, and dries.
SWELLING, RUNNING, HANGING, FALLING, DRYING = 0.6, 3.6, 0.7, 0.25, 6.0
ARRIVAL = SWELLING + RUNNING
RELEASE = ARRIVAL + HANGING
LIFE = ARRIVAL + DRYING

FILLING, DRAINING = 0.35, 1.5  # Time constants of the water along a lid, in seconds.
FLUSHING, PALING = 2.5, 15.0  # And of the blood in the face.
DRY = 0.02  # Less than this share of a full lid or flush cannot be seen.
SLOWEST, FASTEST = 0.12, 0.45  # Tears a second from one eye, just past the brim and at 1.
# In a still, each track's age, and the channel's value beyond which it has a tear.
MID_RUN = {"left": (2.5, 4.75, 8.2), "right": (1.9, 7.6, 6.0)}
STILL_FROM = (BRIM, 0.65, 0.9)


@dataclass(frozen=True)
class Tears:
    """The water on a face at one instant, and its flush. It is false if the face is dry.

    Attributes:
        wells: How full each side's lower lid is, from 0 to 1, if it is not dry.
        ages: Seconds since each tear began, by its side and track.
        seed: Chooses the tracks' flow paths.
        flush: How red each side is, from 0 to 1, if at all.
    """

    wells: Mapping[str, float]
    ages: Mapping[tuple[str, int], float]
    seed: int = 0
    flush: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.wells or self.ages)

    @classmethod
    def mid_run(cls, channels: Mapping[str, float], seed: int = 0) -> "Tears":
        """What a still shows."""
        flows = _flows(channels)
        wells = {side: min(flow / BRIM, 1) for side, flow in flows.items() if flow > DRY * BRIM}
        ages = {
            (side, track): MID_RUN[side][track]
            for side, flow in flows.items()
            for track, least in enumerate(STILL_FROM)
            if flow > least
        }
        return cls(wells, ages, seed, {side: flow for side, flow in flows.items() if flow > DRY})


class TearEmitter:
    """Emits tears from the channels through a film. It begins as a still of the first instant."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = seed
        self._eyes: dict[str, _Eye] = {}

    def at(self, time: float, channels: Mapping[str, float]) -> Tears:
        """The tears at a time in seconds, which is no earlier than the last one given."""
        if not self._eyes:
            first = Tears.mid_run(channels, self._seed)
            self._eyes = {side: _Eye(side, time, first) for side in SIDES}
        for side, flow in _flows(channels).items():
            self._eyes[side].advance(time, flow)
        eyes = self._eyes.items()
        return Tears(
            {side: eye.well for side, eye in eyes if eye.well > DRY},
            {(side, k): time - born for side, eye in eyes for k, born in eye.births.items()},
            self._seed,
            {side: eye.flush for side, eye in eyes if eye.flush > DRY},
        )


class _Eye:
    def __init__(self, side: str, time: float, first: Tears) -> None:
        self.well, self.flush = first.wells.get(side, 0.0), first.flush.get(side, 0.0)
        self.births = {k: time - age for (s, k), age in first.ages.items() if s == side}
        self._time = time
        self._random = np.random.default_rng([abs(first.seed), SIDES.index(side)])
        # The share of the next tear that has yet to gather. The first comes quickly.
        self._lacking = self._random.uniform(0.02, 0.25) + bool(self.births) / 2

    def advance(self, time: float, flow: float) -> None:
        step, self._time = time - self._time, time
        self.well = _lagged(self.well, min(flow / BRIM, 1), step, FILLING, DRAINING)
        self.flush = _lagged(self.flush, flow, step, FLUSHING, PALING)
        self.births = {track: born for track, born in self.births.items() if time - born < LIFE}
        if flow <= BRIM:
            return
        rate = SLOWEST + (FASTEST - SLOWEST) * (flow - BRIM) / (1 - BRIM)
        self._lacking -= rate * step
        free = [track for track in range(TRACKS) if track not in self.births]
        if self._lacking <= 0 and free:
            self.births[free[0]] = time - min(-self._lacking / rate, step)
            self._lacking = self._random.uniform(0.7, 1.3)


def _lagged(value: float, goal: float, step: float, rising: float, falling: float) -> float:
    """A first-order lag after `step` seconds, with a time constant for each direction."""
    return goal + (value - goal) * math.exp(-step / (rising if goal > value else falling))


def _flows(channels: Mapping[str, float]) -> dict[str, float]:
    """Each eye's value from 0 to 1, under any spelling of the channels."""
    asked = {lookup(name): value for name, value in channels.items() if "tears" in name.lower()}
    both = asked.get("tears", 0.0)
    return {side: min(max(both + asked.get(f"tears.{side}", 0.0), 0.0), 1.0) for side in SIDES}

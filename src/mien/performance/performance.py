"""Named channels over time: what keys, capture files and speech all become."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.geometry.curves.homotopy import Homotopy
from mien.performance.channels import ANGLES, canonical, lookup, mirrored
from mien.performance.easing import BLENDS, EASES, HOMOTOPY, passing_velocity
from mien.performance.patterns import Pattern
from mien.text import excerpt

MAX_HOURS = 4  # Past any take, and short enough to catch milliseconds given as seconds.
MAX_SECONDS = 3600 * MAX_HOURS
MOST_WEIGHT = 10.0  # Far beyond any exaggeration, yet it catches a percentage given as a weight.
MOST_DEGREES = 180.0
MOST_OWN = 1e9  # A marker's shapes have no natural range, but must stay finite in single precision.

T = TypeVar("T")


@dataclass(frozen=True)
class Key:
    """A whole pose at one time: a channel that it does not name is 0.

    Attributes:
        time: Seconds from the start.
        pose: Values by channel name.
        ease: The move into this key: `cosine`, `linear`, `step` or `homotopy`.
    """

    time: float
    pose: Mapping[str, float] = field(default_factory=dict)
    ease: str = "cosine"

    def __post_init__(self) -> None:
        if not 0 <= self.time <= MAX_SECONDS:
            raise InputError(
                f"A key's time is 0 to {MAX_SECONDS} seconds, not {self.time:.10g}. "
                f"The limit is {MAX_HOURS} hours."
            )
        if self.ease not in EASES:
            raise InputError(f"{excerpt(self.ease)} is no ease. Use one of {', '.join(EASES)}.")


@dataclass(frozen=True, eq=False)
class Layer:
    """Poses at rising times, held before the first and after the last.

    Attributes:
        channels: C canonical names.
        times: (K,) seconds.
        values: (K, C) poses.
        eases: The move into each pose; empty where all are linear.
    """

    channels: tuple[str, ...]
    times: NDArray[np.float64]
    values: NDArray[np.float64]
    eases: tuple[str, ...] = ()

    def at(self, time: float) -> NDArray[np.float64]:
        """(C,) values at a time."""
        after = int(self.times.searchsorted(time, "right"))
        if after in (0, len(self.times)):
            return self.values[max(after - 1, 0), :]
        start, end = self.times[after - 1 : after + 1]
        ease = self.eases[after] if self.eases else "linear"
        fraction = (time - start) / (end - start)
        first, second = ends = self.values[after - 1 : after + 1]
        if ease == HOMOTOPY:
            slopes = np.array([self._velocity(after - 1), self._velocity(after)]) * (end - start)
            return np.asarray(Homotopy().between(ends, slopes, fraction), np.float64)
        eased: NDArray[np.float64] = first + BLENDS[ease](float(fraction)) * (second - first)
        return eased

    def _velocity(self, key: int) -> Floats:
        """(C,) a key is passed through at speed only if the moves on both sides are homotopies."""
        if not key or self.eases[key : key + 2] != (HOMOTOPY, HOMOTOPY):
            return np.zeros(len(self.channels))
        return passing_velocity(self.times[key - 1 : key + 2], self.values[key - 1 : key + 2])

    def mirrored(self) -> Self:
        """The same with left and right exchanged."""
        images = [mirrored({name: 1.0}).popitem() for name in self.channels]
        names = tuple(name for name, _ in images)
        return replace(self, channels=names, values=self.values * [sign for _, sign in images])


@dataclass(frozen=True, eq=False)
class Performance:
    """Named channels over time. Make one with `from_keys`, `from_curves` or `read_performance`.

    Attributes:
        layers: Motions whose values add up.
        duration: Seconds.
        sounds: Files to be heard from time 0.
        warnings: What a reader had to assume or leave out.
        patterns: Changes to the wrinkles, by the name of their channel.
        accents: The time and the strength, from 0 to 1, of each stressed syllable that stands out.
        pauses: The times at which a speaker falls silent.
    """

    layers: tuple[Layer, ...] = field(default=(), repr=False)
    duration: float = 0.0
    sounds: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    patterns: Mapping[str, Pattern] = field(default_factory=dict)
    accents: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    pauses: tuple[float, ...] = field(default=(), repr=False)

    @classmethod
    def from_keys(
        cls,
        keys: Iterable[Key] | Mapping[float, Mapping[str, float]],
        *,
        extra_channels: Collection[str] = (),
    ) -> Self:
        """Move through key poses, given as `Key`s or as `{0: {}, 1.5: {"jawOpen": 0.8}}`.

        Raises:
            InputError: There is no key, two share a time, or a channel or value is wrong.
        """
        given = [Key(*item) for item in keys.items()] if isinstance(keys, Mapping) else keys
        ordered = sorted(given, key=lambda key: key.time)
        for first, second in pairwise(ordered):
            if first.time == second.time:
                raise InputError(f"Two keys have the time {first.time:g}. Merge them or move one.")
        poses = [_named(key.pose, extra_channels) for key in ordered]
        names = dict.fromkeys(name for pose in poses for name in pose)
        curves = {name: [pose.get(name, 0.0) for pose in poses] for name in names}
        layer = _layer([key.time for key in ordered], curves)
        eases = tuple(key.ease for key in ordered)
        return cls((replace(layer, eases=eases),), float(layer.times[-1]))

    @classmethod
    def from_curves(
        cls,
        times: ArrayLike,
        curves: Mapping[str, ArrayLike],
        *,
        extra_channels: Collection[str] = (),
    ) -> Self:
        """Join samples by straight lines. Each curve has a value for each time, or one for all.

        Raises:
            InputError: The times do not rise, or a channel or value is wrong.
        """
        layer = _layer(times, _named(curves, extra_channels))
        return cls((layer,), float(layer.times[-1]))

    @property
    def channels(self) -> tuple[str, ...]:
        """The names in every pose that `at` gives."""
        return tuple(dict.fromkeys(name for layer in self.layers for name in layer.channels))

    def at(self, time: float) -> dict[str, float]:
        """The pose at a time in seconds. The first and last poses hold beyond the ends."""
        if math.isnan(time):
            raise InputError("The time is NaN. Give a number of seconds.")
        pose: dict[str, float] = {}
        for layer in self.layers:
            for name, value in zip(layer.channels, layer.at(time).tolist(), strict=True):
                pose[name] = pose.get(name, 0.0) + value
        return pose

    def mirrored(self) -> Self:
        """The same performance as a mirror shows it."""
        return replace(self, layers=tuple(layer.mirrored() for layer in self.layers))


def layered(*performances: Performance) -> Performance:
    """Layer performances: values add up, and one that ends early holds its last pose."""
    return Performance(
        tuple(layer for each in performances for layer in each.layers),
        max((each.duration for each in performances), default=0.0),
        tuple(dict.fromkeys(sound for each in performances for sound in each.sounds)),
        tuple(dict.fromkeys(warning for each in performances for warning in each.warnings)),
        {name: pattern for each in performances for name, pattern in each.patterns.items()},
        tuple(sorted(accent for each in performances for accent in each.accents)),
        tuple(sorted(pause for each in performances for pause in each.pauses)),
    )


def check_value(channel: str, value: float) -> None:
    """Refuse, before any slow work, a value that no head could show."""
    most = MOST_DEGREES if channel in ANGLES else MOST_WEIGHT if lookup(channel) else MOST_OWN
    if abs(value) > most or not math.isfinite(value):
        raise InputError(f"{channel} is {value:g}. Give weights from 0 to 1, angles in degrees.")


def _named(values: Mapping[str, T], extra_channels: Collection[str]) -> dict[str, T]:
    named: dict[str, T] = {}
    for spelling, value in values.items():
        name = canonical(spelling, extra_channels)
        if name in named:
            raise InputError(f"{name} is given twice. Keep one.")
        named[name] = value
    return named


def _layer(times: ArrayLike, curves: Mapping[str, ArrayLike]) -> Layer:
    seconds = np.array(times, dtype=np.float64)
    if seconds.ndim != 1 or not len(seconds):
        raise InputError("A performance needs a list of one or more times.")
    if not (seconds[0] >= 0 and seconds[-1] <= MAX_SECONDS and np.all(np.diff(seconds) > 0)):
        raise InputError(f"Times must rise, and lie between 0 and {MAX_SECONDS} seconds.")
    values = np.empty((len(seconds), len(curves)))
    for column, (name, curve) in enumerate(curves.items()):
        if np.shape(curve) not in ((), seconds.shape) or not np.isfinite(curve).all():
            raise InputError(f"{name} needs a finite number for each of the {len(seconds)} times.")
        values[:, column] = curve
        check_value(name, values[np.abs(values[:, column]).argmax(), column])
    return Layer(tuple(curves), seconds, values)

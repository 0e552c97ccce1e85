"""Play a performance on a head, instant by instant: the one source of every animated output."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from mien.animation.muscles.tissue import has_tissue
from mien.animation.posing import Poser
from mien.animation.posture import Physics, Posture
from mien.animation.tears import TearEmitter, Tears
from mien.errors import InputError
from mien.head import Frame, Head
from mien.performance import Pattern, Performance
from mien.performance.performance import MAX_SECONDS

LEAST_FPS, MOST_FPS = 1, 240
ROUNDING = 1e-3  # Of a frame: times written with few decimals must not gain or lose one.


@dataclass(frozen=True, eq=False)
class Instant:
    """The head at one time of an output.

    Attributes:
        time: Seconds since the output began.
        channels: Their values.
        posture: Where physics has put the flesh, or None if it is at rest.
        tears: The water on the face, or None for that of a still.
    """

    time: float
    channels: Mapping[str, float]
    poser: Poser = field(repr=False)
    posture: Posture | None = field(default=None, repr=False)
    tears: Tears | None = field(default=None, repr=False)

    @cached_property
    def frame(self) -> Frame:
        """The meshes. They are made when first asked for, so curves alone cost no geometry."""
        if self.posture:
            dry = self.poser.meshed(self.posture, self.time)
        else:
            dry = self.poser.frame(self.channels, self.time)
        return self.poser.wetted(dry, self.channels, self.tears)


def play(
    head: Head,
    poses: Iterable[tuple[float, Mapping[str, float]]],
    level: int | None = None,
    physics: bool = False,
    patterns: Mapping[str, Pattern] | None = None,
    seed: int = 0,
) -> Iterator[Instant]:
    """An Instant for each time and its channels, in order, without looking ahead.

    With `physics` the flesh has weight: it starts at rest, lags behind the poses, and settles.
    """
    poser, emitter = Poser(head, level, patterns), TearEmitter(seed)
    flesh = Physics(head) if physics and has_tissue(head) else None
    latest = -math.inf

    def instant(time: float, channels: Mapping[str, float]) -> Instant:
        nonlocal latest
        latest = max(latest, time)  # Tears cannot run backwards.
        posture = flesh.posture(time, channels) if flesh else None
        return Instant(time, channels, poser, posture, emitter.at(latest, channels))

    return (instant(time, channels) for time, channels in poses)


@dataclass(frozen=True)
class Span:
    """Evenly spaced times of a performance: `count` of them from `start` seconds."""

    start: float
    count: int
    fps: Fraction

    def poses(self, performance: Performance) -> Iterator[tuple[float, Mapping[str, float]]]:
        """The channels at each time, which is counted from `start`."""
        for index in range(self.count):
            time = float(index / self.fps)
            yield time, performance.at(self.start + time)


def span_of(
    duration: float, start: float, end: float | None, fps: float, *, closed: bool
) -> tuple[Span, list[str]]:
    """The times from `start` to `end` of a performance that lasts `duration`, and any warning.

    A picture lasts until the next, so a film has none at `end` itself; curves are `closed` by a
    sample there. Either way the output lasts `end - start`. A lone pose is held until `end`.

    Raises:
        InputError: The range or the rate makes no sense.
    """
    check_timing(start, end, fps)
    if start >= duration > 0 or (end is None and start > duration):
        lasts = f"the performance lasts only {duration:g} s"
        raise InputError(f"`start` is {start:g} s, but {lasts}. Start earlier.")
    warnings, rate = [], exact_rate(fps)
    if end is not None and end > duration > 0:
        warnings.append(f"`end` is {end:g} s, but the performance ends at {duration:g} s.")
        end = duration
    steps = ((duration if end is None else end) - start) * rate
    count = math.floor(steps + ROUNDING) + 1 if closed else max(math.ceil(steps - ROUNDING), 1)
    return Span(start, count, rate), warnings


def check_timing(start: float, end: float | None, fps: float) -> None:
    """Refuse what makes no sense for any performance."""
    if not LEAST_FPS <= fps <= MOST_FPS:
        raise InputError(f"`fps` is {fps:g}. Choose a rate from {LEAST_FPS} to {MOST_FPS}.")
    for name, seconds in (("`start`", start), ("`end`", end or 0.0)):
        if not 0 <= seconds <= MAX_SECONDS:
            raise InputError(f"{name} is {seconds:g}. Give seconds from 0 to {MAX_SECONDS}.")
    if end is not None and end <= start:
        raise InputError(f"`end` is {end:g} s and `start` is {start:g} s. End after the start.")


def exact_rate(fps: float) -> Fraction:
    """As a ratio; 23.976, 29.97 and 59.94 stand for television's multiples of 1000/1001."""
    television = Fraction(1000 * round(fps), 1001)
    if fps != round(fps) and abs(fps - television) < 5e-3:
        return television
    return Fraction(fps).limit_denominator(1000)

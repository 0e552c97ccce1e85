"""Tell the unit and the origin of a series of times, from its name or else from its values."""

import re

import numpy as np

from mien.performance.performance import MAX_SECONDS
from mien.performance.readers.capture_frames import Curve, frame_times

FRAMES = 0.0  # In place of ticks a second, for a clock that counts frames.
UNITS = {
    "s|secs?|seconds?": 1.0,
    "ms|msecs?|millis|millisec(?:ond)?s?": 1e3,
    "[uµμ]s|[uµμ]secs?|micros|microsec(?:ond)?s?": 1e6,
    "ns|nsecs?|nanos|nanosec(?:ond)?s?": 1e9,
    "mins?|minutes?": 1 / 60,
    "frames?": FRAMES,
}
WORDS = {1.0: "seconds", 1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}
_STEM = "(?:(?:unix|epoch|elapsed|frame)_?)?time(?:_?stamp)?|epoch|elapsed|t|seconds"
TIME = re.compile(
    rf"(?:{_STEM})(?:[_/]?(?:in_)?(?:{'|'.join(UNITS)}))?|ms|(?:milli|micro|nano)s(?:econds)?"
)
FRAME = re.compile(r"frames?(_?(index|idx|id|number|num|no))?")
SINCE_1970 = (5e8, 5e9)  # Seconds: the years 1985 to 2128.
LONGEST_STEP = 2.0  # Seconds. A recorder's clock that steps by more has a smaller unit.
LONGEST_WAIT = 60.0  # Seconds. A recorder's clock that starts later ran before the take.
LEAST_MILLISECONDS = 8  # A frame at 120 a second.
MOST_TYPED = 10  # Rows. Even steps in a longer table come from a program.


def stated_ticks(title: str) -> float | None:
    """Ticks a second by the unit that ends a title, as in `timeMs` or `t (us)`; or None."""
    title = re.sub(r"(?i)(time|stamp)s$", r"\1", title)  # A plural is no unit.
    for unit, ticks in UNITS.items():
        if re.search(rf"(^|[\W_]|time|stamp|^t(?=.s))({unit})\W*$", title, re.IGNORECASE):
            return ticks
    return None


def ticks_a_second(title: str) -> float:
    """The unit of a column of times by its title alone, and else seconds."""
    return stated_ticks(title) or 1.0


def recorded_times(
    title: str, stamps: Curve, frames: Curve, rate: float | None
) -> tuple[Curve, list[str]]:
    """Seconds from the first frame by a recorder's clock, and warnings. A rate overrules it."""
    ticks, warnings = stated_ticks(title), []
    if ticks is None:
        ticks = _epoch_ticks(stamps)
    if ticks is None:
        step = _step(stamps)
        ticks = next((each for each in WORDS if step / each <= LONGEST_STEP), 1.0)
        if _counts_rows(stamps):
            ticks = FRAMES
        elif ticks != 1 and not rate:
            warnings = [_taken(step, ticks)]
    if ticks == FRAMES:
        return frame_times(None, stamps, rate)
    origin = np.nan_to_num(stamps[0], posinf=0, neginf=0)  # Before dividing, to keep precision.
    times, doubts = frame_times((stamps - origin) / ticks, frames, rate)
    return times, doubts or warnings


def table_times(
    title: str, stamps: Curve, frames: Curve, rate: float | None
) -> tuple[Curve, list[str]]:
    """Seconds and warnings for a table that a person may have typed.

    Its times may start late and lie far apart, so they are seconds unless they look recorded.
    A rate overrules only times whose unit is in doubt.
    """
    ticks, step = stated_ticks(title), _step(stamps)
    if ticks == FRAMES or _epoch_ticks(stamps):
        return recorded_times(title, stamps, frames, rate)
    is_stamp = "stamp" in title.lower()
    if ticks is None:
        wide = step >= LEAST_MILLISECONDS and len(stamps) > 2
        if is_stamp and (step > LONGEST_STEP or rate or _counts_rows(stamps)):
            return recorded_times(title, stamps, frames, rate)
        if wide and (len(stamps) > MOST_TYPED or step % 5):  # People type round numbers.
            return recorded_times(title, stamps, frames, rate)
        if wide or _counts_rows(stamps):
            if rate:
                return frame_times(None, frames if wide else stamps, rate)
            return stamps, [_taken(step, 1.0)]
    seconds = stamps / (ticks or 1.0)
    is_late = (LONGEST_WAIT if is_stamp else MAX_SECONDS) < seconds[0] < np.inf
    return seconds - seconds[0] if is_late else seconds, []


def _step(stamps: Curve) -> float:
    """The usual step, which rows that repeat a time do not shorten."""
    steps = np.diff(stamps[np.isfinite(stamps)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def _counts_rows(stamps: Curve) -> bool:
    return (
        len(stamps) > MOST_TYPED and _step(stamps) == 1 and bool(np.all(stamps == stamps.round()))
    )


def _epoch_ticks(stamps: Curve) -> float | None:
    """The unit in which the first time is a date counted from 1970, if there is one."""
    ticks = next((each for each in WORDS if SINCE_1970[0] < stamps[0] / each < SINCE_1970[1]), None)
    # A clock that counts a smaller unit since the machine started may reach such a number too.
    return ticks if ticks and _step(stamps) / ticks < LEAST_MILLISECONDS else None


def _taken(step: float, ticks: float) -> str:
    return (
        f"its times have no unit and step by {step:g}. They are taken as {WORDS[ticks]}. "
        "If they are not, name the unit, as in time_ms or time_s, or set `rate`."
    )

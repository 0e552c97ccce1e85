"""Seconds from a column of timecodes, whose base is told from how their frames wrap round."""

import re
from collections.abc import Iterable

import numpy as np

from mien.errors import InputError
from mien.performance.readers.capture_frames import Curve
from mien.text import excerpt

TIMECODE = re.compile(r"'?(\d\d?):(\d\d?):(\d\d?)[:;](\d{1,3}(?:[.,]\d*)?)")
BASES = (10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 100, 120, 240, 1000)
APP_BASE = 60  # What Live Link Face counts in unless told otherwise.
SLACK = 0.98  # Rows come a little unevenly, so a measured base may be this far from a usual one.
DAY = 86400


def timecode_seconds(
    cells: Iterable[tuple[int, str]], rate: float | None
) -> tuple[Curve, list[str]]:
    """Seconds from the first of some cells with their line numbers, and warnings.

    A rate is the base where it can be. Otherwise it is the number of rows a second.
    """
    fields = np.fromiter((_fields(*cell) for cell in cells), np.dtype((np.float64, 2)))
    clock, frames = fields.T
    clock += DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < -DAY / 2)
    base, warnings = _base(clock, frames), []
    is_base = rate and frames.max() < round(rate) and base in (None, round(rate))
    if base is None:
        base = next(base for base in BASES if base > frames.max() and base >= APP_BASE)
        if not rate and np.ptp(frames):
            warnings = [
                "its timecode does not show how many frames make a second, so "
                f"{base} are taken. Set another number with `rate`."
            ]
    if rate and is_base:
        return ((clock - clock[0]) * round(rate) + frames - frames[0]) / rate, []
    seconds: Curve = clock - clock[0] + (frames - frames[0]) / base
    steps = np.diff(seconds)
    if rate and (steps > 0).any():
        seconds /= np.median(steps[steps > 0]) * rate
    return seconds, warnings


def _base(clock: Curve, frames: Curve) -> int | None:
    """Frames a second, if rows follow each other across the end of a second."""
    seconds, steps = np.diff(clock), np.diff(frames)
    inside, wraps = steps[(seconds == 0) & (steps > 0)], steps[seconds == 1]
    if not len(inside) or not len(wraps):
        return None
    step, highest = np.quantile(inside, 0.5, method="lower"), frames.max()
    shown = np.round(step - wraps)  # Too low wherever rows were dropped.
    lowest = next(base for base in BASES if base > highest)
    if 3 * step > highest or shown.max() + 2 * step <= highest:  # Too few rows to tell by.
        return lowest if lowest == APP_BASE else None
    typical = np.median(shown)
    usual = next((base for base in BASES if base >= max(lowest, SLACK * typical)), lowest)
    is_steady = np.mean(shown == typical) == 1 < len(shown) and int(highest) <= typical
    return int(typical) if is_steady and abs(typical - usual) > (1 - SLACK) * usual else usual


def _fields(line: int, cell: str) -> tuple[int, float]:
    """Whole seconds of the day, and frames."""
    match = TIMECODE.fullmatch(cell)
    if not match:
        raise InputError(
            f"line {line} has {excerpt(cell)} where a timecode such as 16:55:51:38.453 "
            "belongs. If a spreadsheet changed it, use the app's own file."
        )
    hours, minutes, seconds, frames = match.groups()
    return int(hours) * 3600 + int(minutes) * 60 + int(seconds), float(frames.replace(",", "."))

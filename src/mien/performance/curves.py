"""A plain table: a column of times and a column for each channel."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from mien.errors import InputError
from mien.performance.capture import frame_times, tracked
from mien.performance.channels import ANY_SHAPE, canonical, lookup
from mien.performance.performance import Performance
from mien.performance.sheet import Sheet
from mien.text import excerpt, naming, parse_number

TIME = re.compile(r"(time|timestamp|t|seconds)(_?(s|sec|seconds|ms))?")
MILLISECONDS = re.compile(r"ms\W*$|millisec", re.IGNORECASE)
RADIANS = re.compile(r"[(\[]rad", re.IGNORECASE)
COUNTERS = ("", "frame", "index", "unnamed:_0", "_neutral")


def is_curves(names: Sequence[str]) -> bool:
    """Whether a header has a time or a channel."""
    return any(TIME.fullmatch(name) or name == "frame" or lookup(name) for name in names)


def is_surely_curves(names: Sequence[str]) -> bool:
    """Whether a header has a channel, or a time first. A cloud's later columns may be times too."""
    return any(map(lookup, names)) or is_curves(names[:1])


def ticks_a_second(title: str) -> int:
    """The unit of a column of times, by its title."""
    return 1000 if MILLISECONDS.search(title) else 1


def read_curves(sheet: Sheet, rate: float | None, extra_channels: Collection[str]) -> Performance:
    """Straight lines between the rows. An empty cell is bridged."""
    spelt = dict(zip(sheet.names, sheet.header.cells, strict=False))
    clock = next(filter(TIME.fullmatch, sheet.names), None)
    with naming(f"line {sheet.header.line}"):
        channels, warnings = _channels(sheet, extra_channels)
    timing = [clock] if clock else ["frame"] if "frame" in spelt else []
    columns = sheet.numbers([*channels.values(), *timing])
    if clock:
        times = columns[clock] / ticks_a_second(spelt[clock])
    else:
        frames = columns.get("frame", np.arange(float(len(sheet.lines))))
        times, doubts = frame_times(None, frames, rate)
        warnings += doubts
    curves = {
        channel: np.degrees(columns[name]) if RADIANS.search(spelt[name]) else columns[name]
        for channel, name in channels.items()
    }
    return tracked(times, curves, sheet.place, warnings, extra_channels)


def _channels(sheet: Sheet, extra_channels: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """Column names by channel, and warnings. Numbers under an unknown name are a misspelling."""
    channels: dict[str, str] = {}
    warnings, listed = [], [name for name in extra_channels if name != ANY_SHAPE]
    for column, name in enumerate(sheet.names):
        if name in COUNTERS or TIME.fullmatch(name):
            continue
        spelt = sheet.header.cells[column]
        given = spelt if spelt.casefold() == name else name
        try:
            channel = canonical(given, listed)
        except InputError:
            if not _holds_numbers(sheet, column):
                warnings.append(f"the column {excerpt(spelt)} is no channel, and is left out.")
                continue
            channel = canonical(given, extra_channels)
        if channel in channels:
            raise InputError(f"{channel} is given twice. Keep one column.")
        channels[channel] = name
    if not channels:
        raise InputError("no column is a channel. `mien info HEAD` lists their names.")
    return channels, warnings


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    cells = (cell for row in sheet.table.rows() for cell in row.cells[column : column + 1])
    return parse_number(next(filter(None, cells), ""), sheet.table.decimal_mark) is not None

"""A plain table: a column of times and a column for each channel."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.channels import ANY_SHAPE, canonical, lookup, own_shapes
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import frame_times, tracked
from mien.performance.readers.named_columns import Sheet
from mien.text import bare_name, excerpt, naming, parse_number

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


def is_own_curves(titles: Sequence[str], names: Sequence[str], extra: Collection[str]) -> bool:
    """Whether a header has a head's own shapes, and else only times and channels.

    Such a shape may be named as a column of any other format is: `confidence`, or `lip_x`.
    """
    own = own_shapes(titles, extra)
    others = [name for name, shape in zip(names, own, strict=True) if not shape]
    return any(own) and all(name in COUNTERS or is_curves([name]) for name in others)


def ticks_a_second(title: str) -> int:
    """The unit of a column of times, by its title."""
    return 1000 if MILLISECONDS.search(title) else 1


def read_curves(sheet: Sheet, rate: float | None, extra_channels: Collection[str]) -> Performance:
    """Straight lines between the rows. An empty cell is bridged."""
    titles, own = sheet.header.cells, _own_columns(sheet, extra_channels)
    names = tuple("" if column in own else name for column, name in enumerate(sheet.names))
    sheet, clock = replace(sheet, names=names), _clock(names)
    with naming(f"line {sheet.header.line}"):
        channels, warnings = _channels(sheet, own, extra_channels)
    values = sheet.table.numbers([*channels.values(), *([sheet.column(clock)] if clock else [])]).T
    if clock and clock != "frame":
        times = values[-1] / ticks_a_second(titles[sheet.column(clock)])
    else:
        frames = values[-1] if clock else np.arange(float(len(sheet.lines)))
        times, doubts = frame_times(None, frames, rate)
        warnings += doubts
    curves = {
        channel: np.degrees(curve) if at not in own and RADIANS.search(titles[at]) else curve
        for (channel, at), curve in zip(channels.items(), values, strict=False)
    }
    return tracked(times, curves, sheet.place, warnings, extra_channels)


def _clock(names: Sequence[str]) -> str | None:
    """The name of the column of times, or else of frame numbers."""
    return next(filter(TIME.fullmatch, names), "frame" if "frame" in names else None)


def _own_columns(sheet: Sheet, extra_channels: Collection[str]) -> dict[int, str]:
    """A head's own shapes by column. Whole titles count, so `grin (wide)` has no unit.

    A first column named as a clock is one all the same, if the table would have none otherwise.
    """
    shapes = own_shapes(sheet.header.cells, extra_channels)
    own = {column: shape for column, shape in enumerate(shapes) if shape}
    others = [name for column, name in enumerate(sheet.names) if column not in own]
    if len(shapes) > 1 and _clock(sheet.names[:1]) and not _clock(others):
        own.pop(0, None)
    return own


def _channels(
    sheet: Sheet, own: Mapping[int, str], extra_channels: Collection[str]
) -> tuple[dict[str, int], list[str]]:
    """Columns by channel, and warnings. Numbers under an unknown name are a misspelling."""
    channels: dict[str, int] = {}
    warnings, listed = [], [name for name in extra_channels if name != ANY_SHAPE]
    for column, name in enumerate(sheet.names):
        if column not in own and (name in COUNTERS or TIME.fullmatch(name)):
            continue
        spelt = sheet.header.cells[column]
        try:
            channel = own.get(column) or canonical(bare_name(spelt), listed)
        except InputError:
            if not _holds_numbers(sheet, column):
                warnings.append(f"the column {excerpt(spelt)} is no channel, and is left out.")
                continue
            if ANY_SHAPE not in extra_channels:
                raise
            channel = spelt
        if channel in channels:
            raise InputError(f"{channel} is given twice. Keep one column.")
        channels[channel] = column
    if not channels:
        raise InputError("no column is a channel. `mien info HEAD` lists their names.")
    return channels, warnings


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    cells = (cell for row in sheet.table.rows() for cell in row.cells[column : column + 1])
    return parse_number(next(filter(None, cells), ""), sheet.table.decimal_mark) is not None

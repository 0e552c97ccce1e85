"""A plain table: a column of times and a column for each channel."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.channels import ANY_SHAPE, canonical, lookup, own_shapes, vrm_preset
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import Curve, frame_times, tracked
from mien.performance.readers.clocks import FRAME, TIME, table_times
from mien.performance.readers.named_columns import Sheet
from mien.text import bare_name, excerpt, naming, parse_number

RADIANS = re.compile(r"[(\[]rad", re.IGNORECASE)
COUNTERS = ("", "index", "unnamed:_0", "_neutral")


def is_curves(names: Sequence[str]) -> bool:
    """Whether a header has a time or a channel."""
    return bool(_clock(names)) or any(lookup(n) or (len(n) > 1 and vrm_preset(n)) for n in names)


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


def read_curves(sheet: Sheet, rate: float | None, extra_channels: Collection[str]) -> Performance:
    """Straight lines between the rows. An empty cell is bridged."""
    titles, own = sheet.header.cells, _own_columns(sheet, extra_channels)
    names = tuple("" if column in own else name for column, name in enumerate(sheet.names))
    sheet, clock = replace(sheet, names=names), _clock(names)
    with naming(f"line {sheet.header.line}"):
        channels, warnings = _channels(sheet, own, extra_channels)
    counter = next(filter(FRAME.fullmatch, names), None)
    clocks = [sheet.column(name) for name in (counter, clock) if name]
    wanted = list(dict.fromkeys([*channels, *clocks]))
    columns = dict(zip(wanted, sheet.table.numbers(wanted).T, strict=True))
    frames = columns[clocks[0]] if counter else np.arange(float(len(sheet.lines)))
    if clock == counter:
        times, doubts = frame_times(None, frames, rate)
    else:
        times, doubts = table_times(titles[clocks[-1]], columns[clocks[-1]], frames, rate)
    curves: dict[str, Curve] = {}
    for at, pose in channels.items():
        in_radians = at not in own and RADIANS.search(titles[at])
        for channel, share in pose.items():
            curve = np.degrees(columns[at]) if in_radians else columns[at]
            curve = curve if share == 1 else share * curve
            curves[channel] = np.fmax(curves[channel], curve) if channel in curves else curve
    return tracked(times, curves, sheet.place, warnings + doubts, extra_channels)


def _clock(names: Sequence[str]) -> str | None:
    """The name of the column of times, or else of frame numbers."""
    return next(filter(TIME.fullmatch, names), None) or next(filter(FRAME.fullmatch, names), None)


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
) -> tuple[dict[int, Mapping[str, float]], list[str]]:
    """What each column moves, and warnings. Numbers under an unknown name are a misspelling."""
    channels: dict[int, Mapping[str, float]] = {}
    named: set[str] = set()
    presets = [name for name in sheet.names if vrm_preset(name) is not None]
    warnings, listed = [], [name for name in extra_channels if name != ANY_SHAPE]
    for column, name in enumerate(sheet.names):
        if column not in own and (name in COUNTERS or _clock([name])):
            continue
        spelt = sheet.header.cells[column]
        if name in presets and presets != ["i"] and _holds_numbers(sheet, column):  # Or an index.
            channels[column] = vrm_preset(name) or {}
            continue
        try:
            channel = own.get(column) or canonical(bare_name(spelt), listed)
        except InputError:
            if not _holds_numbers(sheet, column):
                warnings.append(f"the column {excerpt(spelt)} is no channel, and is left out.")
                continue
            if ANY_SHAPE not in extra_channels:
                raise
            channel = spelt
        if channel in named:
            raise InputError(f"{channel} is given twice. Keep one column.")
        named.add(channel)
        channels[column] = {channel: 1}
    if not channels:
        raise InputError("no column is a channel. `mien info HEAD` lists their names.")
    return channels, warnings


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    cells = (cell for row in sheet.table.rows() for cell in row.cells[column : column + 1])
    return parse_number(next(filter(None, cells), ""), sheet.table.decimal_mark) is not None

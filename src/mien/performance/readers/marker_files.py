"""Marker tracks in TRC, or in a table with columns such as `chin_x`, `chin_y` and `chin_z`."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.performance.channels import lookup
from mien.performance.readers.capture_frames import Place, check_times, frame_times, fresh_rows
from mien.performance.readers.clocks import TIME, recorded_times
from mien.performance.readers.named_columns import Sheet
from mien.performance.track import LARGEST_COORDINATE, Track, check_count
from mien.text import Row, Table, bare_name, excerpt, naming

AXIS_LAST = re.compile(r"(?P<name>.+?)[ _.:-]*(?P<axis>[xyz])", re.IGNORECASE)
AXIS_FIRST = re.compile(r"(?P<axis>[xyz])(?:[ _.:-]+|(?=\d))(?P<name>.+)", re.IGNORECASE)
# A marker that is otherwise this many of its longest steps from the origin was never there.
LOST_AT_ORIGIN = 3.0


def is_trc(table: Table) -> bool:
    """Whether a table has the header of a TRC file, which takes two rows."""
    return any(_trc_headers(table))


def read_trc(table: Table, content: bytes, rate: float | None) -> Track:
    """The track in a TRC file."""
    header = next(_trc_headers(table))
    markers = _trc_columns(header)
    names = ["frame", "time", *"xyz" * len(markers)]
    return _track(Sheet.under(header, names, table, content), markers, rate)


def is_marker_table(header: Row) -> bool:
    """Whether a header has an x and a y of one thing, and no channel."""
    found = set(filter(None, map(_coordinate, header.cells)))
    paired = any((name, "y") in found for name, axis in found if axis == "x")
    return paired and not any(map(lookup, header.cells))


def read_marker_table(sheet: Sheet, rate: float | None) -> Track:
    """The track in a table with a column for each coordinate of each marker."""
    return _track(sheet, _table_columns(sheet.header), rate)


def _table_columns(header: Row) -> dict[str, list[int]]:
    """Each marker's two or three columns."""
    axes: dict[str, dict[str, int]] = {}
    for column, cell in enumerate(header.cells):
        found = _coordinate(cell)
        if found and axes.setdefault(found[0], {}).setdefault(found[1], column) != column:
            raise InputError(f"line {header.line} names {excerpt(cell)} twice. Rename one.")
    markers = {name: axes[name] for name in axes if len(axes[name]) > 1}
    wanted = sorted({"x", "y"}.union(*markers.values()))
    for name, columns in markers.items():
        if lacking := [axis for axis in wanted if axis not in columns]:
            raise InputError(
                f"line {header.line} has no {lacking[0]} for the marker {excerpt(name)}. "
                "Give every marker the same axes."
            )
    return {name: [columns[axis] for axis in wanted] for name, columns in markers.items()}


def _track(sheet: Sheet, markers: dict[str, list[int]], rate: float | None) -> Track:
    """The track in a sheet's rows. Empty cells are gaps."""
    with naming(f"line {sheet.header.line}"):
        check_count(len(markers))
    if sheet.table.delimiter == " ":
        _check_widths(sheet)
    times, warnings = _times(sheet, rate)
    columns = np.array(list(markers.values()))
    points = sheet.table.numbers(columns.ravel().tolist()).reshape(-1, *columns.shape)
    track = marker_track(list(markers), times, points, sheet.place, warnings)
    with naming(f"from {sheet.place(0)} on"):
        check_count(len(track.names))
    return track


def marker_track(
    names: Sequence[str], times: Floats, points: Floats, place: Place, doubts: Sequence[str] = ()
) -> Track:
    """The track of (K, M, D) points. NaN and a leap to the origin are gaps."""
    points = _with_gaps(points, place)
    fresh, repeats = fresh_rows(times, place)
    warnings = [*doubts, *repeats]
    lost = np.isnan(points[fresh, :, 0])
    seen = lost.sum(axis=0) < len(lost)
    if not seen.any():
        with naming(f"from {place(0)} on"):
            check_count(0)
    warnings += [f"{excerpt(name)} is never seen." for name in compress(names, ~seen)]
    if gaps := int(lost[:, seen].sum()):
        warnings.append(f"{gaps} of {lost[:, seen].size} positions are missing, and are bridged.")
    points = points[fresh][:, seen]
    spans = np.nanmax(points, axis=(0, 1)) - np.nanmin(points, axis=(0, 1))
    if len(spans) == 3 and spans.min() == 0:
        points = np.delete(points, spans.argmin(), axis=2)
    return Track(tuple(compress(names, seen)), times[fresh], points, tuple(warnings))


def _coordinate(cell: str) -> tuple[str, str] | None:
    """The marker and the axis that a column's name gives."""
    bare = bare_name(cell)
    found = AXIS_FIRST.fullmatch(bare) or AXIS_LAST.fullmatch(bare)
    return (found["name"], found["axis"].lower()) if found else None


def _trc_headers(table: Table) -> Iterator[Row]:
    for header, axes in pairwise(table.heading):
        if header.cells[0].casefold() == "frame#" and "X1" in map(str.upper, axes.cells):
            yield header


def _trc_columns(header: Row) -> dict[str, list[int]]:
    """TRC names a marker once, above the first of its three columns."""
    markers: dict[str, list[int]] = {}
    for number, name in enumerate(filter(None, header.cells[2:])):
        unique = f"{name} {number + 1}" if name in markers else name
        markers[unique] = [2 + 3 * number + axis for axis in range(3)]
    return markers


def _check_widths(sheet: Sheet) -> None:
    """With only spaces between cells, one too many would shift every marker after it."""
    for row in sheet.table.rows():
        if len(row.cells) > len(sheet.names):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {len(sheet.names)} names. "
                "Correct or delete the line."
            )


def _times(sheet: Sheet, rate: float | None) -> tuple[Floats, list[str]]:
    clock = next((at for at, name in enumerate(sheet.names) if TIME.fullmatch(name)), None)
    frames = np.arange(float(len(sheet.lines)))
    if "frame" in sheet.names:
        frames = sheet.table.numbers([sheet.names.index("frame")])[:, 0]
    if clock is None:
        times, warnings = frame_times(None, frames, rate)
    else:
        stamps = sheet.table.numbers([clock])[:, 0]
        times, warnings = recorded_times(sheet.header.cells[clock], stamps, frames, rate)
    check_times(times, sheet.place)
    return times, warnings


def _with_gaps(points: Floats, place: Place) -> Floats:
    """(K, M, D) points, all NaN where any coordinate is missing."""
    if (huge := (np.abs(points) > LARGEST_COORDINATE).any(axis=(1, 2))).any():
        raise InputError(
            f"{place(int(huge.argmax()))} has a coordinate past {LARGEST_COORDINATE:g}. "
            "Leave the cells of a lost marker empty."
        )
    points[np.isnan(points).any(axis=2)] = np.nan
    at_origin = (points == 0).all(axis=2)
    for marker in np.flatnonzero(at_origin.any(axis=0)):
        elsewhere = points[np.abs(points[:, marker]).sum(axis=1) > 0, marker]
        if not len(elsewhere) or _far_from_origin(elsewhere):
            points[at_origin[:, marker], marker] = np.nan
    return points


def _far_from_origin(places: Floats) -> bool:
    steps = np.linalg.norm(np.diff(places, axis=0), axis=1)
    return bool(np.linalg.norm(places, axis=1).min() > LOST_AT_ORIGIN * steps.max(initial=0))

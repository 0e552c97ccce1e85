"""Point clouds as tables of text: XYZ, PTS, CSV and their kin."""

import re
from itertools import islice, takewhile
from statistics import median_high

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.io.census import running_census
from mien.scan.io.colors import with_gaps_filled
from mien.scan.io.fields import COLOR_NAMES
from mien.scan.io.limits import MOST_POINTS, check_count, check_points, cut_off
from mien.scan.io.raw_scan import Contents, warned
from mien.scan.io.source import Source
from mien.text import SAMPLE_LINES, Row, Table, parse_number, split_table

AXIS = re.compile(r"(?:(?:pos|position|point|points|coord|vertex)[ _.:]?)?([xyz])(?:[ _][mc]?m)?")
MOST_COLUMNS = 12  # Number, position, intensity, colour with alpha, and normal.
NORMAL_TOLERANCE = 0.02  # Normals written with two decimals are this near to length one.


def read_cloud(source: Source) -> Contents:
    """Columns by their names; without names, the first three numbers and a colour after them."""
    for census in running_census(source):
        check_points(census.rows - SAMPLE_LINES, partial=True)  # Less any heading.
        check_count(census.lines, 3 * MOST_POINTS, "lines", partial=True)
    table = split_table(source.read())
    promised = _count_line(table)
    check_points(promised)
    contents, broken = _named(table) or _unnamed(table), _broken_first_rows(table)
    check_points(len(contents.points))
    if len(contents.points) + len(broken) < promised:
        raise cut_off(f"it has {len(contents.points):,} of the {promised:,} points in its header")
    if not broken:
        return contents
    return warned(
        contents,
        f"{len(broken):,} of the scan's {len(broken) + len(contents.points):,} points were "
        f"dropped: from line {broken[-1].line}, the first rows lack numbers that the others have.",
    )


def _broken_first_rows(table: Table) -> list[Row]:
    """Rows with too many bad cells to start the table, yet unlike a title. The lowest is first."""

    def is_broken(row: Row) -> bool:
        numbers = sum(parse_number(cell, table.decimal_mark) is not None for cell in row.cells)
        filled = sum(map(bool, row.cells))
        mostly_numbers = 2 * numbers > filled or (2 * numbers == filled and numbers > 1)
        return mostly_numbers and len(row.cells) > 1

    rows = (row for row in reversed(table.heading) if not row.is_comment)
    return list(takewhile(is_broken, rows))


def axis_columns(table: Table) -> tuple[list[int], list[str]] | None:
    """Where x, y and z are in a table's header, and all the header's names."""
    for names in table.headers():
        axes = [match[1] if (match := AXIS.fullmatch(name)) else "" for name in names]
        if set("xyz") <= set(axes):
            return [axes.index(axis) for axis in "xyz"], names
    return None


def _count_line(table: Table) -> int:
    """The number that stands alone above the rows, as in PTS; zero if there is none."""
    for row in table.heading:
        if not row.is_comment and re.fullmatch("[0-9]{1,18}", " ".join(row.cells).strip()):
            return int("".join(row.cells))
    return 0


def _named(table: Table) -> Contents | None:
    if not (header := axis_columns(table)):
        return None
    columns, names = header
    for channels in map(str.split, (*COLOR_NAMES, "rf gf bf")):
        if set(channels) <= set(names):
            values = table.numbers(columns + [names.index(channel) for channel in channels])
            return _colored(values[:, :3], values[:, 3:])
    return Contents(table.numbers(columns))


def _unnamed(table: Table) -> Contents:
    numeric = _numeric_columns(table)
    if len(numeric) < 3:
        raise InputError(
            f"line {table.first_line} has {len(numeric)} of the 3 numbers that a point needs. "
            "Export x, y and z on each line."
        )
    values = table.numbers(numeric[:MOST_COLUMNS])
    steps = np.diff(values[:, 0])
    steps = steps[~np.isnan(steps)]
    if values.shape[1] > 3 and len(steps) > 1 and (steps == 1).all():
        values = values[:, 1:]  # The rows are numbered.
    return _colored(values[:, :3], _unnamed_colors(values[:, 3:]))


def _numeric_columns(table: Table) -> list[int]:
    """The columns that most of the first rows reach, and that hold no more words than numbers."""
    rows = [row.cells for row in islice(table.rows(), SAMPLE_LINES)]
    columns = []
    for at in range(median_high(map(len, rows))):
        cells = [row[at] for row in rows if at < len(row) and row[at]]
        numbers = sum(parse_number(cell, table.decimal_mark) is not None for cell in cells)
        if numbers and 2 * numbers >= len(cells):
            columns.append(at)
    return columns


def _colored(points: Floats, channels: Floats | None) -> Contents:
    if channels is None:
        return Contents(points)
    if np.isnan(channels).any():  # A row that will be dropped needs no colour.
        channels[np.isnan(points).any(axis=1)] = np.nan_to_num(np.nanmax(channels, initial=0))
    colors, warnings = with_gaps_filled(channels)
    return Contents(points, colors=colors, warnings=warnings)


def _unnamed_colors(extras: Floats) -> Floats | None:
    """The colours among columns that may also hold normals, an intensity or an alpha."""
    for start in range(extras.shape[1] - 2):
        if _are_normals(extras[:, start : start + 3]):
            extras = np.delete(extras, range(start, start + 3), axis=1)
            break
    if extras.shape[1] < 3:
        return None
    opaque = extras.shape[1] == 4 and not (extras[:, 3] < np.nanmax(extras[:, 1:])).any()
    start = int(extras.shape[1] > 3 and not opaque)  # PTS puts an intensity first.
    channels = extras[:, start : start + 3]
    return None if (channels < 0).any() else channels


def _are_normals(vectors: Floats) -> bool:
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    lengths = lengths[lengths > 0]  # Points without a normal have zeros or NaN.
    return len(lengths) > 0 and bool((np.abs(lengths - 1) < NORMAL_TOLERANCE).all())

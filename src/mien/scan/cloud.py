"""Point clouds as tables of text: XYZ, PTS, CSV and their kin."""

import re

import numpy as np

from mien.errors import InputError
from mien.geometry.arrays import Floats, Pixels
from mien.scan.colors import as_pixels
from mien.scan.contents import Contents
from mien.scan.fields import COLOR_NAMES
from mien.scan.limits import MOST_POINTS, check_points, cut_off
from mien.scan.source import Source
from mien.text import Table, parse_number, split_table

AXIS = re.compile(r"(?:(?:pos|position|point|points|coord|vertex)[ _.:]?)?([xyz])(?:[ _][mc]?m)?")
MOST_COLUMNS = 12  # Number, position, intensity, colour with alpha, and normal.
NORMAL_TOLERANCE = 0.02  # Normals written with two decimals are this near to length one.


def read_cloud(source: Source) -> Contents:
    """Columns by their names; without names, the first three numbers and a colour after them."""
    table = split_table(source.read())
    promised = _count_line(table)
    check_points(promised)
    if table.body.count(b"\n") > MOST_POINTS:
        check_points(sum(1 for _ in re.finditer(rb"\S.*", table.body)))
    contents = _named(table) or _unnamed(table)
    if len(contents.points) < promised:
        raise cut_off(f"it has {len(contents.points):,} of the {promised:,} points in its header")
    return contents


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
            return Contents(values[:, :3], colors=as_pixels(values[:, 3:]))
    return Contents(table.numbers(columns))


def _unnamed(table: Table) -> Contents:
    cells = next(table.rows()).cells
    numeric = [
        at for at, cell in enumerate(cells) if parse_number(cell, table.decimal_mark) is not None
    ]
    if len(numeric) < 3:
        raise InputError(
            f"line {table.first_line} has {len(numeric)} of the 3 numbers that a point needs. "
            "Export x, y and z on each line."
        )
    values = table.numbers(numeric[:MOST_COLUMNS])
    if values.shape[1] > 3 and len(values) > 2 and (np.diff(values[:, 0]) == 1).all():
        values = values[:, 1:]  # The rows are numbered.
    return Contents(values[:, :3], colors=_unnamed_colors(values[:, 3:]))


def _unnamed_colors(extras: Floats) -> Pixels | None:
    """The colours among columns that may also hold normals, an intensity or an alpha."""
    for start in range(extras.shape[1] - 2):
        if _are_normals(extras[:, start : start + 3]):
            extras = np.delete(extras, range(start, start + 3), axis=1)
            break
    if extras.shape[1] < 3:
        return None
    opaque = extras.shape[1] == 4 and (extras[:, 3] == extras[:, 1:].max()).all()
    start = int(extras.shape[1] > 3 and not opaque)  # PTS puts an intensity first.
    channels = extras[:, start : start + 3]
    return None if (channels < 0).any() else as_pixels(channels)


def _are_normals(vectors: Floats) -> bool:
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    lengths = lengths[lengths > 0]  # Points without a normal have zeros or NaN.
    return len(lengths) > 0 and bool((np.abs(lengths - 1) < NORMAL_TOLERANCE).all())

"""Contours as a table of points, one contour after another."""

import re
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.formats import recognise
from mien.scan.io.source import open_source
from mien.scan.readers.xyz import axis_columns
from mien.text import SAMPLE_LINES, Row, Table, naming, parse_number, split_table

SUFFIXES = (".csv", ".tsv", ".txt")
LABEL = re.compile(r"(contour|section|slice|ring|curve|profile|station|layer|level)[ _.-]?\w{0,6}")
MOST_POINTS = 250_000
MOST_CONTOURS = 1_000
MOST_IN_A_CONTOUR = 2_000
FEWEST_IN_A_RUN = 3  # On average. Shorter runs of one value are a cloud's coincidences.


def read_contours(path: Path) -> list[Floats] | None:
    """The (N, 3) contours in a table, in order. None if the file is a scan, as a cloud is.

    Raises:
        InputError: The file cannot be read, has a faulty row, or has too few or many contours.
    """
    if path.suffix.lower() not in SUFFIXES:
        return None
    with naming(path):
        source = open_source(path)
        if recognise(source):
            return None
        contours = _contours(split_table(source.read()))
        if contours is not None:
            _check_sizes(contours)
        return contours


def _contours(table: Table) -> list[Floats] | None:
    axes, label, named = _columns(table)
    if len(axes) < 3:
        raise InputError(
            f"line {table.first_line} has {len(axes)} of the 3 numbers that a point needs. "
            "Write contour, x, y and z on each line."
        )
    if table.body.count(b"\n") > MOST_POINTS:
        if named:
            raise InputError(f"it has more than {MOST_POINTS:,} lines. Export fewer points.")
        return None
    rows = _point_rows(table, axes)
    points = np.array([[table.number(row, axis) for axis in axes] for row in rows]).reshape(-1, 3)
    groups = None if label is None else _by_label(rows, label, table.decimal_mark)
    if not named and not (groups and _are_runs(groups)):
        groups = _by_level(points) or _by_gaps(rows)
    if groups is None:
        return None
    for row, point in zip(rows, points, strict=True):
        if not np.isfinite(point).all():
            raise InputError(f"line {row.line} lacks a coordinate. Complete or delete the line.")
    return [points[group] for group in groups]


def _columns(table: Table) -> tuple[list[int], int | None, bool]:
    """Where x, y and z are, where a label may be, and whether the header says that it is one."""
    if header := axis_columns(table):
        axes, names = header
        named = [at for at, name in enumerate(names) if LABEL.fullmatch(name)]
        others = [at for at, name in enumerate(names) if name and at not in axes]
        return axes, next(iter(named or others), None), bool(named)
    cells = next(table.rows()).cells
    filled = [at for at, cell in enumerate(cells) if cell]
    if len(filled) == 4:
        last = _label_is_last(table, filled[0])
        return (filled[:3], filled[3], False) if last else (filled[1:], filled[0], False)
    numeric = [at for at in filled if parse_number(cells[at], table.decimal_mark) is not None]
    labels = {at for at, name in enumerate(next(table.headers(), [])) if LABEL.fullmatch(name)}
    return [at for at in numeric if at not in labels][:3], None, False


def _label_is_last(table: Table, first: int) -> bool:
    """Whether the first of four unnamed columns is x: not a label, and no count of the points."""
    rows = islice(table.rows(), SAMPLE_LINES)
    cells = ("".join(row.cells[first : first + 1]) for row in rows)
    steps = np.diff(np.array([parse_number(cell, table.decimal_mark) for cell in cells], float))
    if len(steps) == 0 or np.isnan(steps).any():
        return False
    return bool(max((steps == 0).mean(), (steps == 1).mean()) < 0.6)


def _point_rows(table: Table, axes: list[int]) -> list[Row]:
    """The rows, less any header that is repeated above a later contour."""
    headers = {row.cells for row in table.heading if len(row.cells) > max(axes)}
    return [row for row in table.rows() if row.cells not in headers]


def _by_label(rows: list[Row], column: int, decimal_mark: str) -> list[list[int]]:
    """Numbered contours in the order of their numbers, and others as they come.

    An empty label is the one above it, as in merged cells.
    """
    groups: dict[float | str, list[int]] = {}
    label: float | str = ""
    for at, row in enumerate(rows):
        if cell := "".join(row.cells[column : column + 1]):
            number = parse_number(cell, decimal_mark)
            label = number if number is not None and np.isfinite(number) else cell.casefold()
        groups.setdefault(label, []).append(at)
    numbered = all(isinstance(label, float) for label in groups)
    return [groups[label] for label in (sorted(groups) if numbered else groups)]


def _by_level(points: Floats) -> list[list[int]] | None:
    """Runs of points that share a coordinate: the one that changes least often."""
    changes = np.diff(points, axis=0) != 0
    cuts = [np.flatnonzero(axis) + 1 for axis in changes.T[::-1] if axis.any()]
    return _runs(min(cuts, key=len).tolist(), len(points)) if cuts else None


def _by_gaps(rows: list[Row]) -> list[list[int]] | None:
    """Runs of points between blank lines or remarks."""
    steps = np.diff([row.line for row in rows])
    cuts = np.flatnonzero(steps > steps.min(initial=len(rows))) + 1
    runs = _runs(cuts.tolist(), len(rows))
    return runs if runs and max(map(len, runs)) <= MOST_IN_A_CONTOUR else None


def _runs(cuts: list[int], count: int) -> list[list[int]] | None:
    groups = [list(range(start, end)) for start, end in pairwise([0, *cuts, count])]
    return groups if _are_runs(groups) else None


def _are_runs(groups: list[list[int]]) -> bool:
    unbroken = all(group[-1] - group[0] == len(group) - 1 for group in groups)
    return unbroken and 2 <= len(groups) <= sum(map(len, groups)) / FEWEST_IN_A_RUN


def _check_sizes(contours: list[Floats]) -> None:
    if not 2 <= len(contours) <= MOST_CONTOURS:
        raise InputError(
            f"a loft takes 2 to {MOST_CONTOURS:,} contours, and it has {len(contours):,}. "
            "Give the points of each contour one label, and each contour its own."
        )
    limit = min(MOST_IN_A_CONTOUR, MOST_POINTS // len(contours))  # All get the largest's number.
    if (most := max(map(len, contours))) > limit:
        raise InputError(
            f"a contour has {most:,} points, and with {len(contours):,} contours the limit is "
            f"{limit:,}. Export fewer points."
        )
    if not any(np.ptp(contour, axis=0).any() for contour in contours):
        raise InputError(
            "every contour is a single point. Give the points of each contour one label."
        )

"""Detect a table's dialect: its delimiter, its decimal mark and its heading."""

import re
from collections import Counter
from itertools import compress, islice
from statistics import median_high

from mien.errors import InputError
from mien.text.decoding import as_utf8
from mien.text.numerals import marks_that_fit
from mien.text.table import Row, Table, data_rows, split_cells

SAMPLE_LINES = 200  # Enough for the rows to outnumber any title above them.
SAMPLE_BYTES = 1 << 20
DELIMITERS = "\t;,| "  # In order of preference.


def split_table(data: bytes) -> Table:
    """Find the delimiter, the decimal mark and the first row of numbers in a file's bytes."""
    text = as_utf8(data)
    sample = text[:SAMPLE_BYTES]
    splits = {mark: list(islice(data_rows(sample, 1, mark), SAMPLE_LINES)) for mark in DELIMITERS}
    delimiter = max(splits, key=lambda mark: _share_of_digits_in_numbers(splits[mark]))
    first_line = _first_row_of_numbers(splits[delimiter]).line
    *above, body = text.split(b"\n", first_line - 1)
    heading = [Row(at, split_cells(line.decode(), delimiter)) for at, line in enumerate(above, 1)]
    heading = [row for row in heading if any(row.cells)]
    rows = [row for row in splits[delimiter] if row.line >= first_line]
    if delimiter == ",":
        _check_commas(heading, rows)
    mark = _decimal_mark(rows) or ("," if delimiter != "," and b"," in body else ".")
    return Table(tuple(heading), body, first_line, delimiter, mark)


def _count_numbers(row: Row) -> int:
    return sum(bool(marks_that_fit(cell)) for cell in row.cells)


def _share_of_digits_in_numbers(rows: list[Row]) -> float:
    """How well a delimiter divides the typical row: a wrong one strands digits among text."""
    shares = []
    for row in rows:
        digits = [sum(map(str.isdigit, cell)) for cell in row.cells]
        if any(digits):
            inside = sum(compress(digits, map(marks_that_fit, row.cells)))
            shares.append(inside / sum(digits) if len(row.cells) > 1 else 0)
    return median_high(shares or [0])


def _first_row_of_numbers(rows: list[Row]) -> Row:
    """The first row that is much like most rows, unlike a title or a line with a count."""
    shapes = [(_count_numbers(row), len(row.cells)) for row in rows]
    tally = Counter(shape for shape in shapes if shape[0])
    if not tally:
        raise InputError("it has no rows of numbers. Check that this is the right file.")
    usual, width = max(tally, key=lambda shape: (tally[shape], shape))
    return next(
        row
        for row, (count, cells) in zip(rows, shapes, strict=True)
        if count >= usual or (cells == width and 2 * count > usual)
    )


def _decimal_mark(rows: list[Row]) -> str | None:
    """The mark that most cells demand. Where all are like 1.234, the mark that they hold."""
    cells = [(cell, marks_that_fit(cell)) for row in rows for cell in row.cells]
    demanded = Counter(marks[0] for _, marks in cells if len(marks) == 1)
    held = Counter(mark for cell, marks in cells for mark in marks if mark in cell)
    return next((mark for mark, _ in (demanded or held).most_common(1)), None)


def _check_commas(heading: list[Row], rows: list[Row]) -> None:
    """Refuse 1,05,2,5, where a header or a leading zero shows every other cell to be a fraction."""
    if any("." in cell or "," in cell for row in rows for cell in row.cells):
        return
    named = len(heading[-1].cells) if heading else 0
    for row in rows:
        fractions = row.cells[::-2][:3]
        padded = len(row.cells) >= 6 and any(re.fullmatch(r"0\d+", cell) for cell in fractions)
        if (padded or 3 <= named <= len(row.cells) - 3) and all(map(str.isdecimal, fractions)):
            raise InputError(
                f"line {row.line} seems to use commas both between columns and as decimal marks. "
                "Save it with semicolons between the columns, or with decimal points."
            )

"""Text as people save it: any encoding and line end, and tables with any delimiter.

Messages raised here give the line and the cause. Read inside `naming` to add the file.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress, islice
from pathlib import Path
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError

SAMPLE_LINES = 200  # Enough for the rows to outnumber any title above them.
SAMPLE_BYTES = 1 << 20
BLOCK_BYTES = 1 << 20  # One untidy row sends only this much of a large table down the slow path.
DELIMITERS = "\t;,| "  # In order of preference. A space stands for any run of white space.
# A remark or a code fence, but not a spreadsheet's error such as #DIV/0!.
COMMENT = re.compile(r"//|```|#(?!N/A|[A-Z/0]+[!?]$)")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {code + 0xFEE0: code for code in b"+-.0123456789"}
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009\u2019", "--   '") | _FULL_WIDTH
_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[-+]?(((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"(e[-+]?\d+)?|nan|inf|infinity)",
        re.IGNORECASE | re.ASCII,
    )
    for mark, group in (".,", ",.")
}


@contextmanager
def naming(file: str | Path) -> Iterator[None]:
    """Put a file's name before the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from error.__cause__


def as_utf8(data: bytes) -> bytes:
    """Text in any usual encoding as UTF-8 with LF line ends. Plain ASCII is not copied.

    Bytes that are no Unicode are taken as Windows-1252: other code pages agree with it on
    digits and punctuation.
    """
    encoding = _wide_encoding(data)
    if encoding:
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = data.decode("cp1252", "replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")  # The end-of-file mark of DOS.


def decode(data: bytes) -> str:
    """Text in any usual encoding, with LF line ends."""
    return as_utf8(data).decode()


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by the zero beside each Latin letter."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" not in data[:64]:  # Perhaps a text header above binary data.
        return None
    even, odd = data[0:1024:2], data[1:1024:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) > 10 * low.count(0):
            return encoding
    return None


def parse_number(cell: str, decimal_mark: str = ".") -> float | None:
    """The value of a cell, which may group its thousands; None if it is no number."""
    cell = cell.translate(_TYPOGRAPHY).strip()
    if not _NUMBER_BY_MARK[decimal_mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^-+\w{decimal_mark}]", "", cell).replace(",", "."))


def excerpt(words: str) -> str:
    """A user's words, quoted and short enough for a message."""
    return repr(words if len(words) <= 60 else words[:57] + "...")


@dataclass(frozen=True)
class Row:
    """The cells of a line, trimmed and unquoted, and the line's number from 1."""

    line: int
    cells: tuple[str, ...]

    @property
    def is_comment(self) -> bool:
        """Whether the line starts as a `COMMENT` does."""
        return bool(COMMENT.match(self.cells[0]))


@dataclass(frozen=True)
class Table:
    """Rows that hold numbers, under whatever heading the file has.

    Attributes:
        heading: Titles, comments and column names above the first row of numbers.
        body: UTF-8 text from that row on.
        first_line: The number of that row's line.
        delimiter: One of `DELIMITERS`.
        decimal_mark: A point or a comma.
    """

    heading: tuple[Row, ...]
    body: bytes
    first_line: int
    delimiter: str
    decimal_mark: str

    def rows(self) -> Iterator[Row]:
        """The body's rows, without blank ones and comments."""
        return _data_rows(self.body, self.first_line, self.delimiter)

    def headers(self) -> Iterator[list[str]]:
        """Each heading row from the lowest up, as column names in lower case without units."""
        for row in reversed(self.heading):
            names = [_column_name(cell) for cell in row.cells]
            yield [name for name in names if name] if self.delimiter == " " else names

    def number(self, row: Row, column: int) -> float:
        """The value of a cell; NaN if it is empty."""
        if column >= len(row.cells):
            raise InputError(
                f"line {row.line} ends after {len(row.cells)} of {column + 1} or more columns. "
                "If the file is cut off, copy it again; otherwise complete or delete the line."
            )
        value = parse_number(row.cells[column] or "nan", self.decimal_mark)
        if value is None:
            raise InputError(
                f"line {row.line} has {excerpt(row.cells[column])} where a number such as "
                f"12{self.decimal_mark}5 belongs. Correct or delete the line."
            )
        return value

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """(rows, len(columns)) values. Tidy rows are read without a Python loop."""
        blocks, start, line = [np.empty((0, len(columns)))], 0, self.first_line
        while start < len(self.body):
            end = self.body.find(b"\n", start + BLOCK_BYTES) + 1 or len(self.body)
            block = self.body[start:end]
            values = self._tidy_numbers(block, columns)
            if values is None:
                rows = _data_rows(block, line, self.delimiter)
                values = np.array([[self.number(row, at) for at in columns] for row in rows])
            blocks.append(values.reshape(-1, len(columns)))
            start, line = end, line + block.count(b"\n")
        return np.concatenate(blocks)

    def _tidy_numbers(self, block: bytes, columns: Sequence[int]) -> NDArray[np.float64] | None:
        if self.decimal_mark == ",":
            if self.delimiter == "," or b"." in block:
                return None
            block = block.replace(b",", b".")
        if not block.isascii() or not block.strip(bytes(range(33))):
            return None
        try:
            return np.loadtxt(
                block.decode().split("\n"),
                delimiter=self.delimiter.strip(" ") or None,
                usecols=columns,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None


def split_table(data: bytes) -> Table:
    """Find the delimiter, the decimal mark and the first row of numbers in a file's bytes."""
    text = as_utf8(data)
    sample = text[:SAMPLE_BYTES]
    splits = {mark: list(islice(_data_rows(sample, 1, mark), SAMPLE_LINES)) for mark in DELIMITERS}
    delimiter = max(splits, key=lambda mark: _share_of_digits_in_numbers(splits[mark]))
    first_line = _first_row_of_numbers(splits[delimiter]).line
    *above, body = text.split(b"\n", first_line - 1)
    heading = [Row(at, _cells(line.decode(), delimiter)) for at, line in enumerate(above, 1)]
    heading = [row for row in heading if any(row.cells)]
    rows = [row for row in splits[delimiter] if row.line >= first_line]
    if delimiter == ",":
        _check_commas(heading, rows)
    mark = _decimal_mark(rows) or ("," if delimiter != "," and b"," in body else ".")
    return Table(tuple(heading), body, first_line, delimiter, mark)


def _data_rows(text: bytes, first_line: int, delimiter: str) -> Iterator[Row]:
    for number, raw in enumerate(io.BytesIO(text), first_line):
        row = Row(number, _cells(raw.decode(errors="replace"), delimiter))
        if any(row.cells) and not row.is_comment:
            yield row


def _cells(line: str, delimiter: str) -> tuple[str, ...]:
    line = line.replace("\t", " ").strip() if delimiter == " " else line.rstrip("\n")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A cell longer than the module allows.
        cells = line.split(delimiter)
    return tuple(cell.strip() for cell in cells)


def _column_name(cell: str) -> str:
    return re.split(r"[(\[]", cell)[0].strip("#/ ").casefold()


def _marks_that_fit(cell: str) -> list[str]:
    cell = cell.translate(_TYPOGRAPHY)
    return [mark for mark, number in _NUMBER_BY_MARK.items() if number.fullmatch(cell)]


def _count_numbers(row: Row) -> int:
    return sum(bool(_marks_that_fit(cell)) for cell in row.cells)


def _share_of_digits_in_numbers(rows: list[Row]) -> float:
    """How well a delimiter divides the typical row: a wrong one strands digits among text."""
    shares = []
    for row in rows:
        digits = [sum(map(str.isdigit, cell)) for cell in row.cells]
        if any(digits):
            inside = sum(compress(digits, map(_marks_that_fit, row.cells)))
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
    cells = [(cell, _marks_that_fit(cell)) for row in rows for cell in row.cells]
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

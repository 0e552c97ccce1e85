"""The rows, column names and numbers of a table whose layout is known."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.text.numerals import parse_number
from mien.text.quoting import excerpt

BLOCK_BYTES = 1 << 20  # One untidy row sends only this much of a large table down the slow path.
# A remark or a code fence, but not a spreadsheet's error such as #DIV/0!.
COMMENT = re.compile(r"//|```|#(?!N/A|[A-Z/0]+[!?]$)")
_OPEN_BRACKET = re.compile(r"[(\[][^()\[\]]*$")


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
        delimiter: A space stands for any run of white space.
        decimal_mark: A point or a comma.
    """

    heading: tuple[Row, ...]
    body: bytes
    first_line: int
    delimiter: str
    decimal_mark: str

    def rows(self) -> Iterator[Row]:
        """The body's rows, without blank ones and comments."""
        return data_rows(self.body, self.first_line, self.delimiter)

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """The body's lines with their numbers and their ends, unsplit."""
        return enumerate(io.BytesIO(self.body), self.first_line)

    def row(self, number: int, line: bytes) -> Row | None:
        """One line split, or None if it is blank or a comment."""
        return next(data_rows(line, number, self.delimiter), None)

    def cells(self, column: int) -> Iterator[tuple[int, str]]:
        """Each row's line number and its cell in one column. Tidy rows are split only that far."""
        mark = self.delimiter.strip(" ").encode() or None
        for number, line in self.lines():
            if line[:1].isdigit() and b'"' not in line:
                cell = b"".join(line.split(mark, column + 1)[column : column + 1])
                yield number, cell.decode(errors="replace").strip()
            elif row := self.row(number, line):
                yield number, "".join(row.cells[column : column + 1])

    def without(self, lines: Collection[int]) -> Self:
        """The table with these lines blank."""
        if not lines:
            return self
        body = io.BytesIO()
        body.writelines(b"\n" if number in lines else line for number, line in self.lines())
        return replace(self, body=body.getvalue())

    def headers(self) -> Iterator[list[str]]:
        """Each heading row from the lowest up, as column names in lower case without units."""
        for row in reversed(self.heading):
            yield [bare_name(title).casefold() for title in self.titles(row)]

    def titles(self, row: Row) -> tuple[str, ...]:
        """A heading row as one title for each column, with its unit.

        Where spaces divide the cells, neither a leading # nor the (ms) after a name is a column.
        """
        if self.delimiter != " ":
            return row.cells
        titles: list[str] = []
        for cell in row.cells:
            if titles and (cell.startswith(("(", "[")) or _OPEN_BRACKET.search(titles[-1])):
                titles[-1] += f" {cell}"
            elif bare_name(cell):
                titles.append(cell)
        return tuple(titles)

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
                rows = data_rows(block, line, self.delimiter)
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


def data_rows(text: bytes, first_line: int, delimiter: str) -> Iterator[Row]:
    """The rows of UTF-8 text, without blank ones and comments."""
    for number, raw in enumerate(io.BytesIO(text), first_line):
        row = Row(number, split_cells(raw.decode(errors="replace"), delimiter))
        if any(row.cells) and not row.is_comment:
            yield row


def split_cells(line: str, delimiter: str) -> tuple[str, ...]:
    """A line's cells, trimmed and unquoted."""
    line = line.replace("\t", " ").strip() if delimiter == " " else line.rstrip("\n")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A cell longer than the module allows.
        cells = line.split(delimiter)
    return tuple(cell.strip() for cell in cells)


def bare_name(title: str) -> str:
    """A column's title without its unit, or the mark that makes its line a comment."""
    return re.split(r"[(\[]", title)[0].strip("#/ ")

"""A table whose columns have names, as every capture program writes one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.text import Row, Table, excerpt, parse_number


@dataclass(frozen=True)
class Sheet:
    """Rows under a header.

    Attributes:
        header: Each column's title, as the file spells it.
        names: The same in lower case, without units.
        table: The rows that count. All other lines of its body are blank.
        lines: The line number of each row.
    """

    header: Row
    names: tuple[str, ...]
    table: Table
    lines: tuple[int, ...] = ()

    @classmethod
    def under(cls, header: Row, names: Sequence[str], table: Table, text: bytes) -> Self:
        """The rows below a header, with any that were too empty to pass for rows of numbers."""
        first = next(
            (
                row.line
                for row in table.heading
                if row.line > header.line
                and any(parse_number(cell, table.decimal_mark) is not None for cell in row.cells)
            ),
            table.first_line,
        )
        table = replace(table, body=text.split(b"\n", first - 1)[-1], first_line=first)
        sheet = cls(Row(header.line, table.titles(header)), tuple(names), table)
        return sheet.where(lambda row: row.cells != header.cells)

    def where(self, keep: Callable[[Row], bool]) -> Self:
        """Only some of the rows."""
        lines = tuple(row.line for row in self.table.rows() if keep(self._whole(row)))
        if not lines:
            raise InputError("no row has a face in it. Record the take again.")
        kept = set(lines)
        body = enumerate(self.table.body.split(b"\n"), self.table.first_line)
        blanked = b"\n".join(line if number in kept else b"" for number, line in body)
        return replace(self, table=replace(self.table, body=blanked), lines=lines)

    def column(self, name: str) -> int:
        """The place of the one column with this name."""
        if self.names.count(name) != 1:
            raise InputError(
                f"line {self.header.line} names the column {excerpt(name)} "
                f"{self.names.count(name)} times. It needs exactly one."
            )
        return self.names.index(name)

    def numbers(self, names: Sequence[str]) -> dict[str, NDArray[np.float64]]:
        """(rows,) values of each named column, NaN where a cell is empty."""
        values = self.table.numbers([self.column(name) for name in names])
        return dict(zip(names, values.T, strict=True))

    def place(self, row: int) -> str:
        """Where a row is, for messages."""
        return f"line {self.lines[row]}"

    def _whole(self, row: Row) -> Row:
        if self.table.delimiter != " " and any(row.cells[len(self.names) :]):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {len(self.names)} names. "
                "Name every column, and look for a stray delimiter or a decimal comma."
            )
        return row

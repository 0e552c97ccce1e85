"""A table whose columns have names, as every capture program writes one."""

from collections.abc import Callable, Collection, Sequence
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
        if first != table.first_line:
            table = replace(table, body=text.split(b"\n", first - 1)[-1], first_line=first)
        sheet = cls(Row(header.line, table.titles(header)), tuple(names), table)
        mark, is_named = table.delimiter.encode(), not "".join(header.cells)[:1].isdigit()
        kept, dropped = [], set()
        for number, line in table.lines():
            # Most lines start with a number and fit under the names, and need no splitting.
            is_tidy = is_named and line[:1].isdigit() and line.count(mark) < len(names)
            row = None if is_tidy else table.row(number, line)
            if is_tidy or (row and sheet._whole(row).cells != header.cells):
                kept.append(number)
            elif line != b"\n":
                dropped.add(number)
        return replace(sheet, table=table.without(dropped), lines=tuple(kept)).without(())

    def where(self, keep: Callable[[Row], bool]) -> Self:
        """Only some of the rows."""
        return self.without({row.line for row in self.table.rows() if not keep(self._whole(row))})

    def without(self, lines: Collection[int]) -> Self:
        """All but the rows on these lines."""
        kept = tuple(line for line in self.lines if line not in lines)
        if not kept:
            raise InputError("no row has a face in it. Record the take again.")
        return replace(self, table=self.table.without(lines), lines=kept)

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

"""A performance's file, as the tests and readers of its formats are given it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from mien.performance.readers.named_columns import Sheet
from mien.text import Row, Table, bare_name, parse_number

NO_HEADER = Row(0, ())


@dataclass(frozen=True)
class TakeFile:
    """A file and the options for reading it, as `read_performance` names them.

    Attributes:
        content: In UTF-8; empty if the file is not text.
    """

    path: Path
    content: bytes
    is_text: bool = True
    text: str | None = None
    rate: float | None = None
    extra_channels: Collection[str] = ()


@dataclass(frozen=True)
class TakeTable:
    """A file split into rows, with one row tried as its header."""

    file: TakeFile
    table: Table
    header: Row = NO_HEADER

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """Each column's title, as the file spells it."""
        return self.table.titles(self.header)

    @cached_property
    def names(self) -> list[str]:
        """The same in lower case, without units or spaces."""
        return [bare_name(title).casefold().replace(" ", "_") for title in self.titles]

    def trials(self) -> Iterator["TakeTable"]:
        """The table with no header, and then under each row that may be it, from the lowest up."""
        yield self
        first = next(self.table.rows())
        numbers = [cell for cell in first.cells if parse_number(cell) is not None]
        # Shapes may be named by numbers, and their header then passes for a row of values.
        if 0 < len(numbers) < len(first.cells) and set(numbers) <= set(self.file.extra_channels):
            yield replace(self, header=first)
        for row in reversed(self.table.heading):
            yield replace(self, header=row)

    def sheet(self) -> Sheet:
        """The rows under the header."""
        return Sheet.under(self.header, self.names, self.table, self.file.content)

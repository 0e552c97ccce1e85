"""A performance's file, as the tests and readers of its formats are given it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from mien.performance.sheet import Sheet
from mien.text import Row, Table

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
    """A file split into rows, with one row tried as its header.

    Attributes:
        names: The header's titles in lower case, without units or spaces.
    """

    file: TakeFile
    table: Table
    header: Row = NO_HEADER
    names: tuple[str, ...] = ()

    def trials(self) -> Iterator["TakeTable"]:
        """The table with no header, and then under each row that may be it, from the lowest up."""
        yield self
        for row, names in zip(reversed(self.table.heading), self.table.headers(), strict=True):
            yield replace(self, header=row, names=tuple(name.replace(" ", "_") for name in names))

    def sheet(self) -> Sheet:
        """The rows under the header."""
        return Sheet.under(self.header, self.names, self.table, self.file.content)

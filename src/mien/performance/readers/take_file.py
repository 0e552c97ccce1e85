"""A performance's file, as the tests and readers of its formats are given it."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

from mien.files import note_input
from mien.performance.performance import Performance
from mien.performance.readers.json_values import field, is_json, parse_json
from mien.performance.readers.named_columns import Sheet
from mien.text import Row, Table, bare_name, excerpt, parse_number

NO_HEADER = Row(0, ())
TELLING_BYTES = 1 << 16  # A format shows itself this early, so a long take is not searched whole.


@dataclass(frozen=True)
class TakeFile:
    """A file and the options for reading it, as `read_performance` names them.

    Attributes:
        content: In UTF-8; empty if the file is not text.
        span: The only seconds that will be played, if known.
    """

    path: Path
    content: bytes
    is_text: bool = True
    text: str | None = None
    rate: float | None = None
    extra_channels: Collection[str] = ()
    span: tuple[float, float] | None = None

    def opens_with(self, pattern: re.Pattern[bytes]) -> bool:
        """Whether the opening of the content holds a pattern."""
        return bool(pattern.search(self.content, 0, TELLING_BYTES))

    def is_json_with(self, pattern: re.Pattern[bytes]) -> bool:
        """Whether the content is JSON whose opening holds a pattern."""
        return is_json(self.content) and self.opens_with(pattern)

    def json(self) -> Any:
        """The content as JSON or JSON Lines."""
        return parse_json(self.content.decode())

    def records(self, *names: str) -> list[Any]:
        """The JSON's list of objects with one of some fields. An object may wrap the list."""
        document = self.json()
        if isinstance(document, list):
            return document
        lists = (value for value in document.values() if isinstance(value, list))
        holding = (each for each in lists if any(field(item, *names) is not None for item in each))
        return next(holding, [document])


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


def with_sound(performance: Performance, named: object, folder: Path) -> Performance:
    """A take with the sound that its file names, if that lies in the same folder."""
    if not named:
        return performance
    # The name alone: a file from elsewhere must not pull any recording on this machine into a film.
    sound = folder / PureWindowsPath(str(named)).name
    if os.path.isfile(sound):  # noqa: PTH113 - Path.is_file raises on a name that is too long.
        note_input(sound)
        return replace(performance, sounds=(sound,))
    warning = f"it plays without sound. Put {excerpt(sound.name)} beside it to hear it."
    return replace(performance, warnings=(*performance.warnings, warning))

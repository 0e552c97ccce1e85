"""Tell from its content what kind of performance a file holds, and read it."""

import os
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from mien.errors import InputError
from mien.files import PathLike
from mien.performance.formats import FILE_FORMATS, TABLE_FORMATS
from mien.performance.performance import Performance
from mien.performance.readers.c3d_file import is_c3d_file
from mien.performance.readers.take_file import TakeFile, TakeTable
from mien.performance.track import Track
from mien.text import Table, as_utf8, naming, split_table

MAX_MEGABYTES = 256  # Of text; over an hour of Live Link Face at 60 frames a second.
RATES = (0.01, 1000)
OPENING_BYTES = 4096
BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_performance(
    path: PathLike,
    *,
    text: str | None = None,
    rate: float | None = None,
    extra_channels: Collection[str] = (),
) -> Performance:
    """Read key poses, a capture file, mouth cues or speech.

    Args:
        path: A file of any known kind, under any name.
        text: What is said, if the file is a sound.
        rate: Frames a second, for files that count frames or have no times.
        extra_channels: Names to accept besides the built-in ones, such as a head's own shapes.

    Raises:
        InputError: The file cannot be read, is of no known kind, or has a fault.
    """
    take = read_take(path, text=text, rate=rate, extra_channels=extra_channels)
    if isinstance(take, Track):
        raise InputError(f"{path} holds markers, which need a head. Use `follow_markers`.")
    return take


def read_take(
    path: PathLike,
    *,
    text: str | None = None,
    rate: float | None = None,
    extra_channels: Collection[str] = (),
    span: tuple[float, float] | None = None,
) -> Performance | Track:
    """As `read_performance`, but a file of markers gives its Track.

    Given a `span` of seconds, a reader may skip what lies outside it.
    """
    file = Path(path)
    check_rate(rate)
    with naming(file):
        content = text_of(file)
        is_text = content is not None
        take = TakeFile(file, content or b"", is_text, text, rate, extra_channels, span)
        performance = _read(take)
    return replace(performance, warnings=tuple(f"{file}: {note}" for note in performance.warnings))


def is_sound(file: Path) -> bool:
    """Whether a take would be read as speech."""
    return text_of(file) is None and not is_c3d_file(file)


def is_take_text(content: bytes) -> bool:
    """Whether UTF-8 text is a take that is no table, such as JSON or key poses."""
    return any((kind.sure_test or kind.test)(TakeFile(Path(), content)) for kind in FILE_FORMATS)


def is_take_table(table: Table) -> bool:
    """Whether a table is meant as a take, be it faulty or not."""
    trials = TakeTable(TakeFile(Path(), table.body), table).trials()
    return any((kind.sure_test or kind.test)(take) for take in trials for kind in TABLE_FORMATS)


def check_rate(rate: float | None) -> None:
    """Refuse frames a second that no recorder has."""
    if rate is not None and not RATES[0] <= rate <= RATES[1]:
        raise InputError(f"The rate is {rate:g}. Give {RATES[0]} to {RATES[1]} frames a second.")


def text_of(file: Path) -> bytes | None:
    """The content in UTF-8, or None if it is not text."""
    try:
        with file.open("rb") as stream:
            data = stream.read(OPENING_BYTES)
            if data.startswith(WORKBOOKS):
                raise InputError("it is a workbook or an archive. Save the sheet as CSV.")
            if BINARY.search(as_utf8(data)):
                return None
            limit = MAX_MEGABYTES * 10**6
            if (
                os.fstat(stream.fileno()).st_size > limit
                or len(data := data + stream.read(limit)) > limit
            ):
                raise InputError(f"it is past the limit of {MAX_MEGABYTES} MB. Cut it into parts.")
    except OSError as error:
        raise InputError(f"{error.strerror or error}. Check the path.") from error
    return as_utf8(data)


def _read(file: TakeFile) -> Performance | Track:
    if file.is_text and not file.content.strip():
        raise _unknown("it is empty")
    for file_format in FILE_FORMATS:
        if file_format.test(file):
            return file_format.read(file)
    if not re.search(rb"\d", file.content):
        raise _unknown("it has no numbers")
    table = split_table(file.content)
    for take in TakeTable(file, table).trials():
        for table_format in TABLE_FORMATS:
            if table_format.test(take):
                return table_format.read(take)
    raise _unknown(f"no header above line {table.first_line} names a channel")


def _unknown(cause: str) -> InputError:
    names = [kind.name for kind in FILE_FORMATS] + [kind.name for kind in TABLE_FORMATS]
    *others, last = dict.fromkeys(names)
    return InputError(f"{cause}. Give {', '.join(others)}, or {last}.")

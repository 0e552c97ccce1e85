"""Tell from its content what kind of performance a file holds, and read it."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from mien.errors import InputError
from mien.files import PathLike
from mien.performance.channels import lookup
from mien.performance.curves import TIME, is_curves, read_curves
from mien.performance.json_values import field, parse_json
from mien.performance.keys import read_keys
from mien.performance.live_link import is_live_link, read_live_link
from mien.performance.markers import is_marker_table, read_marker_table, read_trc
from mien.performance.mediapipe import read_mediapipe
from mien.performance.openface import is_openface, read_openface
from mien.performance.performance import Performance
from mien.performance.rhubarb import is_rhubarb_table, read_rhubarb_json, read_rhubarb_table
from mien.performance.sheet import Sheet
from mien.performance.track import FEWEST_MARKERS, Track
from mien.text import Row, Table, as_utf8, naming, split_table

MAX_MEGABYTES = 256  # Of text; over an hour of Live Link Face at 60 frames a second.
RATES = (0.01, 1000)
OPENING_BYTES = 4096
BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
JSON = re.compile(rb"(?:\s|(?://|```).*)*+(\{|\[[\s\[]*([{\]\d]|null))")
KEYS = re.compile(rb"^[ \t]*(\[+[ \t\"']*keys?\b|(key|pose)[ \t]*=)", re.MULTILINE | re.IGNORECASE)
KINDS = (
    "Give key poses in TOML, a CSV from Live Link Face or OpenFace, a CSV with a header such as "
    "time,jawOpen, JSON from MediaPipe, cues from Rhubarb, markers in TRC or CSV, or a sound."
)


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
        rate: Frames a second, for OpenFace, MediaPipe and tables without times.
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
) -> Performance | Track:
    """As `read_performance`, but a file of markers gives its Track."""
    file = Path(path)
    check_rate(rate)
    performance: Performance | Track
    with naming(file):
        content = text_of(file)
        if content is None:
            from mien.performance.speech import read_speech

            performance = read_speech(file, text)
        else:
            performance = _read_text(content, file, rate, extra_channels)
    return replace(performance, warnings=tuple(f"{file}: {note}" for note in performance.warnings))


def is_take_text(content: bytes) -> bool:
    """Whether UTF-8 text is JSON or key poses. A take in any other text is a table."""
    return bool(JSON.match(content) or KEYS.search(content))


def is_take_table(table: Table) -> bool:
    """Whether a table is meant as a take, be it faulty or not."""
    return is_rhubarb_table(table) or any(
        is_openface(names)
        or (is_marker_table(header) and len(names) >= 2 * FEWEST_MARKERS)
        or any(map(lookup, names))
        or any(name == "frame" or TIME.fullmatch(name) for name in names[:1])
        for header, names in _headers(table)
    )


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


def _read_text(
    content: bytes, file: Path, rate: float | None, extra_channels: Collection[str]
) -> Performance | Track:
    if not content.strip():
        raise InputError(f"it is empty. {KINDS}")
    if JSON.match(content):
        document = parse_json(content.decode())
        if field(document, "mouthcues") is not None:
            return read_rhubarb_json(document, file.parent)
        return read_mediapipe(document, rate)
    if KEYS.search(content):
        return read_keys(content.decode(), extra_channels)
    return _read_table(content, rate, extra_channels)


def _read_table(
    content: bytes, rate: float | None, extra_channels: Collection[str]
) -> Performance | Track:
    if not re.search(rb"\d", content):
        raise InputError(f"it has no numbers. {KINDS}")
    table = split_table(content)
    if is_rhubarb_table(table):
        return read_rhubarb_table(table)
    if track := read_trc(table, content, rate):
        return track
    for header, names in _headers(table):
        if is_live_link(names):
            return read_live_link(Sheet.under(header, names, table, content))
        if is_openface(names):
            return read_openface(Sheet.under(header, names, table, content), rate)
        if is_marker_table(header):
            return read_marker_table(Sheet.under(header, names, table, content), rate)
        if is_curves(names):
            return read_curves(Sheet.under(header, names, table, content), rate, extra_channels)
    raise InputError(f"no header above line {table.first_line} names a channel. {KINDS}")


def _headers(table: Table) -> Iterator[tuple[Row, list[str]]]:
    """Each row that may be the header, from the lowest up, and its names with no spaces."""
    for row, names in zip(reversed(table.heading), table.headers(), strict=True):
        yield row, [name.replace(" ", "_") for name in names]

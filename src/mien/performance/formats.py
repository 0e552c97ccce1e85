"""The formats that a performance is read from. A new one takes a module and a row here.

Names and suffixes play no part. The first row whose test passes reads the file.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mien.performance.performance import Performance
from mien.performance.readers.curves import is_curves, is_own_curves, is_surely_curves, read_curves
from mien.performance.readers.json_values import is_json, parse_json
from mien.performance.readers.keys import is_keys, read_keys
from mien.performance.readers.live_link import is_live_link, read_live_link
from mien.performance.readers.marker_files import (
    is_marker_table,
    is_trc,
    read_marker_table,
    read_trc,
)
from mien.performance.readers.mediapipe import read_mediapipe
from mien.performance.readers.openface import is_openface, read_openface
from mien.performance.readers.rhubarb import (
    is_rhubarb_json,
    is_rhubarb_table,
    read_rhubarb_json,
    read_rhubarb_table,
)
from mien.performance.readers.take_file import TakeFile, TakeTable
from mien.performance.track import FEWEST_MARKERS, Track

Given = TypeVar("Given", TakeFile, TakeTable)

CURVES = "a CSV with a header such as time,jawOpen"


@dataclass(frozen=True)
class Format(Generic[Given]):
    """How one format is told and read.

    Attributes:
        name: As a message lists it.
        test: Whether the content is of this format. It may be given only the file's opening.
        read: Raises InputError for a fault.
        sure_test: A stricter test for when the file may also be a scan, if `test` would take one.
    """

    name: str
    test: Callable[[Given], bool]
    read: Callable[[Given], Performance | Track]
    sure_test: Callable[[Given], bool] | None = None


def _read_sound(file: TakeFile) -> Performance:
    from mien.performance.speech import read_speech  # It loads FFmpeg.

    return read_speech(file.path, file.text)


def _read_curves(take: TakeTable) -> Performance:
    return read_curves(take.sheet(), take.file.rate, take.file.extra_channels)


FILE_FORMATS: tuple[Format[TakeFile], ...] = (
    Format(
        "key poses in TOML",
        lambda file: is_keys(file.content),
        lambda file: read_keys(file.content.decode(), file.extra_channels),
    ),
    Format(
        "cues from Rhubarb",
        lambda file: is_rhubarb_json(file.content),
        lambda file: read_rhubarb_json(parse_json(file.content.decode()), file.path.parent),
    ),
    Format(
        "JSON from MediaPipe",
        lambda file: is_json(file.content),
        lambda file: read_mediapipe(parse_json(file.content.decode()), file.rate),
    ),
    Format("a sound", lambda file: not file.is_text, _read_sound),
)
# Any other text is split into rows, and these are tried with each possible header.
TABLE_FORMATS: tuple[Format[TakeTable], ...] = (
    Format(
        "cues from Rhubarb",
        lambda take: is_rhubarb_table(take.table),
        lambda take: read_rhubarb_table(take.table),
    ),
    Format(
        "markers in TRC",
        lambda take: is_trc(take.table),
        lambda take: read_trc(take.table, take.file.content, take.file.rate),
    ),
    Format(
        CURVES,
        lambda take: is_own_curves(take.titles, take.names, take.file.extra_channels),
        _read_curves,
    ),
    Format(
        "a CSV from Live Link Face",
        lambda take: is_live_link(take.names),
        lambda take: read_live_link(take.sheet()),
    ),
    Format(
        "a CSV from OpenFace",
        lambda take: is_openface(take.names),
        lambda take: read_openface(take.sheet(), take.file.rate),
    ),
    Format(
        "markers in CSV",
        lambda take: is_marker_table(take.header),
        lambda take: read_marker_table(take.sheet(), take.file.rate),
        lambda take: is_marker_table(take.header) and len(take.names) >= 2 * FEWEST_MARKERS,
    ),
    Format(
        CURVES,
        lambda take: is_curves(take.names),
        _read_curves,
        lambda take: is_surely_curves(take.names),
    ),
)

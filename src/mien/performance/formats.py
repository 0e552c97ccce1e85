"""The formats that a performance is read from. A new one takes a module and a row here.

Names and suffixes play no part. The first row whose test passes reads the file.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mien.performance.performance import Performance
from mien.performance.readers.apps import audio2face, azure_shapes, face_cap, ifacialmocap, py_feat
from mien.performance.readers.c3d_file import is_c3d_file, read_c3d
from mien.performance.readers.cues import papagayo, rhubarb, speech_marks, textgrid
from mien.performance.readers.curves import is_curves, is_own_curves, is_surely_curves, read_curves
from mien.performance.readers.json_values import is_json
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
from mien.performance.readers.take_file import TakeFile, TakeTable
from mien.performance.track import FEWEST_MARKERS, Track

Given = TypeVar("Given", TakeFile, TakeTable)

CURVES = "a CSV with a header such as time,jawOpen"
AUDIO2FACE = "weights from Audio2Face"
AZURE = "JSON from Azure Speech"
PAPAGAYO = "cues from Papagayo"
RHUBARB = "cues from Rhubarb"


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

    start, end = file.span or (0.0, None)
    return read_speech(file.path, file.text, start=start, end=end)


def _read_curves(take: TakeTable) -> Performance:
    return read_curves(take.sheet(), take.file.rate, take.file.extra_channels)


FILE_FORMATS: tuple[Format[TakeFile], ...] = (
    Format(
        "key poses in TOML",
        lambda file: is_keys(file.content),
        lambda file: read_keys(file.content.decode(), file.extra_channels),
    ),
    Format("a TextGrid", textgrid.is_textgrid, textgrid.read_textgrid),
    Format(PAPAGAYO, papagayo.is_project, papagayo.read_project),
    Format(PAPAGAYO, papagayo.is_switches, papagayo.read_switches),
    Format(RHUBARB, rhubarb.is_rhubarb_json, rhubarb.read_rhubarb_json),
    Format(RHUBARB, rhubarb.is_rhubarb_xml, rhubarb.read_rhubarb_xml),
    Format(AUDIO2FACE, audio2face.is_export, audio2face.read_export),
    Format(AZURE, azure_shapes.is_azure_shapes, azure_shapes.read_azure_shapes),
    Format(AZURE, speech_marks.is_azure_visemes, speech_marks.read_azure_visemes),
    Format("marks from Amazon Polly", speech_marks.is_polly, speech_marks.read_polly),
    Format(
        "JSON from MediaPipe",
        lambda file: is_json(file.content),
        lambda file: read_mediapipe(file.json(), file.rate),
    ),
    Format("text from iFacialMocap", ifacialmocap.is_ifacialmocap, ifacialmocap.read_ifacialmocap),
    # A table, but one whose X, Y and Z would pass for a cloud's.
    Format("a CSV from Py-Feat", py_feat.is_py_feat, py_feat.read_py_feat),
    Format("markers in C3D", lambda file: not file.is_text and is_c3d_file(file.path), read_c3d),
    Format("a sound", lambda file: not file.is_text, _read_sound),
)
# Any other text is split into rows, and these are tried with each possible header.
TABLE_FORMATS: tuple[Format[TakeTable], ...] = (
    Format(
        RHUBARB,
        lambda take: rhubarb.is_rhubarb_table(take.table),
        lambda take: rhubarb.read_rhubarb_table(take.table),
    ),
    Format("text from Face Cap", face_cap.is_face_cap, face_cap.read_face_cap),
    Format(AUDIO2FACE, audio2face.is_frames, audio2face.read_frames),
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
        lambda take: read_live_link(take.sheet(), take.file.rate, take.file.span),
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

"""Visemes from speech synthesis: the events of Azure Speech and the marks of Amazon Polly."""

import re

import numpy as np

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.cues.blending import Cue, blended, shape_table
from mien.performance.readers.json_values import field, number
from mien.performance.readers.take_file import TakeFile
from mien.text import naming

AZURE = re.compile(rb'"(priv)?viseme_?id"\s*:', re.IGNORECASE)
AZURE_IDS = ("visemeid", "privvisemeid")  # The JavaScript SDK's objects are saved with `priv`.
AZURE_OFFSETS = ("audiooffset", "privaudiooffset", "audiooffsetms", "offset")
AZURE_SHAPES = shape_table(
    "0:sil 1:E 2:aa 3:O 4:E 5:RR 6:I 7:U 8:O+U 9:aa+U 10:O+I 11:aa+I 12: 13:RR 14:nn 15:SS 16:CH "
    "17:TH 18:FF 19:DD 20:kk 21:PP"
)
TICKS = 1e7  # A second. The maker's own examples divide them into milliseconds.
# A sound lasts about 0.08 s, so the usual step between offsets tells their unit.
OTHER_UNITS = ((3.0, 1.0, "seconds"), (1e4, 1e3, "milliseconds"))
POLLY_TYPES = ("viseme", "word", "sentence", "ssml")
POLLY = re.compile(rf'"type"\s*:\s*"({"|".join(POLLY_TYPES)})"'.encode(), re.IGNORECASE)
POLLY_SHAPES = shape_table(
    "sil:sil p:PP B:PP f:FF T:TH t:DD k:kk S:CH s:SS l:nn J:nn r:RR "
    "a:aa @:E E:E e:E i:I o:O O:O u:U"
)


def is_azure_visemes(file: TakeFile) -> bool:
    """Whether a file is JSON with viseme ids."""
    return file.is_json_with(AZURE)


def is_polly(file: TakeFile) -> bool:
    """Whether a file is JSON with speech marks."""
    return file.is_json_with(POLLY)


def read_azure_visemes(file: TakeFile) -> Performance:
    """Each viseme lasts until the next event."""
    events = []
    for index, event in enumerate(file.records(*AZURE_IDS), 1):
        with naming(f"event {index}"):
            viseme = number("visemeId", field(event, *AZURE_IDS))
            offset = number("audioOffset", field(event, *AZURE_OFFSETS))
            if np.isnan([viseme, offset]).any():
                raise InputError("it needs a visemeId and an audioOffset. Save both of each event.")
        events.append((f"event {index}", f"{viseme:g}", offset))
    ticks, warnings = _unit([offset for *_, offset in events])
    cues = [Cue(place, viseme, offset / ticks) for place, viseme, offset in events]
    return blended(cues, AZURE_SHAPES, "Use the ids 0 to 21.", warnings)


def read_polly(file: TakeFile) -> Performance:
    """Each viseme lasts until the next. Marks of words and sentences are passed over."""
    cues = []
    for index, mark in enumerate(file.records("type"), 1):
        kind = str(field(mark, "type")).strip().casefold()
        if kind not in POLLY_TYPES:
            raise InputError(f"mark {index} has no known type. Use {', '.join(POLLY_TYPES)}.")
        if kind == "viseme":
            with naming(f"mark {index}"):
                time = number("time", field(mark, "time")) / 1000
                if np.isnan(time):
                    raise InputError("it has no time. Give one in milliseconds.")
            cues.append(Cue(f"mark {index}", str(field(mark, "value")).strip(), time))
    if not cues:
        raise InputError(
            "none of its marks is a viseme. Ask Polly for the speech mark type viseme."
        )
    return blended(cues, POLLY_SHAPES, f"Use one of {' '.join(POLLY_SHAPES)}.")


def _unit(offsets: list[float]) -> tuple[float, list[str]]:
    """Offsets a second, and a warning if they are not the service's own ticks."""
    steps = np.diff(np.unique([0.0, *offsets]))
    for longest, ticks, name in OTHER_UNITS:
        if len(steps) and np.median(steps) < longest:
            return ticks, [
                f"its offsets are too small for ticks of 100 ns, and are read as {name}."
            ]
    return TICKS, []

"""NVIDIA Audio2Face: the JSON that the app exports, and the CSV of the Audio2Face-3D service."""

import re

import numpy as np

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.apps.arkit import frame_place, named_weights, weight_rows
from mien.performance.readers.capture_frames import frame_times, tracked
from mien.performance.readers.json_values import field, number
from mien.performance.readers.take_file import TakeFile, TakeTable, with_sound

EXPORT = re.compile(rb'"(facs_?names|weight_?mat)"\s*:', re.IGNORECASE)
PREFIX = re.compile(r"blend_?shapes\.", re.IGNORECASE)
CLOCKS = ("timecode", "time_code")


def is_export(file: TakeFile) -> bool:
    """Whether a file is JSON with a matrix of named weights."""
    return file.is_json_with(EXPORT)


def is_frames(take: TakeTable) -> bool:
    """Whether a header is that of `animation_frames.csv`."""
    return any(map(PREFIX.match, take.names)) and any(name in CLOCKS for name in take.names)


def read_export(file: TakeFile) -> Performance:
    """The weights, with their sound if it lies in the same folder."""
    document = file.json()
    names = field(document, "facsnames")
    if not isinstance(names, list):
        raise InputError("it has no list of facsNames. Export it again.")
    values = weight_rows(field(document, "weightmat"), len(names))
    curves, warnings = named_weights(list(map(str, names)), values, file.extra_channels)
    if (count := number("numFrames", field(document, "numframes"))) > len(values):
        warnings.append(f"it has only {len(values)} of its {count:g} frames.")
    own_rate = number("exportFps", field(document, "exportfps", "fps"))
    rate = file.rate or (own_rate if 0 < own_rate < np.inf else None)
    times, doubts = frame_times(None, np.arange(float(len(values))), rate)
    take = tracked(times, curves, frame_place, warnings + doubts, file.extra_channels)
    return with_sound(take, field(document, "trackpath"), file.path.parent)


def read_frames(take: TakeTable) -> Performance:
    """The weights at their `timeCode`, which is seconds into the sound."""
    sheet, extra = take.sheet(), take.file.extra_channels
    columns = [column for column, name in enumerate(sheet.names) if PREFIX.match(name)]
    clock = sheet.column(next(name for name in sheet.names if name in CLOCKS))
    values = sheet.table.numbers([clock, *columns])
    names = [sheet.header.cells[column].partition(".")[2] for column in columns]
    curves, warnings = named_weights(names, values[:, 1:], extra)
    return tracked(values[:, 0], curves, sheet.place, warnings, extra)

"""The text export of Bannaflak's Face Cap app: a row `bs` of names, and rows `k` of frames."""

import re
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.channels import lookup
from mien.performance.performance import Performance
from mien.performance.readers.apps.arkit import named_weights, with_angles
from mien.performance.readers.capture_frames import frame_times, tracked
from mien.performance.readers.take_file import TakeTable

# The columns before the weights. The head's position lies between the time and its angles.
MILLISECONDS, HEAD, LEFT_EYE, RIGHT_EYE = 0, slice(4, 7), slice(7, 9), slice(9, 11)
FIRST_WEIGHT = 11
INFO = re.compile(rb'(?im)^"?info\b.*')


def is_face_cap(take: TakeTable) -> bool:
    """Whether a header names shapes as the app does."""
    return take.names[:1] == ["bs"] and any(map(lookup, take.names))


def read_face_cap(take: TakeTable) -> Performance:
    """Weights, and angles of the head and the eyes."""
    names, file = [title for title in take.titles[1:] if title], take.file
    body = INFO.sub(b"", file.content.split(b"\n", take.header.line)[-1])
    table = replace(take.table, body=body, first_line=take.header.line + 1)
    lines, width = [], FIRST_WEIGHT + len(names)
    for row in table.rows():
        lines.append(row.line)
        if row.cells[0].casefold() != "k":
            raise InputError(f"line {row.line} is no frame. Keep only k rows below the names.")
        if any(row.cells[1 + width :]):
            raise InputError(
                f"line {row.line} has more weights than the {len(names)} that are named. "
                "Export the take again."
            )
    if not lines:
        raise InputError("it has no frames. If it is cut off, copy it again.")
    values = table.numbers(range(1, 1 + width))
    weights, warnings = named_weights(names, values[:, FIRST_WEIGHT:], file.extra_channels)
    curves = with_angles(weights, values[:, HEAD], [values[:, LEFT_EYE], values[:, RIGHT_EYE]])
    frames = np.arange(float(len(values)))
    times, doubts = frame_times(values[:, MILLISECONDS] / 1000, frames, file.rate)
    return tracked(
        times, curves, lambda row: f"line {lines[row]}", warnings + doubts, file.extra_channels
    )

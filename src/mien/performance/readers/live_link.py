"""The CSV of Epic's Live Link Face app."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.channels import ANGLES, lookup
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import Curve, lost_frames, tracked
from mien.performance.readers.named_columns import Sheet
from mien.text import Row, excerpt

TIMECODE = re.compile(r"'?(\d\d?):(\d\d?):(\d\d?)[:;](\d{1,3}(?:[.,]\d*)?)")
TIMECODE_BASES = (24, 25, 30, 48, 50, 60, 100, 120, 240, 1000)
APP_BASE = 60  # What the app counts in unless told otherwise.
DAY = 86400
# Radians. The head's pitch is positive up and its roll to the right. The eyes' yaw is positive
# where the eyeLook shapes say right, and their pitch where they say down.
HEAD = {"headyaw": ("head.yaw", 1), "headpitch": ("head.pitch", 1), "headroll": ("head.roll", -1)}
EYES = {"gaze.yaw": ("lefteyeyaw", "righteyeyaw"), "gaze.pitch": ("lefteyepitch", "righteyepitch")}


def is_live_link(names: Sequence[str]) -> bool:
    """Whether a header is that of a take."""
    return not {"timecode", "time_code"}.isdisjoint(names) and any(map(lookup, names))


def read_live_link(take: Sheet) -> Performance:
    """Weights and head angles, timed by the timecode so that dropped rows keep the pace."""
    whole = replace(take, names=tuple(name.replace("_", "") for name in take.names))
    sheet = whole.where(lambda row: not _is_faceless(row, whole))
    shapes = dict(zip(sheet.names, (lookup(name) or "" for name in take.names), strict=True))
    shapes = {name: shape for name, shape in shapes.items() if shape and shape not in ANGLES}
    angles = [name for name in sheet.names if name.endswith(("yaw", "pitch", "roll"))]
    columns = sheet.numbers([*shapes, *angles])
    curves = {shape: _weights(columns[name]) for name, shape in shapes.items()}
    for name, (channel, sign) in HEAD.items():
        if name in columns:
            curves[channel] = sign * np.degrees(columns[name])
    if not any(shape.startswith("eyeLook") for shape in curves):  # Both would turn the eyes twice.
        for channel, (left, right) in EYES.items():
            if left in columns and right in columns:
                curves[channel] = -np.degrees(columns[left] + columns[right]) / 2
    warnings = lost_frames(len(whole.lines) - len(sheet.lines), len(whole.lines))
    return tracked(_seconds(sheet), curves, sheet.place, warnings)


def _weights(column: Curve) -> Curve:
    """The tracker overshoots a little. What is far out stays so, to be reported."""
    return np.where(np.abs(column) < 2, column.clip(0, 1), column)


def _is_faceless(row: Row, sheet: Sheet) -> bool:
    """While the app sees no face it writes a count of 0, and no weights."""
    return any(
        name == "blendshapecount" and cell == "0"
        for name, cell in zip(sheet.names, row.cells, strict=False)
    )


def _seconds(sheet: Sheet) -> Curve:
    column = sheet.column("timecode")
    fields = np.array([_timecode(row, column) for row in sheet.table.rows()])
    clock, frames = fields[:, :3] @ [3600, 60, 1], fields[:, 3]
    clock += DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < -DAY / 2)
    # Only a take that passes a whole second shows how high its frames count.
    lowest = APP_BASE if clock[0] == clock[-1] else 0
    base = next(base for base in TIMECODE_BASES if base > frames.max() and base >= lowest)
    seconds: Curve = clock - clock[0] + (frames - frames[0]) / base
    return seconds


def _timecode(row: Row, column: int) -> list[float]:
    cell = "".join(row.cells[column : column + 1])
    match = TIMECODE.fullmatch(cell)
    if not match:
        raise InputError(
            f"line {row.line} has {excerpt(cell)} where a timecode such as 16:55:51:38.453 "
            "belongs. If a spreadsheet changed it, use the app's own file."
        )
    return [float(field.replace(",", ".")) for field in match.groups()]

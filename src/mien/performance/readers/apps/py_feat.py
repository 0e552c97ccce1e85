"""The CSV of Py-Feat: action units from 0 to 1, and head pose.

Its emotion scores describe the same face as the action units, so they are not added to them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mien.errors import InputError
from mien.performance.channels import lookup
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import Curve, frame_times, lost_frames, tracked
from mien.performance.readers.named_columns import Sheet
from mien.performance.readers.take_file import TakeFile, TakeTable
from mien.text import split_table

SIGNATURE = re.compile(rb"(?i)\bFace[ _]?Rect[ _]?X\b")
UNIT = re.compile(r"au\d\d")
BOX = ("facerectx", "facerecty", "facerectwidth", "facerectheight")
CLOCK = re.compile(r"(\d{1,4}):(\d\d)")  # Whole seconds, rounded down.
VIDEO_RATES = (30, 25, 24, 60, 50, 30000 / 1001, 24000 / 1001, 60000 / 1001, 15)
# The column and the factor of the head's yaw, pitch and roll, as the versions differ.
# Those between 0.6 and 2 have a position but no gaze, and exchange the names of yaw and roll.
RADIAN = float(np.degrees(1))
UP_TO_0_6 = (("yaw", -1.0), ("pitch", 1.0), ("roll", 1.0))
BETWEEN = (("roll", -RADIAN), ("pitch", -RADIAN), ("yaw", RADIAN))
FROM_2 = (("yaw", -RADIAN), ("pitch", RADIAN), ("roll", -RADIAN))


def is_py_feat(file: TakeFile) -> bool:
    """Whether a file names the face's box as Py-Feat does."""
    return file.opens_with(SIGNATURE)


def read_py_feat(file: TakeFile) -> Performance:
    """One face, with the frames that lack it bridged."""
    trials = TakeTable(file, split_table(file.content)).trials()
    take = next((each for each in trials if any(map(UNIT.fullmatch, each.names))), None)
    if take is None:
        raise InputError("it has no action units. Run Py-Feat with a model for them.")
    sheet = take.sheet()
    sheet = replace(sheet, names=tuple(name.replace("_", "") for name in sheet.names))
    units = {name: lookup(name) for name in sheet.names if UNIT.fullmatch(name)}
    others = [name for name in (*BOX, "frame", "pitch", "roll", "yaw") if name in sheet.names]
    columns = sheet.numbers([*units, *others])
    frames = columns.get("frame", np.arange(float(len(sheet.lines))))
    rows, warnings = _one_face(frames, columns)
    curves = {unit: columns[name][rows] for name, unit in units.items() if unit}
    pose = FROM_2 if "gazepitch" in sheet.names else BETWEEN if "z" in sheet.names else UP_TO_0_6
    for channel, (name, factor) in zip(("head.yaw", "head.pitch", "head.roll"), pose, strict=True):
        if name in columns:
            curves[channel] = factor * columns[name][rows]
    lost = np.isnan([columns[name][rows] for name in units]).all(axis=0)
    rate = file.rate or _video_rate(sheet, frames)
    if rate and not file.rate:
        warnings.append(f"by approx_time it plays at {rate:.4g} frames a second. Or set `rate`.")
    times, doubts = frame_times(None, frames[rows], rate)
    warnings += doubts + lost_frames(int(lost.sum()), len(rows))
    return tracked(times, curves, lambda row: sheet.place(rows[row]), warnings)


def _one_face(frames: Curve, columns: Mapping[str, Curve]) -> tuple[Sequence[int], list[str]]:
    """A row for each frame: at first the widest face, and then the nearest to the last."""
    boxes = np.column_stack([columns.get(name, np.zeros(len(frames))) for name in BOX])
    rows, last = [], None
    for group in np.split(np.arange(len(frames)), np.flatnonzero(np.diff(frames)) + 1):
        misfit = -boxes[group, 2] if last is None else np.abs(boxes[group] - last).sum(axis=1)
        rows.append(int(group[np.nan_to_num(misfit, nan=np.inf).argmin()]))
        last = last if np.isnan(boxes[rows[-1]]).any() else boxes[rows[-1]]
    warning = "some frames have several faces. The one that is largest at first is followed."
    return rows, [warning] if len(rows) < len(frames) else []


def _video_rate(sheet: Sheet, frames: Curve) -> float | None:
    """The most usual rate that puts every frame in its second, if the clock ever ticks."""
    if "approxtime" not in sheet.names:
        return None
    at = sheet.column("approxtime")
    clocks = [CLOCK.fullmatch("".join(row.cells[at : at + 1])) for row in sheet.table.rows()]
    seconds = np.array([60 * int(each[1]) + int(each[2]) if each else np.nan for each in clocks])
    ticked = (seconds > 0) & (frames > 0)
    if not ticked.any():
        return None
    low, high = np.nanmax(frames / (seconds + 1)), (frames[ticked] / seconds[ticked]).min()
    return next((rate for rate in VIDEO_RATES if low < rate <= high), float(low + high) / 2)

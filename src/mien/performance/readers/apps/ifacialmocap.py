"""The frames that the iFacialMocap and Facemotion3d apps send, saved one after another."""

import re
from collections.abc import Iterator

import numpy as np

from mien.errors import InputError
from mien.performance.performance import Performance
from mien.performance.readers.apps.arkit import frame_place, named_weights, with_angles
from mien.performance.readers.capture_frames import lost_frames, tracked
from mien.performance.readers.take_file import TakeFile
from mien.text import excerpt, parse_number

SIGNATURE = re.compile(rb"[A-Za-z] ?[-&] ?-?[\d.]+ ?\| ?= ?head ?#")
RATE = 60.0  # The app halves it when the phone is hot.
BREAK = re.compile(r"\n|___iFacialMocap|___FACEMOTION3D")  # The marks end a frame sent by TCP.
WEIGHT = re.compile(r"([A-Za-z]\w*) ?[-&](.*)")
ANGLES = re.compile(r"=? ?(head|leftEye|rightEye) ?#(.*)")
PARTS = {"head": 3, "leftEye": 2, "rightEye": 2}  # How many of each part's numbers are used.
FOUND = "trackingStatus"


def is_ifacialmocap(file: TakeFile) -> bool:
    """Whether a file has weights and then a head as the app sends them."""
    return file.opens_with(SIGNATURE)


def read_ifacialmocap(file: TakeFile) -> Performance:
    """Weights from 0 to 100, and angles of the head and the eyes. A frame has no time."""
    columns: dict[str, int] = {}
    rows, angles = [], []
    for weights, parts in _frames(file.content.decode()):
        for name in weights:
            columns.setdefault(name, len(columns))
        rows.append(np.array([weights.get(name, np.nan) for name in columns]))
        angles.append(np.concatenate([parts.get(part, [np.nan] * 2) for part in PARTS]))
    if not rows:
        raise InputError("it has no whole frame. Save each frame just as the app sends it.")
    values = np.full((len(rows), len(columns)), np.nan)
    for index, row in enumerate(rows):
        values[index, : len(row)] = row
    lost = values[:, columns.pop(FOUND)] == 0 if FOUND in columns else np.zeros(len(rows), bool)
    turns = np.array(angles)
    values[lost], turns[lost] = np.nan, np.nan
    shapes = values[:, list(columns.values())] / 100
    curves, warnings = named_weights(list(columns), shapes, file.extra_channels)
    curves = with_angles(curves, turns[:, :3], [turns[:, 3:5], turns[:, 5:]])
    warnings += lost_frames(int(lost.sum()), len(rows))
    if not file.rate:
        warnings.append(
            f"it has no times, so it plays at {RATE:g} frames a second. Set another with `rate`."
        )
    times = np.arange(len(rows)) / (file.rate or RATE)
    return tracked(times, curves, frame_place, warnings, file.extra_channels)


def _frames(text: str) -> Iterator[tuple[dict[str, float], dict[str, list[float]]]]:
    """Each frame's weights and angles. A weight that follows the angles begins the next frame."""
    count = 0
    for line in BREAK.split(text):
        weights: dict[str, float] = {}
        parts: dict[str, list[float]] = {}
        # What is neither is the tail of a longer packet, left in a receiver's buffer.
        for cell in map(str.strip, line.strip(' \t"').split("|")) if "|" in line else ():
            if weight := WEIGHT.fullmatch(cell):
                if "head" in parts:
                    yield weights, parts
                    weights, parts, count = {}, {}, count + 1
                weights[weight[1]] = _numbers(cell, weight[2], 1, count)[0]
            elif part := ANGLES.fullmatch(cell):
                needed = PARTS[part[1]]
                parts.setdefault(part[1], _numbers(cell, part[2], needed, count)[:needed])
        if weights and "head" not in parts:
            raise InputError(
                f"{frame_place(count)} ends before its head. If it is cut off, delete that frame."
            )
        if weights:
            yield weights, parts
            count += 1


def _numbers(cell: str, listed: str, needed: int, frame: int) -> list[float]:
    parsed = [parse_number(each.strip()) for each in listed.split(",")]
    numbers = [each for each in parsed if each is not None]
    if len(numbers) < max(needed, len(parsed)):
        raise InputError(
            f"{frame_place(frame)} has {excerpt(cell)}, which lacks a number. "
            "If it is cut off, delete that frame; otherwise correct it."
        )
    return numbers

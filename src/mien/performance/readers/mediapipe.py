"""Results of MediaPipe's Face Landmarker, in the layouts in which people dump them as JSON."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.performance.channels import CHANNELS, lookup
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import (
    Curve,
    frame_times,
    head_angles,
    lost_frames,
    tracked,
)
from mien.performance.readers.json_values import field, number
from mien.text import naming

FRAMES = ("frames", "results", "data")
SHAPES = ("faceblendshapes", "blendshapes", "categories", "classification", "result", "scores")
NAMES = ("categoryname", "label", "name", "displayname")
MATRICES = ("facialtransformationmatrixes", "facialtransformationmatrix", "matrix")
CLOCKS = {"timestampms": 1e-3, "timems": 1e-3, "timestampus": 1e-6}
CLOCKS_WITHOUT_UNIT = ("timestamp", "time", "t")
LONGEST_STEP = 2.0  # Seconds. A clock that steps by more between frames has a smaller unit.
MODEL_ORDER = ("_neutral", *sorted(set(CHANNELS["arkit"]) - {"tongueOut"}))

_channel = lru_cache(maxsize=512)(lookup)


def read_mediapipe(document: Any, rate: float | None) -> Performance:
    """The first face of each frame, and the head's angles where its matrix was kept."""
    frames = _frames(document)
    curves: dict[str, Curve] = {}
    rotations = np.full((len(frames), 3, 3), np.nan)
    lost = 0
    for index, frame in enumerate(frames):
        with naming(_place(index)):
            scores = _scores(frame)
            rotations[index] = _rotation(field(field(frame, "result") or frame, *MATRICES))
        lost += not scores
        for channel, score in scores.items():
            if channel not in curves:
                curves[channel] = np.full(len(frames), np.nan)
            curves[channel][index] = score
    if not curves:
        raise InputError(
            "it has neither Rhubarb's mouthCues nor MediaPipe's blendshapes. "
            "Run the Face Landmarker with output_face_blendshapes, and save a list of its results."
        )
    times, warnings = _times(frames, rate, field(document, "fps", "framerate"))
    warnings += lost_frames(lost, len(frames))
    return tracked(times, curves | head_angles(rotations), _place, warnings)


def _place(index: int) -> str:
    return f"frame {index + 1}"


def _frames(document: Any) -> list[Any]:
    frames = field(document, *FRAMES) or document
    is_list = isinstance(frames, list) and frames and field(frames[0], "score") is None
    return frames if is_list else [frames]


def _scores(node: Any) -> dict[str, float]:
    """Weights by channel, from under any wrappers; none if the frame has no face."""
    pairs: Iterable[tuple[Any, Any]]
    if isinstance(node, dict):
        if (inner := field(node, *SHAPES)) is not None:
            return _scores(inner)
        pairs = node.items()
    elif not isinstance(node, list) or not node:
        return {}
    elif field(node[0], *NAMES) is not None:
        pairs = [(field(entry, *NAMES), field(entry, "score", "value")) for entry in node]
    elif isinstance(node[0], list | dict):
        return _scores(node[0])
    else:
        pairs = zip(MODEL_ORDER, node, strict=True) if len(node) == len(MODEL_ORDER) else ()
    channels = ((_channel(str(name)), score) for name, score in pairs)
    return {channel: number(channel, score) for channel, score in channels if channel}


def _rotation(node: Any) -> NDArray[np.float64] | float:
    """(3, 3), or NaN. Python saves the 4×4 matrix by rows, and JavaScript by columns."""
    while not _is_matrix(node):
        node = node[0] if isinstance(node, list) and node else field(node, "data", "packeddata")
        if node is None:
            return math.nan
    try:
        matrix = np.array(node, dtype=np.float64).reshape(4, 4)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError("its transformation matrix is not 16 numbers. Save it whole.") from error
    by_columns = np.abs(matrix[3, :3]).sum() > np.abs(matrix[:3, 3]).sum()
    return matrix[:3, :3].T if by_columns else matrix[:3, :3]


def _is_matrix(node: Any) -> bool:
    """Four rows or 16 numbers, unlike the list that holds one matrix for each face."""
    if not isinstance(node, list) or len(node) not in (4, 16):
        return False
    first = node[0][0] if isinstance(node[0], list) and len(node[0]) == 4 else node[0]
    return not isinstance(first, list | dict)


def _times(frames: list[Any], rate: float | None, own_rate: Any) -> tuple[Curve, list[str]]:
    counts = _series(frames, "frame", "frameindex")
    counts = np.arange(float(len(frames))) if counts is None else counts
    for name, unit in CLOCKS.items():
        if (stamps := _series(frames, name)) is not None:
            return frame_times(stamps * unit, counts, rate)
    stamps = _series(frames, *CLOCKS_WITHOUT_UNIT)
    if stamps is None:
        stated = number("fps", own_rate)
        return frame_times(None, counts, rate or (stated if 0 < stated < math.inf else None))
    step = np.median(np.diff(stamps)) if len(stamps) > 1 else 0
    if rate or not step > LONGEST_STEP:
        return frame_times(stamps, counts, rate)
    unit, word = (1e-3, "milli") if step <= 1000 * LONGEST_STEP else (1e-6, "micro")
    warning = f"its times step by {step:g}, so they are taken as {word}seconds."
    return (stamps - stamps[0]) * unit, [warning]


def _series(frames: list[Any], *names: str) -> Curve | None:
    values = np.empty(len(frames))
    for index, frame in enumerate(frames):
        with naming(_place(index)):
            values[index] = number(names[0], field(frame, *names))
    return None if np.isnan(values).all() else values

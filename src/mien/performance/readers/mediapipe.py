"""Results of MediaPipe's Face Landmarker, in the layouts in which people dump them as JSON."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.performance.channels import ANGLES, CHANNELS, lookup, vrm_preset
from mien.performance.performance import Performance
from mien.performance.readers.capture_frames import (
    Curve,
    frame_times,
    head_angles,
    lost_frames,
    tracked,
)
from mien.performance.readers.clocks import FRAME, TIME, recorded_times, stated_ticks
from mien.performance.readers.json_values import field, number
from mien.text import excerpt, naming

FRAMES = ("frames", "results", "data")
SHAPES = ("faceblendshapes", "blendshapes", "categories", "classification", "result", "scores")
NAMES = ("categoryname", "label", "name", "displayname")
MATRICES = ("facialtransformationmatrixes", "facialtransformationmatrix", "matrix")
ORDERS = (
    "names",
    "blendshapenames",
    "shapenames",
    "categorynames",
    "channels",
    "columns",
    "labels",
)
VALUES = ("weights", "values", "coefficients", "scores", "blendshapes", "faceblendshapes")
MODEL_ORDER = ("_neutral", *sorted(set(CHANNELS["arkit"]) - {"tongueOut"}))

_channel = lru_cache(maxsize=512)(lookup)
_preset = lru_cache(maxsize=512)(vrm_preset)


def read_mediapipe(document: Any, rate: float | None) -> Performance:
    """The first face of each frame, and the head's angles where its matrix was kept."""
    frames, order = _frames(document), _order(document)
    curves: dict[str, Curve] = {}
    rotations = np.full((len(frames), 3, 3), np.nan)
    lost = 0
    for index, frame in enumerate(frames):
        with naming(_place(index)):
            frames[index] = frame = _named(frame, _order(frame) or order)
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
    times, warnings = _times(document, frames, rate)
    if unknown := [name for name in order if not _is_known(name)]:
        warnings.append(
            f"{excerpt(', '.join(unknown))} in its names is no channel, and is left out."
        )
    warnings += lost_frames(lost, len(frames))
    return tracked(times, curves | head_angles(rotations), _place, warnings)


def _place(index: int) -> str:
    return f"frame {index + 1}"


def _frames(document: Any) -> list[Any]:
    frames = field(document, *FRAMES) or (_order(document) and field(document, *VALUES)) or document
    if _order(document) and _is_row(frames):
        return [frames]
    is_list = isinstance(frames, list) and frames and field(frames[0], "score") is None
    return list(frames) if is_list else [frames]


def _order(node: Any) -> list[str]:
    """The names that a file or a frame gives for its bare scores, if any."""
    names = field(node, *ORDERS)
    return names if isinstance(names, list) and all(type(name) is str for name in names) else []


def _is_row(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and not any(type(v) in (list, dict) for v in node)


def _is_known(name: str) -> bool:
    return bool(_channel(name) or _clock([name], TIME, FRAME)) or _preset(name) is not None


def _named(node: Any, order: list[str]) -> Any:
    """A frame with its bare scores under their names."""
    if not order:
        return node
    if isinstance(node, dict):
        row = field(node, *VALUES, *SHAPES, "data")
        named = _named(row, order)
        if named is row or not isinstance(named, dict):
            return node
        return {key: value for key, value in node.items() if value is not row} | named
    if not _is_row(node):
        return (
            _named(node[0], order) if isinstance(node, list) and node and _is_row(node[0]) else node
        )
    if len(node) != len(order):
        raise InputError(f"it has {len(node)} values for {len(order)} names. Give one for each.")
    return dict(zip(order, node, strict=True))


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
    given = {str(name): score for name, score in pairs}
    channels = ((_channel(name), score) for name, score in given.items())
    scores = {channel: number(channel, score) for channel, score in channels if channel}
    return scores | _vrm_scores(given) if scores.keys() <= set(ANGLES) else scores


def _vrm_scores(given: dict[str, Any]) -> dict[str, float]:
    """For a frame without other weights: beside those, `happy` would smile a second time."""
    presets = {name: pose for name in given if (pose := _preset(name))}
    scores: dict[str, float] = {}
    for name, pose in presets.items() if list(presets) != ["i"] else ():  # Alone it is an index.
        for channel, share in pose.items():
            scores[channel] = max(share * number(name, given[name]), scores.get(channel, 0.0))
    return scores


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


def _times(document: Any, frames: list[Any], rate: float | None) -> tuple[Curve, list[str]]:
    """By a clock in each frame, a list of times beside the frames, or the file's own rate."""
    keys = dict.fromkeys(key for frame in frames if isinstance(frame, dict) for key in frame)
    counts = None
    with suppress(InputError):  # A frame's id may be any text.
        counts = _series(frames, _clock(keys, FRAME))
    counts = np.arange(float(len(frames))) if counts is None else counts
    clock = _clock(keys, TIME)
    if not clock and isinstance(document, dict):
        lists = {
            re.sub("(?i)(time|stamp)s(?!tamp)", r"\1", key): value
            for key, value in document.items()
            if isinstance(value, list) and len(value) == len(frames)
        }
        if clock := _clock(lists, TIME):
            frames = [{clock: stamp} for stamp in lists[clock]]
    if clock and (stamps := _series(frames, clock)) is not None:
        return recorded_times(clock, stamps, counts, rate)
    stated = number("fps", field(document, "fps", "framerate"))
    return frame_times(None, counts, rate or (stated if 0 < stated < math.inf else None))


def _clock(keys: Iterable[str], *kinds: re.Pattern[str]) -> str | None:
    """The key of times or frame numbers. A `time` before an `elapsed`, then one with a unit."""
    fitting = [key for key in keys if any(kind.fullmatch(key.strip().lower()) for kind in kinds)]
    return min(fitting, key=lambda key: (key[0] not in "tT", not stated_ticks(key)), default=None)


def _series(frames: list[Any], key: str | None) -> Curve | None:
    if key is None:
        return None
    values = np.empty(len(frames))
    for index, frame in enumerate(frames):
        with naming(_place(index)):
            values[index] = number(key, field(frame, key.strip().replace("_", "").casefold()))
    return None if np.isnan(values).all() else values

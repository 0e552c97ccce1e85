"""MediaPipe's face detector and landmark networks, on square RGB pictures from 0 to 1.

Places in a picture run from -1 to 1, with +Y up.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from mien.geometry.arrays import Floats
from mien.template import model_path

DETECTOR_SIZE = 128
LANDMARK_SIZE = 192
EYE_SIZE = 64


@dataclass(frozen=True, eq=False)
class Detection:
    """A face's box: its log odds, its (2,) centre, its width, and its roll in radians.

    The (6, 2) keypoints are right and left eye, nose, mouth, and right and left ear.
    """

    score: float
    centre: Floats
    width: float
    roll: float
    keypoints: Floats = field(default_factory=lambda: np.zeros((6, 2)))


def detect_face(picture: Floats) -> Detection:
    """The likeliest face in a picture of DETECTOR_SIZE, however unlikely it is."""
    boxes, scores = _network("face_detection_short_range.tflite").run(2 * picture - 1)
    best = int(scores.argmax())
    box = boxes.reshape(-1, 8, 2)[best] * (2 / DETECTOR_SIZE)
    centre, (across, down) = _anchors()[best] + box[0], box[3] - box[2]
    roll = float(np.arctan2(-down, across))
    width, keypoints = float(box[1].mean()), (_anchors()[best] + box[2:]) * (1, -1)
    return Detection(float(scores.flat[best]), centre * (1, -1), width, roll, keypoints)


def detect_landmarks(picture: Floats) -> tuple[Floats, float]:
    """(468, 3) marks on an upright face that fills a picture of LANDMARK_SIZE, and its log odds.

    Their Z is the network's guess, up to a constant.
    """
    marks, presence = _network("face_landmark.tflite").run(picture)
    places = marks.reshape(-1, 3).astype(float) * (2 / LANDMARK_SIZE) - (1, 1, 0)
    return places * (1, -1, -1), float(presence.item())


def detect_lids(picture: Floats) -> tuple[Floats, Floats]:
    """(9, 2) the upper and the lower lid of a right eye in a picture of EYE_SIZE.

    Each runs from the inner corner to the outer. Mirror the picture of a left eye.
    """
    marks = _network("iris_landmark.tflite").run(picture)[0].reshape(-1, 3)[:, :2]
    places = (marks.astype(float) * (2 / EYE_SIZE) - 1) * (1, -1)
    return places[[8, *range(15, 8, -1), 0]], places[8::-1]


@cache
def _anchors() -> Floats:
    """(896, 2) centres of the detector's boxes: two a cell at stride 8, six at stride 16."""
    layers = []
    for cells, repeats in ((16, 2), (8, 6)):
        rows, columns = (np.indices((cells, cells)).reshape(2, -1) + 0.5) * 2 / cells - 1
        layers.append(np.repeat(np.column_stack([columns, rows]), repeats, axis=0))
    return np.vstack(layers)


class _Network:
    """One model. An interpreter holds its inputs, so threads take turns."""

    def __init__(self, name: str) -> None:
        from ai_edge_litert.interpreter import Interpreter

        with _native_errors_silenced():
            self._model = Interpreter(model_content=model_path(name).read_bytes(), num_threads=1)
            self._model.allocate_tensors()
        self._input = self._model.get_input_details()[0]["index"]
        self._outputs = [output["index"] for output in self._model.get_output_details()]
        self._turn = threading.Lock()

    def run(self, picture: Floats) -> list[Floats]:
        with self._turn:
            self._model.set_tensor(self._input, picture[None].astype(np.float32))
            self._model.invoke()
            return [self._model.get_tensor(output) for output in self._outputs]


_network = cache(_Network)


@contextmanager
def _native_errors_silenced() -> Iterator[None]:
    """LiteRT announces its CPU delegate on descriptor 2, and has no setting against that."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as sink:
            os.dup2(sink.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)

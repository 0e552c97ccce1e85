"""MediaPipe's face detector and landmark networks, on square RGB pictures from 0 to 1.

Places in a picture run from -1 to 1, with +Y up.
"""

import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from mien.compute.arrays import Floats
from mien.template import model_path

DETECTOR_SIZE = 128
FULL_RANGE_SIZE = 192
FULL_RANGE_CELLS = 48  # Across and down, each with one box.
LANDMARK_SIZE = 192
EYE_SIZE = 64

# It is written in three pieces, between which other threads' messages may fall.
ANNOUNCEMENT = re.compile(
    rb"INFO: ((?:(?!INFO: ).)*?)Created TensorFlow Lite XNNPACK delegate for CPU\.(.*?)\n",
    re.DOTALL,
)
RELAY_SECONDS = 2.0  # A process that was started meanwhile keeps the pipe open, and is not awaited.
_REDIRECTING = threading.Lock()  # A second thread would take the pipe for the original.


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
    return _decoded(box, _anchors()[best], float(scores.flat[best]))


def detect_faces(picture: Floats, least_score: float) -> list[Detection]:
    """All faces in a picture of FULL_RANGE_SIZE, likeliest first, by non-maximum suppression."""
    boxes, scores = _network("face_detection_full_range_sparse.tflite").run(2 * picture - 1)
    boxes, scores = boxes.reshape(-1, 8, 2) * (2 / FULL_RANGE_SIZE), scores.ravel()
    faces: list[Detection] = []
    for cell in sorted(np.flatnonzero(scores > least_score), key=lambda cell: -scores[cell]):
        anchor = (np.array(divmod(cell, FULL_RANGE_CELLS)[::-1]) + 0.5) * 2 / FULL_RANGE_CELLS - 1
        face = _decoded(boxes[cell], anchor, scores[cell])
        if all(np.linalg.norm(face.centre - kept.centre) > kept.width / 2 for kept in faces):
            faces.append(face)
    return faces


def _decoded(box: Floats, anchor: Floats, score: float) -> Detection:
    centre, (across, down) = anchor + box[0], box[3] - box[2]
    roll = float(np.arctan2(-down, across))
    width, keypoints = float(box[1].mean()), (anchor + box[2:]) * (1, -1)
    return Detection(float(score), centre * (1, -1), width, roll, keypoints)


def detect_landmarks(picture: Floats) -> tuple[Floats, float]:
    """(468, 3) landmarks and log odds of an upright face that fills a picture of LANDMARK_SIZE.

    Their Z is the network's guess, up to a constant.
    """
    dense_landmarks, presence = _network("face_landmark.tflite").run(picture)
    places = dense_landmarks.reshape(-1, 3).astype(float) * (2 / LANDMARK_SIZE) - (1, 1, 0)
    return places * (1, -1, -1), float(presence.item())


def detect_lids(picture: Floats) -> tuple[Floats, Floats]:
    """(9, 2) the upper and the lower lid of a right eye in a picture of EYE_SIZE.

    Each runs from the inner corner to the outer. Mirror the picture of a left eye.
    """
    dense_landmarks = _network("iris_landmark.tflite").run(picture)[0].reshape(-1, 3)[:, :2]
    places = (dense_landmarks.astype(float) * (2 / EYE_SIZE) - 1) * (1, -1)
    return places[[8, *range(15, 8, -1), 0]], places[8::-1]


@cache
def _anchors() -> Floats:
    """(896, 2) centres of the detector's boxes: two a cell at stride 8, six at stride 16."""
    layers = []
    for cells, repeats in ((16, 2), (8, 6)):
        rows, columns = (np.indices((cells, cells)).reshape(2, -1) + 0.5) * 2 / cells - 1
        layers.append(np.repeat(np.column_stack([columns, rows]), repeats, axis=0))
    return np.vstack(layers)


class Network:
    """One model. An interpreter holds its inputs, so threads take turns."""

    def __init__(self, content: bytes) -> None:
        from ai_edge_litert.interpreter import Interpreter, OpResolverType

        # Python cannot write to a Windows console whose descriptor is redirected. So there the
        # networks do without the delegate, which takes about 3 ms more a picture.
        plain = sys.platform == "win32"
        kernels = OpResolverType["BUILTIN_WITHOUT_DEFAULT_DELEGATES" if plain else "AUTO"]
        with nullcontext() if plain else _announcement_filtered():
            self._model = Interpreter(
                model_content=content, num_threads=1, experimental_op_resolver_type=kernels
            )
            self._model.allocate_tensors()
        self._inputs = [each["index"] for each in self._model.get_input_details()]
        self._outputs = [output["index"] for output in self._model.get_output_details()]
        self._turn = threading.Lock()

    def run(self, *pictures: Floats) -> list[Floats]:
        with self._turn:
            for index, picture in zip(self._inputs, pictures, strict=True):
                self._model.set_tensor(index, picture[None].astype(np.float32))
            self._model.invoke()
            return [self._model.get_tensor(output) for output in self._outputs]


@cache
def _network(name: str) -> Network:
    return Network(model_path(name).read_bytes())


@contextmanager
def _announcement_filtered() -> Iterator[None]:
    """LiteRT announces its CPU delegate on descriptor 2, and has no setting against that.

    Meanwhile the descriptor is a pipe, from which all that other threads write is passed on.
    """
    with _REDIRECTING:
        original, (outlet, inlet) = os.dup(2), os.pipe()
        relay = threading.Thread(target=_relay, args=(outlet, os.dup(2)), daemon=True)
        relay.start()
        try:
            os.dup2(inlet, 2)
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)
            os.close(inlet)
            relay.join(RELAY_SECONDS)


def _relay(outlet: int, target: int) -> None:
    """Copy all but the announcement, until the pipe's last writer has closed it."""
    with os.fdopen(outlet, "rb") as pipe, os.fdopen(target, "wb") as errors:
        held = b""
        while piece := pipe.read1(1 << 20):
            held = ANNOUNCEMENT.sub(rb"\1\2", held + piece)
            if b"INFO: " not in held:
                errors.write(held)
                errors.flush()
                held = b""
        errors.write(held)

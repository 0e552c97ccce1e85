"""Rigid alignment of tracked landmarks, and the measures of expression that are taken from them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.transforms import fit_similarity, rotation_of, transform

TABLE = Path(__file__).with_name("landmark_model.npz")
TO_VIEW = np.array([1.0, -1.0, -1.0])  # The tracker's Y is down, and its Z away from the camera.
# Landmarks above, and those below them: the left lids, the right lids and the lips.
OPENINGS = np.array(
    [
        [[385, 386, 387], [380, 374, 373]],
        [[158, 159, 160], [153, 145, 144]],
        [[82, 13, 312], [87, 14, 317]],
    ]
)
IRISES, EYE_CORNERS = [468, 473], [33, 133, 362, 263]
MOST_TURN = 30.0  # Degrees. The drift was measured up to here, where the errors double.
# The columns of a row of measures.
SHAPES, LIDS, LIPS, GAZE, ANGLES = slice(-8), slice(-8, -6), -6, slice(-5, -3), slice(-3, None)


@dataclass(frozen=True, eq=False)
class LandmarkModel:
    """A linear model of how the landmark network sees the template's shapes, in millimetres.

    `benchmarks/measure_landmark_model.py` measures it on pictures of invented people.

    Attributes:
        names: (K,) the shapes that are solved for.
        mean: (478, 3) an average face at rest, in head space.
        stability: (478,) each landmark's weight in the rigid alignment.
        estimator: (K, 478 * 3) generalised least squares, from offsets to unbounded weights.
        precision: (K, K) the inverse covariance of those weights' errors.
        identity: (K, K) their covariance over people at rest.
        drift: (5, K + 5) what each of the `turn_terms` adds to those weights and the distances.
        distances: (K, 5) what each shape adds to the `distances_of` a face.
        angle_gains: (3,) true over measured yaw, pitch and roll.
    """

    names: tuple[str, ...]
    mean: Floats
    stability: Floats
    estimator: Floats
    precision: Floats
    identity: Floats
    drift: Floats
    distances: Floats
    angle_gains: Floats


@cache
def load_model() -> LandmarkModel:
    with np.load(TABLE) as file:
        arrays = {key: file[key].astype(float) for key in file.files if key != "names"}
        return LandmarkModel(tuple(file["names"].tolist()), **arrays)


def measure(landmarks: Floats) -> Floats:
    """(K + 8,) unbounded weights, distances and head angles of (478, 3) landmarks in pixels."""
    model = load_model()
    face, angles = align(landmarks, model.mean, model.stability)
    expression = np.append(model.estimator @ (face - model.mean).ravel(), distances_of(face))
    return np.append(expression - turn_terms(angles) @ model.drift, angles * model.angle_gains)


def align(landmarks: Floats, mean: Floats, stability: Floats) -> tuple[Floats, Floats]:
    """The landmarks in head space, and the head's degrees from the line to the camera."""
    viewed = landmarks * TO_VIEW
    to_head = fit_similarity(viewed, mean, stability)
    across, up, ahead = rotation_of(to_head)
    yaw, roll = np.arctan2(ahead[0], ahead[2]), np.arctan2(-across[1], up[1])
    pitch = np.arcsin(np.clip(ahead[1], -1, 1))
    return transform(viewed, to_head), np.degrees([yaw, pitch, roll])


def distances_of(face: Floats) -> Floats:
    """(5,) heights of the `OPENINGS`, and the irises' X and Y from the corners of the eyes."""
    above, below = face[OPENINGS, 1].mean(axis=2).T
    return np.append(above - below, face[IRISES, :2].mean(0) - face[EYE_CORNERS, :2].mean(0))


def doubt_of(measures: Floats) -> Floats:
    """(F, 1) how many times larger the network's errors are than on a face that looks at it."""
    turns = measures[:, ANGLES][:, :2] / MOST_TURN
    return np.asarray(1 + (turns**2).sum(axis=1, keepdims=True))


def turn_terms(angles: Floats) -> Floats:
    """(5,) the monomials of yaw and pitch, up to the second degree."""
    yaw, pitch = np.clip(angles[:2] / MOST_TURN, -1, 1)
    return np.array([yaw, pitch, yaw * yaw, yaw * pitch, pitch * pitch])

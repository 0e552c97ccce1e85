"""Decide which photograph is the front view and which the profile, or say why neither will do."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import each
from mien.errors import InputError, NoHeadError
from mien.scan.inputs.photograph import Photograph
from mien.vision.face_detection import Face, find_face, locate_landmarks

MOST_FRONT_YAW = 28.0
LEAST_SIDE_YAW = 57.0  # The detector gives full profiles 67 to 85.
LEAST_POINTS = 4  # In a view whose face the detector misses. Three would fit any camera.
LEAST_BREADTH = 0.05  # Of those points' length: on one line, they leave the camera free.
SMALL_FACE = 160  # Pixels across a face's window, below which lids and lips are a blur.


@dataclass(frozen=True, eq=False)
class Shot:
    """A photograph and what is known of the face in it.

    Attributes:
        photograph: As it was read.
        face: None if the detector finds none.
        given: (68, 2) the user's landmarks in its pixels; NaN where there is none.
        dense_landmarks: (468, 2) the landmark network's, in a front view.
    """

    photograph: Photograph
    face: Face | None
    given: Floats
    dense_landmarks: Floats | None = None

    @property
    def measured(self) -> np.ndarray:
        """Indices of the landmarks that were given."""
        return np.flatnonzero(np.isfinite(self.given[:, 0]))

    @property
    def placed_by_points(self) -> bool:
        """Whether the given points are enough to place the camera."""
        points = self.given[self.measured]
        if len(points) < LEAST_POINTS:
            return False
        length, breadth = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        return bool(breadth > LEAST_BREADTH * length)


def sort_shots(
    first: Photograph, second: Photograph, pairs: Floats
) -> tuple[Shot, Shot, list[str]]:
    """The front view, the profile, and warnings. `pairs` is (2, 68, 2), in the files' pixels."""
    found, warnings = each(lambda photo: (photo, find_face(photo)), (first, second)), []
    yaws = [np.nan if face is None else abs(face.yaw) for _, face in found]
    if yaws[0] > MOST_FRONT_YAW >= yaws[1]:
        found.reverse()
        warnings.append(
            f"The photographs were swapped: {second.name} was used as the front view, "
            f"and {first.name} as the profile."
        )
    front, side = (_shot(*view, given) for view, given in zip(found, pairs, strict=True))
    if front.face is not None and abs(front.face.yaw) <= MOST_FRONT_YAW:
        dense_landmarks, presence = locate_landmarks(front.photograph, front.face)
        face = front.face if presence > 0 else None
        front = Shot(front.photograph, face, front.given, dense_landmarks if face else None)
    _check(front, side)
    warnings += [
        f"The face in {shot.photograph.name} is small, so the head is blurred. Move closer or zoom."
        for shot in (front, side)
        if shot.face is not None and shot.face.window.half < SMALL_FACE
    ]
    return front, side, warnings


def _shot(photograph: Photograph, face: Face | None, given: Floats) -> Shot:
    shot = Shot(photograph, face, given * photograph.zoom)
    outside = shot.measured[~photograph.holds(shot.given[shot.measured])]
    if len(outside):
        (x, y), (width, height) = given[outside[0]], photograph.size / photograph.zoom
        raise InputError(
            f"{photograph.name}: ({x:g}, {y:g}) lies outside its {width:.0f}×{height:.0f} "
            "pixels. Measure from the top left corner of the upright picture, front view first."
        )
    return shot


def _check(front: Shot, side: Shot) -> None:
    for shot in (front, side):
        if shot.face is None and not shot.placed_by_points:
            raise NoHeadError(
                f"{shot.photograph.name}: no face was found. Use a sharp, evenly lit photograph of "
                f"the whole head, or give {LEAST_POINTS} or more landmarks with `points`."
            )
    names = f"{front.photograph.name} and {side.photograph.name}"
    if front.face and front.dense_landmarks is None and not front.placed_by_points:
        raise InputError(
            f"{names}: neither shows the face from the front. "
            "The first must look straight at the camera."
        )
    if side.face and abs(side.face.yaw) < LEAST_SIDE_YAW and not side.placed_by_points:
        cause = (
            f"{names}: both show the face from the front."
            if abs(side.face.yaw) <= MOST_FRONT_YAW
            else f"{side.photograph.name}: the head is turned only part of the way."
        )
        raise InputError(f"{cause} The second must be a full profile, with one eye hidden.")

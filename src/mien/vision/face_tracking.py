"""Face tracking by landmarks: each frame is cropped where the face was in the frame before.

The detector runs only to find a face that is not being followed, and now and then to see others.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Pixels
from mien.vision import networks
from mien.vision.attention_mesh import detect_refined_landmarks
from mien.vision.face_detection import LANDMARK_ROOM, Window, tiles, window_on_landmarks

DETECTED = 0.0  # Log odds of the detector, for a face that is worth a look at its landmarks,
PRESENT = 0.0  # and of the landmark network, for one that is kept.
SETTLED = 0.08  # A crop is taken again if its landmarks move it by this share of half its side,
MOST_LOOKS = 3  # up to so many times.
TILE = 0.34  # Of the longer side: the windows in which a far face is sought.
NEARBY = 4.0  # The window in which a lost face is sought, in sides of its last crop.
SURVEY_FRAMES = 15  # How often other faces are looked for.
MOST_FACES = 6  # The largest, of a crowd.


@dataclass(frozen=True, eq=False)
class TrackedFace:
    """(478, 3) float32 landmarks in pixels: X right, Y down, and Z away on the scale of X."""

    landmarks: Floats


class FaceTracker:
    """Follows the face that is largest when one is first seen, and no other that was seen with it.

    Attributes:
        most_faces: The most that have been seen in one frame.
    """

    def __init__(self) -> None:
        self.most_faces = 0
        self._frames = 0
        self._window: Window | None = None  # Where the face was last seen.
        self._lost = True
        self._others: list[Window] = []

    def track(self, picture: Pixels) -> TrackedFace | None:
        """The face in the next (H, W, 3) upright RGB frame, if it is to be seen."""
        landmarks = _settled(picture, self._window) if self._window and not self._lost else None
        if landmarks is None:
            landmarks = self._find(picture)
        elif self._frames % SURVEY_FRAMES == 0:
            own = _crop_of(landmarks)
            others = _faces(picture, _searched(picture)[:1], [own])
            self._note_others([_crop_of(face) for face in others], 1)
        self._frames += 1
        self._lost = landmarks is None
        if landmarks is None:
            return None
        self._window = _crop_of(landmarks)
        return TrackedFace(landmarks.astype(np.float32))

    def _find(self, picture: Pixels) -> Floats | None:
        """Search the whole frame, and the finer windows: all in the first frame, and then in turn."""
        whole, *finer = _searched(picture)
        last, turn = self._window, finer[self._frames % len(finer)]
        nearby = [Window(last.centre, NEARBY * last.half, last.roll)] if last else []
        faces = _faces(picture, [whole, *nearby], [])
        if not faces:
            faces = _faces(picture, [turn] if self._frames else finer, [])
        crops = [_crop_of(face) for face in faces]
        if last is None:
            chosen = max(crops, key=lambda crop: crop.half, default=None)
        else:
            own = [
                crop
                for crop in crops
                if all(_apart(crop, other) > min(_apart(crop, last), 1) for other in self._others)
            ]
            chosen = min(own, key=lambda crop: _apart(crop, last), default=None)
        self._note_others([crop for crop in crops if crop is not chosen], int(chosen is not None))
        return faces[crops.index(chosen)] if chosen else None

    def _note_others(self, others: list[Window], followed: int) -> None:
        self._others = others or self._others  # One that is missed once is still not taken.
        self.most_faces = max(self.most_faces, followed + len(others))


def _searched(picture: Pixels) -> list[Window]:
    """The whole frame, its tiles, and the whole frame each other way up."""
    size = np.array(picture.shape[1::-1], float)
    looks = [(1.0, 0.0), (TILE, 0.0), *product([1.0], np.radians([90, -90, 180]))]
    return [window for share, roll in looks for window in tiles(size, share, roll)]


def _faces(picture: Pixels, windows: list[Window], known: list[Window]) -> list[Floats]:
    """The landmarks of each face in some windows, apart from the known ones."""
    faces, seen = [], list(known)
    for window in windows:
        hits = networks.detect_faces(_cropped(picture, window, networks.FULL_RANGE_SIZE), DETECTED)
        for hit in sorted(hits, key=lambda hit: -hit.width)[:MOST_FACES]:
            half = max(LANDMARK_ROOM * hit.width * window.half, 1.0)
            crop = Window(window.places(hit.centre), half, window.roll - hit.roll)
            if _is_new(crop, seen) and (face := _settled(picture, crop)) is not None:
                if _is_new(_crop_of(face), seen):
                    faces.append(face)
                seen.append(_crop_of(face))
    return faces


def _is_new(crop: Window, seen: list[Window]) -> bool:
    return all(np.linalg.norm(crop.centre - other.centre) > other.half / 2 for other in seen)


def _settled(picture: Pixels, window: Window) -> Floats | None:
    """The landmarks of the face in a window, which is moved onto them until it stays."""
    for _ in range(MOST_LOOKS):
        places, presence = detect_refined_landmarks(
            _cropped(picture, window, networks.LANDMARK_SIZE)
        )
        if presence < PRESENT:
            return None
        landmarks = np.column_stack([window.places(places), -window.half * places[:, 2]])
        before, window = window, _crop_of(landmarks)
        if _apart(before, window) < SETTLED:
            break
    return landmarks


def _crop_of(landmarks: Floats) -> Window:
    return window_on_landmarks(landmarks[:, :2])


def _apart(first: Window, second: Window) -> float:
    """The distance between two windows in place and size, in halves of the larger one's side."""
    distance = np.hypot(np.linalg.norm(first.centre - second.centre), first.half - second.half)
    return float(distance / max(first.half, second.half))


def _cropped(picture: Pixels, window: Window, size: int) -> Floats:
    """(size, size, 3) from 0 to 1, and black beyond the frame. Only the window's pixels are read."""
    corners = window.places(np.array([(-1, 1), (1, 1), (-1, -1), (1, -1)]))
    step = max(int(2 * window.half / size), 1)  # Pixels averaged against aliasing.
    limits = np.array(picture.shape[1::-1])
    low = (corners.min(axis=0) // step * step - step).clip(0, limits - 1).astype(int)
    high = (corners.max(axis=0) + 2 * step).clip(low + 1, limits).astype(int)
    part = Image.fromarray(picture[low[1] : high[1], low[0] : high[0]]).reduce(step)
    across, down = (corners[1:3] - corners[0]) / size
    affine = np.column_stack([across, down, corners[0] - low]) / step
    crop = part.transform(
        (size, size), Image.Transform.AFFINE, affine.ravel().tolist(), Image.Resampling.BILINEAR
    )
    return np.asarray(crop, np.float32) / 255

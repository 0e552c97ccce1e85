"""Face tracking by landmarks: each frame is cropped where the face was in the frame before.

The detector runs only to find a face that is not being followed, and now and then to see others.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Pixels
from mien.vision import networks
from mien.vision.attention_mesh import detect_refined_landmarks
from mien.vision.face_detection import LANDMARK_ROOM, Window, tiles, window_on_landmarks

DETECTED = 0.0  # The detector's log odds, for a face that is worth a look at its landmarks.
# The landmark network's, for a face to be kept, to be taken up, and to be tried no other way up.
# A clear face gets 20 to 30, and one behind a hand or upside down at most about 15.
PRESENT, FOUND, CERTAIN = 0.0, 5.0, 18.0
CLEARER = 5.0  # What another way up must gain.
TURNS = np.radians([90, -90, 180])
SETTLED = 0.08  # A crop is taken again if its landmarks move it by this share of half its side,
MOST_LOOKS = 3  # up to so many times.
TILE = 0.34  # Of the longer side: the windows in which a far face is sought.
NEARBY = 4.0  # The window in which a lost face is sought, in sides of its last crop.
SURVEY_FRAMES = 15  # How often other faces are looked for.
MOST_FACES = 6  # The largest, of a crowd.


@dataclass(frozen=True, eq=False)
class TrackedFace:
    """A face in one frame.

    Attributes:
        landmarks: (478, 3) float32 pixels: X right, Y down, and Z away on the scale of X.
        presence: The landmark network's log odds that it is a face.
        crop: The window in which the network should see it.
    """

    landmarks: Floats
    presence: float
    crop: Window


class FaceTracker:
    """Follows the face that is largest when one is first seen, and no other that was seen with it.

    Attributes:
        most_faces: The most that have been seen in one frame.
    """

    def __init__(self) -> None:
        self.most_faces = 0
        self._frames = 0
        self._face: TrackedFace | None = None
        self._last_crop: Window | None = None
        self._others: list[Window] = []

    def track(self, picture: Pixels) -> TrackedFace | None:
        """The face in the next (H, W, 3) upright RGB frame, if it is to be seen."""
        face = _settled(picture, self._face.crop) if self._face else None
        if face is None:
            face = self._find(picture)
        elif self._frames % SURVEY_FRAMES == 0:
            face = _righted(picture, face.crop, face) or face
            self._note_others(_faces(picture, _searched(picture)[:1], [face.crop]), face)
        self._frames, self._face = self._frames + 1, face
        self._last_crop = face.crop if face else self._last_crop
        return face

    def _find(self, picture: Pixels) -> TrackedFace | None:
        """Search the whole frame, then finer windows: all in the first frame, and later in turn."""
        whole, *finer = _searched(picture)
        last, turn = self._last_crop, finer[self._frames % len(finer)]
        nearby = [replace(last, half=NEARBY * last.half)] if last else []
        faces = _faces(picture, [whole, *nearby], [])
        faces = faces or _faces(picture, [turn] if self._frames else finer, [])
        if last is None:
            chosen = max(faces, key=lambda face: face.crop.half, default=None)
        else:
            own = [face for face in faces if not self._is_other(face.crop, last)]
            chosen = min(own, key=lambda face: _apart(face.crop, last), default=None)
        self._note_others([face for face in faces if face is not chosen], chosen)
        return chosen

    def _is_other(self, crop: Window, last: Window) -> bool:
        """Whether it is about where another face was, and nearer to that than to the lost one."""
        return any(_apart(crop, other) < min(_apart(crop, last), 1) for other in self._others)

    def _note_others(self, others: list[TrackedFace], followed: TrackedFace | None) -> None:
        self._others = [face.crop for face in others] or self._others  # They may only be missed.
        self.most_faces = max(self.most_faces, len(others) + (followed is not None))


def _searched(picture: Pixels) -> list[Window]:
    """The whole frame, its tiles, and the whole frame each other way up."""
    size = np.array(picture.shape[1::-1], float)
    looks = [(1.0, 0.0), (TILE, 0.0), *product([1.0], TURNS)]
    return [window for share, roll in looks for window in tiles(size, share, roll)]


def _faces(picture: Pixels, windows: list[Window], known: list[Window]) -> list[TrackedFace]:
    """Each face in some windows, apart from those at the known crops."""
    faces, seen = [], list(known)
    for window in windows:
        hits = networks.detect_faces(_cropped(picture, window, networks.FULL_RANGE_SIZE), DETECTED)
        for hit in sorted(hits, key=lambda hit: -hit.width)[:MOST_FACES]:
            half = max(LANDMARK_ROOM * hit.width * window.half, 1.0)
            crop = Window(window.places(hit.centre), half, window.roll - hit.roll)
            face = _righted(picture, crop, _settled(picture, crop)) if _is_new(crop, seen) else None
            if face and face.presence > FOUND and _is_new(face.crop, seen):
                faces.append(face)
                seen.append(face.crop)
    return faces


def _is_new(crop: Window, seen: list[Window]) -> bool:
    return all(np.linalg.norm(crop.centre - other.centre) > other.half / 2 for other in seen)


def _righted(picture: Pixels, crop: Window, face: TrackedFace | None) -> TrackedFace | None:
    """Try a doubtful face each other way up, as the network can settle on it upside down."""
    for turn in TURNS:
        if face and face.presence > CERTAIN:
            break
        turned = _settled(picture, replace(crop, roll=crop.roll + turn))
        if turned and turned.presence > (face.presence if face else PRESENT) + CLEARER:
            face = turned
    return face


def _settled(picture: Pixels, window: Window) -> TrackedFace | None:
    """The face in a window, which is moved onto its landmarks until it stays."""
    for _ in range(MOST_LOOKS):
        seen = _cropped(picture, window, networks.LANDMARK_SIZE)
        places, presence = detect_refined_landmarks(seen)
        if presence < PRESENT:
            return None
        landmarks = np.column_stack([window.places(places), -window.half * places[:, 2]])
        before, window = window, window_on_landmarks(landmarks[:, :2])
        if _apart(before, window) < SETTLED and abs(np.sin(before.roll - window.roll)) < SETTLED:
            break
    return TrackedFace(landmarks.astype(np.float32), presence, window)


def _apart(first: Window, second: Window) -> float:
    """The distance between two windows in place and size, in halves of the larger one's side."""
    distance = np.hypot(np.linalg.norm(first.centre - second.centre), first.half - second.half)
    return float(distance / max(first.half, second.half))


def _cropped(picture: Pixels, window: Window, size: int) -> Floats:
    """(size, size, 3) from 0 to 1, black beyond the frame. It reads only the window's pixels."""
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

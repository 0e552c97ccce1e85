"""Sliding-window face detection in a photograph, with the face's yaw and its 2D landmarks."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Protocol

import numpy as np

from mien.compute.arrays import Floats
from mien.vision import networks

SEARCHED = (1.0, 0.6, 0.33)  # Sides of the windows, as shares of the picture's longer side.
CANDIDATES = 2
LIKELY = 0.3  # The detector's log odds, averaged over several looks. Profiles get 1.2 to 2.6.
UNLIKELY = -0.7  # A first look that is not worth a second.
CERTAIN = 1.7  # Above this, the picture is not tried any other way up,
CLEARER = 0.2  # and below it a later hit must be better by this.
MOST_LEAN = np.radians(35)
DETECTOR_ROOM = 1.15  # Half of a window's side, in widths of the face's box.
LANDMARK_ROOM = 0.75  # The landmark network was trained with a quarter of the face to each side.
EYE_ROOM = 1.2  # And the iris network on crops 2.3 times the eye's width.
JITTERS = ((1.0, 0.0), (0.93, 0.06), (1.07, -0.06), (0.96, -0.03), (1.04, 0.03))  # Zoom and roll.
MIRRORED_KEYPOINTS = [1, 0, 2, 3, 5, 4]
EARS_OVER_NOSE = 1.3  # The distance between the ears, over that from between them to the nose.
EYE_CORNERS = ((263, 362), (33, 133))  # Among the landmarks: the left eye's, and the right's.


class Image(Protocol):
    """What detection needs of a photograph or a frame. Places are pixels from the top left."""

    @property
    def size(self) -> Floats:
        """(2,) width and height."""

    def colors(self, places: Floats, footprint: float = 1.0) -> Floats:
        """(..., 3) sRGB from 0 to 255 at (..., 2) places, blurred over `footprint` pixels."""


@dataclass(frozen=True, eq=False)
class Window:
    """A square of a photograph: its (2,) centre, half its side, and its clockwise roll."""

    centre: Floats
    half: float
    roll: float = 0.0
    mirrored: bool = False

    def places(self, inside: Floats) -> Floats:
        """(..., 2) places in the photograph, from the networks' places in the window."""
        cos, sin = self.half * np.cos(self.roll), self.half * np.sin(self.roll)
        right = np.array([cos, sin]) * (-1 if self.mirrored else 1)
        return np.asarray(self.centre + inside[..., :2] @ np.array([right, (sin, -cos)]))

    def picture(self, photograph: Image, size: int) -> Floats:
        steps = (np.arange(size) + 0.5) * 2 / size - 1
        grid = np.stack(np.meshgrid(steps, -steps), axis=-1)
        return photograph.colors(self.places(grid), 2 * self.half / size) / 255

    def jittered(self) -> list["Window"]:
        """Nearly the same window several times. The networks' jitter averages out over them."""
        return [replace(self, half=self.half * z, roll=self.roll + r) for z, r in JITTERS]


@dataclass(frozen=True, eq=False)
class Face:
    """The detector's log odds, a window on the face, and its (6, 2) keypoints."""

    score: float
    window: Window
    keypoints: Floats

    @property
    def yaw(self) -> float:
        """Roughly the degrees from the front towards the subject's left at which it is seen."""
        right = np.array([np.cos(self.window.roll), np.sin(self.window.roll)])
        _, _, nose, _, right_ear, left_ear = self.keypoints @ right
        ahead = (right_ear + left_ear) / 2 - nose
        return float(np.degrees(np.arctan2(EARS_OVER_NOSE * ahead, left_ear - right_ear)))


def find_face(photograph: Image) -> Face | None:
    """The clearest face, even if the picture lies on its side with no EXIF to say so."""
    best: Face | None = None
    for roll, share in product(np.radians([0, 90, -90, 180]), SEARCHED):
        hits = [_detect(photograph, window) for window in tiles(photograph.size, share, roll)]
        for hit in sorted(hits, key=lambda face: -face.score)[:CANDIDATES]:
            if hit.score < UNLIKELY:
                break
            face = _averaged(photograph, _upright(_detect(photograph, hit.window)))
            if face.score > (LIKELY if best is None else best.score + CLEARER):
                best = face
        if best is not None and best.score > CERTAIN:
            break
    return best


def locate_landmarks(photograph: Image, face: Face) -> tuple[Floats, float]:
    """(468, 2) landmarks on a face seen from the front, and the log odds that it is one."""
    across = face.keypoints[1] - face.keypoints[0]
    half = face.window.half * LANDMARK_ROOM / DETECTOR_ROOM
    window = Window(face.window.centre, half, float(np.arctan2(across[1], across[0])))
    for _ in range(2):
        window = window_on_landmarks(landmarks_in(photograph, [window])[0])
    return landmarks_in(photograph, window.jittered())


def window_on_landmarks(dense_landmarks: Floats) -> Window:
    across = dense_landmarks[EYE_CORNERS[0][0]] - dense_landmarks[EYE_CORNERS[1][0]]
    right = across / np.linalg.norm(across)
    axes = np.array([right, (-right[1], right[0])])
    low, high = (dense_landmarks @ axes.T).min(axis=0), (dense_landmarks @ axes.T).max(axis=0)
    roll = float(np.arctan2(right[1], right[0]))
    return Window((low + high) / 2 @ axes, LANDMARK_ROOM * float((high - low).max()), roll)


def landmarks_in(photograph: Image, windows: list[Window]) -> tuple[Floats, float]:
    """The mean landmarks and log odds that the landmark network gives in these windows."""
    looks = [
        networks.detect_landmarks(w.picture(photograph, networks.LANDMARK_SIZE)) for w in windows
    ]
    dense_landmarks = [window.places(look[0]) for window, look in zip(windows, looks, strict=True)]
    return np.mean(dense_landmarks, axis=0), float(np.mean([look[1] for look in looks]))


def trace_lids(photograph: Image, dense_landmarks: Floats) -> Floats:
    """(2, 2, 9, 2) the left and right eye's upper and lower lid, from the inner corner out."""
    roll, eyes = window_on_landmarks(dense_landmarks).roll, []
    for corners, mirrored in zip(
        dense_landmarks[np.array(EYE_CORNERS)], (True, False), strict=True
    ):
        half = EYE_ROOM * float(np.linalg.norm(corners[0] - corners[1]))
        looks = [
            window.places(
                np.array(networks.detect_lids(window.picture(photograph, networks.EYE_SIZE)))
            )
            for window in Window(corners.mean(axis=0), half, roll, mirrored).jittered()
        ]
        eyes.append(np.mean(looks, axis=0))
    return np.array(eyes)


def tiles(size: Floats, share: float, roll: float) -> list[Window]:
    """Windows of a share of the longer side, which overlap by half and cover the picture."""
    side = share * size.max()
    spares = np.maximum(size - side, 0)
    steps = [np.linspace(-s / 2, s / 2, int(np.ceil(2 * s / side)) + 1) for s in spares]
    return [Window(size / 2 + step, side / 2, roll) for step in product(*steps)]


def _detect(photograph: Image, window: Window) -> Face:
    found = networks.detect_face(window.picture(photograph, networks.DETECTOR_SIZE))
    keypoints = window.places(found.keypoints)
    half = max(DETECTOR_ROOM * found.width * window.half, 1.0)
    centred = Window(window.places(found.centre), half, window.roll)
    return Face(
        found.score, centred, keypoints[MIRRORED_KEYPOINTS] if window.mirrored else keypoints
    )


def _upright(face: Face) -> Window:
    """The face's window, turned if the mouth is not roughly under the eyes."""
    across, down = face.keypoints[3] - face.keypoints[:2].mean(axis=0)
    roll = float(np.arctan2(-across, down))
    leaning = np.cos(roll - face.window.roll) < np.cos(MOST_LEAN)
    return replace(face.window, roll=roll) if leaning else face.window


def _averaged(photograph: Image, window: Window) -> Face:
    looks = [
        _detect(photograph, replace(jittered, mirrored=mirrored))
        for jittered, mirrored in product(window.jittered()[:3], (False, True))
    ]
    keypoints = np.median([look.keypoints for look in looks], axis=0)
    return Face(float(np.mean([look.score for look in looks])), window, keypoints)

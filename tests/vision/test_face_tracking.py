import numpy as np
import pytest
from videos import portrait, scene

from mien.vision import networks
from mien.vision.attention_mesh import detect_refined_landmarks
from mien.vision.face_detection import window_on_landmarks
from mien.vision.face_tracking import FaceTracker, _cropped

NOSE, LIPS = 1, [13, 14, 61, 291]
LEFT_LIDS, RIGHT_LIDS = [386, 374], [159, 145]


def landmarks_of(picture):
    return FaceTracker().track(picture).landmarks


def shows(face, place):
    left, top, side = place
    expected = landmarks_of(portrait())[:, :2] * side / 256 + (left, top)
    return np.abs(face.landmarks[:, :2] - expected).mean() < 0.012 * side


def test_landmarks_are_in_mediapipes_axes():
    landmarks = landmarks_of(portrait())
    assert (landmarks.shape, landmarks.dtype) == ((478, 3), np.float32)
    assert landmarks[33, 0] < landmarks[468, 0] < landmarks[133, 0] < landmarks[473, 0]
    assert landmarks[10, 1] < landmarks[NOSE, 1] < landmarks[152, 1]
    width = landmarks[454, 0] - landmarks[234, 0]
    assert 0.4 * width < landmarks[234, 2] - landmarks[NOSE, 2] < width


def test_the_refined_lips_and_lids_lie_where_the_plain_mesh_has_them():
    crop = _cropped(portrait(), window_on_landmarks(landmarks_of(portrait())[:, :2]), 192)
    apart = detect_refined_landmarks(crop)[0][:468] - networks.detect_landmarks(crop)[0]
    assert np.abs(apart[LIPS + LEFT_LIDS + RIGHT_LIDS, :2]).mean() < 0.012


def test_a_wink_shuts_its_own_lids():
    heights = landmarks_of(portrait(("eyeBlinkLeft", 1)))[:, 1]
    assert np.ptp(heights[LEFT_LIDS]) < 0.6 * np.ptp(heights[RIGHT_LIDS])


@pytest.mark.parametrize("place", [(1500, 200, 110), (30, 800, 160), (300, -150, 1400)])
def test_far_and_near_faces_are_found(place):
    assert shows(FaceTracker().track(scene(place, size=(1920, 1080))), place)


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_face_is_found_any_way_up(quarters):
    landmarks = landmarks_of(np.rot90(portrait(), quarters))
    x, y = landmarks_of(portrait())[:, :2].T
    for _ in range(quarters):
        x, y = y, 256 - x
    assert np.abs(landmarks[:, :2] - np.column_stack([x, y])).mean() < 1.5


def test_a_lost_face_is_found_again_elsewhere():
    tracker, here, there = FaceTracker(), (0, 0, 256), (400, 150, 180)
    assert tracker.track(scene()) is None
    assert shows(tracker.track(scene(here)), here)
    assert tracker.track(scene()) is None
    assert shows(tracker.track(scene(there)), there)
    assert shows(tracker.track(scene(here)), here)
    assert tracker.most_faces == 1


def test_the_largest_face_is_followed_and_a_bystander_never():
    tracker, own, other = FaceTracker(), (340, 40, 280), (20, 60, 200)
    assert shows(tracker.track(scene(other, own)), own)
    assert tracker.most_faces == 2
    assert [tracker.track(scene(other)) for _ in range(3)] == [None] * 3
    assert shows(tracker.track(scene(other, own)), own)


def test_a_larger_face_that_comes_later_is_counted_but_not_followed():
    tracker, own, other = FaceTracker(), (20, 60, 200), (340, 40, 280)
    tracker.track(scene(own))
    faces = [tracker.track(scene(own, other)) for _ in range(16)]
    assert shows(faces[-1], own)
    assert tracker.most_faces == 2
    assert tracker.track(scene(other)) is None


@pytest.mark.parametrize("shape", [(2, 2), (2, 600), (360, 640)])
def test_noise_has_no_face(shape):
    picture = np.random.default_rng(0).integers(0, 255, (*shape, 3), np.uint8)
    assert FaceTracker().track(picture) is None

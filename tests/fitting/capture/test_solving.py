"""Takes are put together from tracked portraits of a person who is not in the landmark model."""

import tracemalloc
from functools import cache

import numpy as np
import pytest

from mien.animation import pose
from mien.fitting.capture import CHANNELS, LiveSolver, solve_take, solving
from mien.jobs.simulate import invent_person
from mien.render import Camera, render_frame
from mien.template import load_template
from mien.vision.face_tracking import FaceTracker

SIZE, RATE = (320, 320), 30
NO_FACE = np.full((478, 3), np.nan)
BLINK = {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}
SMILE = {"mouthSmileLeft": 0.9, "mouthSmileRight": 0.9}


@cache
def head():
    return invent_person(2).head


@cache
def tracked(channels):
    picture = render_frame(pose(head(), dict(channels), 1), SIZE, Camera((0, -0.01, 0.07), 0.3))
    tracker = FaceTracker()
    tracker.track(picture)
    return tracker.track(picture).landmarks


def face(channels=None):
    return tracked(tuple((channels or {}).items()))


def whole(faces):
    return np.array(list(solve_take(np.arange(len(faces)) / RATE, np.array(faces), SIZE)))


def live(faces):
    solver = LiveSolver(SIZE)
    seen = [None if np.isnan(marks).all() else marks for marks in faces]
    return np.array([solver.solve(index / RATE, marks) for index, marks in enumerate(seen)])


def named(row):
    return dict(zip(CHANNELS, row, strict=True))


def held(solve, channels):
    """The channels at the end of a pose that is held between two rests."""
    return named(solve([face()] * 15 + [face(channels)] * 8 + [face()] * 5)[21])


both_ways = pytest.mark.parametrize("solve", [whole, live])


@both_ways
def test_a_face_at_rest_is_near_zero_and_does_not_jitter(solve):
    noise = np.random.default_rng(0).normal(0, 0.25, (60, 478, 3))
    rows = solve(face() + noise)
    assert rows.shape == (60, 55)
    assert rows[:, :52].max() < 0.1
    assert np.abs(np.diff(rows[5:, :52], axis=0)).max() < 0.03
    assert np.abs(rows[:, 52:]).max() < 5


@both_ways
@pytest.mark.parametrize(
    ("name", "opposite"),
    [
        ("jawOpen", "mouthClose"),
        ("mouthSmileLeft", "mouthSmileRight"),
        ("mouthRight", "mouthLeft"),
        ("mouthPucker", "mouthSmileLeft"),
        ("browOuterUpRight", "browOuterUpLeft"),
    ],
)
def test_a_shape_comes_back_on_its_own_side(solve, name, opposite):
    found = held(solve, {name: 0.8})
    assert found[name] == pytest.approx(0.8, abs=0.3)
    assert found[opposite] < 0.2


@both_ways
def test_a_blink_of_one_frame_reaches_one(solve):
    rows = solve([face()] * 15 + [face(BLINK)] + [face()] * 5)
    for name in BLINK:
        before, during, after = rows[14:17, CHANNELS.index(name)]
        assert during == 1
        assert max(before, after) < 0.1


@both_ways
def test_a_wink_leaves_the_other_eye_open(solve):
    found = held(solve, {"eyeBlinkLeft": 1})
    assert found["eyeBlinkLeft"] == 1
    assert found["eyeBlinkRight"] < 0.15


@both_ways
def test_lips_that_touch_for_one_frame_are_shut(solve):
    vowel, closure = face({"jawOpen": 0.4}), face({"jawOpen": 0.25, "mouthClose": 0.25})
    rows = solve([face()] * 10 + [vowel] * 5 + [closure] + [vowel] * 5)
    template = load_template()
    upper, lower = (template.loops[f"lip.{side}"] for side in ("upper", "lower"))
    shapes = np.array([template.shapes[name][:, 1] for name in CHANNELS[:52]])
    gaps = rows[:, :52] @ (shapes[:, upper[len(upper) // 2]] - shapes[:, lower[len(lower) // 2]])
    assert gaps[15] < 0.0005
    assert min(gaps[14], gaps[16]) > 0.008


@both_ways
@pytest.mark.parametrize(
    ("gaze", "shapes"),
    [
        ({"gaze.yaw": 20}, {"eyeLookOutLeft", "eyeLookInRight"}),
        ({"gaze.pitch": -20}, {"eyeLookDownLeft", "eyeLookDownRight"}),
    ],
)
def test_both_eyes_follow_the_gaze(solve, gaze, shapes):
    found = held(solve, gaze)
    assert {name for name in CHANNELS if name.startswith("eye") and found[name] > 0.25} == shapes


@both_ways
@pytest.mark.parametrize("turn", [(25, 0, 0), (0, 15, 0), (-15, -10, 20)])
def test_a_turn_gives_its_angles_and_no_expression(solve, turn):
    found = np.array(list(held(solve, dict(zip(CHANNELS[52:], turn, strict=True))).values()))
    assert found[52:] == pytest.approx(turn, abs=4)
    assert found[:52].max() < 0.25


@both_ways
@pytest.mark.parametrize("channels", [SMILE, {"jawOpen": 0.6}, BLINK])
def test_an_expression_that_never_ends_is_not_taken_for_rest(solve, channels):
    found = named(solve([face(channels)] * 20)[-1])
    assert all(found[name] > 0.6 * weight for name, weight in channels.items())


def test_a_short_gap_is_interpolated_and_a_long_one_relaxes():
    rest, gape = face(), face({"jawOpen": 0.8})
    faces = [NO_FACE] + [rest] * 9 + [NO_FACE] * 5 + [gape] * 5 + [NO_FACE] * 70 + [gape] * 5
    jaw = whole(faces)[:, CHANNELS.index("jawOpen")]
    assert jaw[9:16] == pytest.approx(np.linspace(jaw[9], jaw[15], 7))
    assert jaw[0] == jaw[1]
    assert jaw[55] == 0
    assert jaw[-1] > 0.6


def test_a_lost_face_is_held_live_and_then_relaxes():
    faces = [NO_FACE] + [face()] * 9 + [face({"jawOpen": 0.8})] * 5 + [NO_FACE] * 40
    jaw = live(faces)[:, CHANNELS.index("jawOpen")]
    assert jaw[0] == jaw[-1] == 0
    assert jaw[20] == jaw[14] > 0.6


@both_ways
@pytest.mark.parametrize("marks", [NO_FACE, np.zeros((478, 3)), np.arange(-1434, 0).reshape(-1, 3)])
def test_a_take_with_no_face_in_the_picture_is_at_rest(solve, marks):
    assert np.array_equal(solve([marks] * 3), np.zeros((3, 55)))


def test_blocks_leave_no_seams(monkeypatch):
    faces = ([face()] * 20 + [face(SMILE)] * 20 + [NO_FACE] * 10) * 4
    at_once = whole(faces)
    monkeypatch.setattr(solving, "BLOCK", 15)
    assert whole(faces) == pytest.approx(at_once, abs=1e-4)


def test_memory_does_not_grow_with_the_take(monkeypatch):
    for name, value in {"BLOCK": 50, "OVERLAP": 2, "SAMPLES": 10, "REST_STEPS": 2}.items():
        monkeypatch.setattr(solving, name, value)
    whole([face()])

    def peak(frames):
        faces = np.broadcast_to(face(), (frames, 478, 3))
        tracemalloc.start()
        assert sum(1 for _ in solve_take(np.arange(frames) / RATE, faces, SIZE)) == frames
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(600) - peak(150) < 450 * 200  # Bytes. One frame's row alone would take 440.

import math

import numpy as np
import pytest

from mien.errors import InputError
from mien.performance.readers import live_link
from mien.performance.readers.take_file import TakeFile, TakeTable
from mien.text import split_table


def table(base=60, step=1, first=0, **columns):
    rows = [",".join(["Timecode", *columns])]
    for row, values in enumerate(zip(*columns.values(), strict=True)):
        second, frame = divmod(first + row * step, base)
        code = f"10:{second // 60:02}:{second % 60:02}:{frame:02}.000"
        rows.append(",".join([code, *map(str, values)]))
    return "\n".join(rows)


def take(*timecodes):
    rows = [f"{code},61,{row / 10}" for row, code in enumerate(timecodes)]
    return "\n".join(["Timecode,BlendShapeCount,JawOpen", *rows])


@pytest.mark.parametrize(
    ("timecodes", "seconds"),
    [
        (("10:00:00:56.5", "10:00:00:58.5", "10:00:01:02.5"), 6 / 60),
        (("10:00:00:28", "10:00:00:29", "10:00:01:01"), 3 / 30),
        (("10:00:00:23", "10:00:00:24", "10:00:01:00"), 2 / 25),
        (("23:59:59:58.0", "23:59:59:59.0", "00:00:00:04.0"), 6 / 60),
        (("10:00:00:00", "10:00:00:02", "10:00:00:06"), 6 / 60),
    ],
)
def test_time_comes_from_the_timecode_and_its_base_from_the_data(read, timecodes, seconds):
    assert read(take(*timecodes)).duration == pytest.approx(seconds)


def test_rows_without_a_face_are_bridged(read):
    performance = read(take("1:00:00:00") + "\n1:00:00:03,0\n1:00:00:06,61,1.05")
    assert performance.at(0.05) == pytest.approx({"jawOpen": 0.5})
    assert "1 of 3 frames" in performance.warnings[0]


def test_the_eyes_turn_once(read):
    header, row = "timecode,HeadYaw,LeftEyeYaw,RightEyeYaw,JawOpen", "1:00:00:00,0.5,0.1,0.3,0"
    rest = {"jawOpen": 0, "head.yaw": -math.degrees(0.5)}
    by_angle, by_shape = read(f"{header}\n{row}"), read(f"{header},EyeLookInLeft\n{row},0.3")
    looks = {"eyeLookInLeft": math.degrees(0.1) / 26, "eyeLookOutRight": math.degrees(0.3) / 26}
    assert by_angle.at(0) == pytest.approx(rest | {"gaze.yaw": -math.degrees(0.2)})
    assert by_shape.at(0) == pytest.approx(
        rest | looks | {"eyeLookOutLeft": 0, "eyeLookInRight": 0}
    )


@pytest.mark.parametrize(
    ("second", "message"), [("55:51.4", "line 3.*timecode"), ("0:59:59:00", "line 3 goes back")]
)
def test_a_wrong_timecode_is_named(read, second, message):
    with pytest.raises(InputError, match=message):
        read(take("1:00:00:00", second))


@pytest.mark.parametrize("first", [0, 7])
@pytest.mark.parametrize(
    ("base", "step"),
    [*((base, 1) for base in (10, 15, 18, 20, 24, 25, 30, 50, 60, 90, 120)), (60, 2), (60, 12)],
)
def test_a_ramp_is_straight_at_any_base(read, base, step, first):
    ramp = np.linspace(0, 1, 3 * base // step + 1)
    performance = read(table(base, step, first, JawOpen=ramp))
    assert performance.layers[0].times == pytest.approx(3 * ramp)
    assert not performance.warnings


def test_a_base_that_cannot_be_told_is_reported_and_obeys_the_rate(read):
    text = table(30, JawOpen=np.linspace(0, 1, 25))
    guessed, given = read(text), read(text, rate=30)
    assert (guessed.duration, given.duration, given.warnings) == (0.4, 0.8, ())
    assert "60 are taken" in guessed.warnings[0]


@pytest.mark.parametrize(("rate", "seconds"), [(60, 2), (30, 2), (15, 4)])
def test_a_rate_is_the_base_or_else_rows_a_second(read, rate, seconds):
    assert read(table(60, 2, JawOpen=[0] * 61), rate=rate).duration == pytest.approx(seconds)


@pytest.mark.parametrize("side", ["Left", "Right"])
def test_the_mouth_and_jaw_slide_to_the_side_of_the_dimple(read, side):
    dimple = {f"MouthDimple{side}": [0, 0.2]}
    pose = read(table(MouthLeft=[0, 0.8], JawLeft=[0, 0.3], **dimple)).at(1)
    assert pose == {f"mouth{side}": 0.8, f"jaw{side}": 0.3, f"mouthDimple{side}": 0.2}


def test_only_this_format_swaps_sides(read):
    assert (
        read(table(MouthRight=[1])).at(0) == read("time,MouthLeft\n0,1").at(0) == {"mouthLeft": 1}
    )


@pytest.mark.parametrize(
    ("radians", "weight"), [(0.2, math.degrees(0.2) / 24), (0, 0.3), (-1, 0.3)]
)
def test_eye_angles_count_unless_they_are_blank_or_against_the_shapes(read, radians, weight):
    text = table(EyeLookDownLeft=[0.3], LeftEyePitch=[radians], RightEyePitch=[radians])
    assert read(text).at(0)["eyeLookDownLeft"] == pytest.approx(weight)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("axis", ["Yaw", "Pitch"])
def test_eyes_that_hold_a_target_turn_against_the_head(read, axis, sign):
    turn = 0.3 * np.sin(np.arange(90) / 10)
    columns = {f"Head{axis}": sign * turn, f"LeftEye{axis}": turn, f"RightEye{axis}": turn}
    performance = read(table(**columns))
    head, gaze = performance.layers[0].values.T
    assert head == pytest.approx(-gaze)
    assert bool(performance.warnings) == ((axis, sign) in (("Yaw", 1), ("Pitch", -1)))


def test_a_span_of_a_long_take_is_read_alone_and_alike(tmp_path, monkeypatch):
    monkeypatch.setattr(live_link, "SAMPLE_ROWS", 200)
    text = table(JawOpen=np.random.default_rng(0).random(3000)).encode()
    rows = split_table(text)
    sheet = TakeTable(TakeFile(tmp_path, text), rows, rows.heading[0]).sheet()
    whole, part = (live_link.read_live_link(sheet, None, span) for span in (None, (10.01, 11.01)))
    assert part.duration == whole.duration
    assert len(part.layers[0].times) < 300
    assert all(part.at(time) == whole.at(time) for time in np.linspace(10.01, 11.01, 47))

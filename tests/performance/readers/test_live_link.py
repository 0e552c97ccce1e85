import math

import pytest

from mien.errors import InputError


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
    rest = {"jawOpen": 0, "head.yaw": math.degrees(0.5)}
    by_angle, by_shape = read(f"{header}\n{row}"), read(f"{header},EyeLookInLeft\n{row},0.3")
    assert by_angle.at(0) == pytest.approx(rest | {"gaze.yaw": -math.degrees(0.2)})
    assert by_shape.at(0) == pytest.approx(rest | {"eyeLookInLeft": 0.3})


@pytest.mark.parametrize(
    ("second", "message"), [("55:51.4", "line 3.*timecode"), ("0:59:59:00", "line 3 goes back")]
)
def test_a_wrong_timecode_is_named(read, second, message):
    with pytest.raises(InputError, match=message):
        read(take("1:00:00:00", second))

import math

import pytest

from mien.errors import InputError

HEADER = "frame, face_id, timestamp, confidence, success, AU12_r, AU12_c\n"


def test_the_longest_face_is_used_and_its_failures_bridged(read):
    performance = read(
        HEADER + "1,0,0,.9,1,5,1\n1,1,0,.9,1,1,1\n2,1,.1,0,0,0,0\n3,1,.2,.2,1,0,0\n4,1,.3,.9,1,4,1"
    )
    assert performance.at(0.15) == pytest.approx({"AU12": 0.5})
    assert "2 faces" in performance.warnings[0]
    assert "2 of 4 frames" in performance.warnings[1]


@pytest.mark.parametrize("step", [0, 0.001])
def test_useless_timestamps_give_way_to_a_rate(read, step):
    text = HEADER + "".join(f"{frame + 1},0,{frame * step},1,1,0,0\n" for frame in range(31))
    guessed, given = read(text), read(text, rate=15)
    assert (guessed.duration, given.duration, given.warnings) == (1, 2, ())
    assert "`rate`" in guessed.warnings[0]


@pytest.mark.parametrize(
    ("radians", "channel", "sign"),
    [("0.2,0,0", "pitch", -1), ("0,0.2,0", "yaw", -1), ("0,0,0.2", "roll", 1)],
)
def test_eyes_on_the_camera_turn_against_the_head(read, radians, channel, sign):
    gaze = ",".join(f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz")
    pose = read(f"pose_Rx,pose_Ry,pose_Rz,{gaze}\n{radians},0.1,0,-1,-0.1,0,-1").at(0)
    angle = sign * math.degrees(0.2)
    expected = {f"head.{channel}": angle, f"gaze.{channel}": -angle}
    assert pose == pytest.approx({name: expected.get(name, 0) for name in pose}, abs=1e-9)
    assert len(pose) == 5


def test_a_video_without_a_face_is_refused(read):
    with pytest.raises(InputError, match="no face"):
        read(HEADER + "1,0,0,0,0,0,0")

import math

import pytest

from mien.errors import InputError

HEADER = "FaceRectX,FaceRectWidth,x_0,y_0,Pitch,Roll,Yaw,AU12,happiness,input,frame"


@pytest.mark.parametrize(
    ("titles", "cells", "pose"),
    [
        ("", "", (5, 3, -10)),
        (",X,Y,Z,gaze_pitch", ",0,0,0,0", map(math.radians, (5, -3, -10))),
        (",X,Y,Z", ",0,0,0", map(math.radians, (-5, -10, 3))),
    ],
)
def test_each_version_gives_the_same_pose_and_no_emotions(read_known, titles, cells, pose):
    angles = ",".join(map(str, pose))
    rows = [f"9,50,1,2,{angles},{0.3 * n},0.9,a.mp4,{n}{cells}" for n in range(3)]
    take = read_known("\n".join([HEADER + titles, *rows]))
    assert take.duration == 2 / 30
    assert take.at(1) == pytest.approx(
        {"AU12": 0.6, "head.yaw": 10, "head.pitch": 5, "head.roll": 3}
    )


def test_one_face_is_followed_over_skipped_and_lost_frames(read_known):
    rows = [f"{HEADER},approx_time"]
    for frame in range(0, 250, 5):
        faces = ["300,40,1,2,0,0,0,0.9,0", "9,50,1,2,0,0,0,0.2,0"][:: 1 if frame % 2 else -1]
        faces = [",,,,,,,,"] if frame == 20 else faces
        rows += [f"{face},a.mp4,{frame},00:{frame // 25:02}" for face in faces]
    take = read_known("\n".join(rows))
    assert take.duration == 245 / 25
    assert {take.at(frame / 25)["AU12"] for frame in range(245)} == {0.2}
    assert "several faces" in take.warnings[0]
    assert "1 of 50 frames have no face" in take.warnings[-1]


def test_a_table_without_action_units_is_refused(read):
    with pytest.raises(InputError, match="no action units"):
        read("FaceRectX,FaceRectY,frame\n1,2,0\n")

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


def test_a_blink_shuts_the_lids_and_noise_leaves_them_open(read):
    performance = read("timestamp,AU45_r,AU45_c\n0,0.3,0\n0.1,2.5,1\n0.2,3.9,1\n0.3,0,0")
    assert performance.layers[0].values.ravel().tolist() == [0, 1, 1, 0]


def test_presence_counts_only_for_a_unit_without_an_intensity(read):
    assert read("timestamp,AU12_r,AU12_c,AU28_c\n0,1,1,1").at(0) == {"AU12": 0.2, "AU28": 1}


def test_gaze_angles_say_what_the_vectors_say(read):
    x, y, z = 0.3, 0.2, -0.9
    header = ",".join(f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz")
    by_vector = read(f"{header}\n{x},{y},{z},{x},{y},{z}").at(0)
    by_angle = read(f"gaze_angle_x,gaze_angle_y\n{math.atan2(x, -z)},{math.atan2(y, -z)}").at(0)
    assert by_angle == pytest.approx(by_vector)
    assert by_angle["gaze.yaw"] == pytest.approx(math.degrees(math.atan2(x, -z)))
    assert by_angle["gaze.pitch"] < 0


def faces(*tracks):
    """From each track's id, frames, place and smile."""
    rows = sorted((f, face, f / 10, x, smile) for face, frames, x, smile in tracks for f in frames)
    lines = (",".join(map(str, row)) for row in rows)
    return "\n".join(["frame,face_id,timestamp,pose_Tx,AU12_r", *lines])


def test_one_person_is_followed_through_new_ids(read):
    performance = read(faces((0, range(3), 0, 1), (1, range(3, 9), 300, 2), (2, [10], 0, 3)))
    assert (performance.duration, performance.at(0), performance.warnings) == (1, {"AU12": 0.2}, ())


def test_a_new_id_among_several_people_goes_by_its_place(read):
    one = (0, range(6), -200, 5), (3, range(8, 11), -190, 5)
    other = (1, range(4), 200, 0), (2, range(6, 11), 200, 0)
    performance = read(faces(*one, *other))
    assert (performance.duration, performance.layers[0].values.min()) == (1, 1)
    assert "Face 0" in performance.warnings[0]


def test_a_picture_of_two_faces_is_one_still_pose(read):
    performance = read("face, confidence, AU12_r\n0, 0.8, 1\n1, 0.9, 4")
    assert (performance.duration, performance.at(0)) == (0, {"AU12": 0.8})
    assert ["2 faces" in warning for warning in performance.warnings] == [True]

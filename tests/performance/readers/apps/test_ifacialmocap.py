import pytest

from mien.errors import InputError


def frame(jaw, found=1, eyes="4,8,0"):
    return (
        f"trackingStatus-{found}|hapihapi-0|eyeLookIn_R-20|jawOpen-{jaw}|mouthSmile_L-5|"
        f"=head#5,10,-3,0.1,0.2,-0.6|rightEye#{eyes}|leftEye#{eyes}|"
    )


@pytest.mark.parametrize("between", ["\n", "___iFacialMocap", "", "-0.67|||3|\n"])
@pytest.mark.parametrize("mark", "-&")
def test_frames_as_they_are_sent(read_known, between, mark):
    text = between.join([frame(0), frame(99, found=0), frame(60)])
    take = read_known(text.replace("jawOpen-", f"jawOpen{mark}"))
    assert take.duration == 2 / 60
    head = {"head.yaw": 10, "head.pitch": -5, "head.roll": 3}
    eyes = {"gaze.yaw": 8, "gaze.pitch": -4}
    assert take.at(1 / 60) == pytest.approx({"jawOpen": 0.3, "mouthSmileLeft": 0.05} | head | eyes)
    assert "1 of 3 frames have no face" in take.warnings[0]


def test_without_eye_angles_the_shapes_turn_the_eyes(read):
    take = read(frame(0, eyes="0,0,0") * 2, rate=30)
    assert (take.duration, take.at(0)["eyeLookInRight"], take.warnings) == (1 / 30, 0.2, ())


@pytest.mark.parametrize("last", [frame(1)[:50], frame(1).split(",10")[0], frame("x")])
def test_a_faulty_frame_is_named(read, last):
    with pytest.raises(InputError, match=r"frame 2 .* cut off"):
        read(f"{frame(0)}\n{last}")

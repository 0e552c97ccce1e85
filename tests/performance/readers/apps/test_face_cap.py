import pytest

from mien.errors import InputError

TAKE = (
    "info,version,1\nbs,eyeLookIn_R,eyeBlink_L,jawOpen\n"
    "k,100,1,2,3,0,0,0,0,0,0,0,0,0,0\nk,150,1,2,3,5,10,355,4,7,4,9,0.2,1,0.6\n"
)


@pytest.mark.parametrize("delimiter", ",;")
def test_weights_and_angles_in_milliseconds(read_known, delimiter):
    take = read_known(TAKE.replace(",", delimiter))
    assert take.duration == pytest.approx(0.05)
    head = {"head.yaw": 10, "head.pitch": -5, "head.roll": 5}
    assert take.at(1) == {"eyeBlinkLeft": 1, "jawOpen": 0.6, "gaze.yaw": 8, "gaze.pitch": -4} | head


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAKE + "Total,1", "line 5 is no frame"),
        (TAKE[:-7], "line 4 ends after"),
        (TAKE[:-1] + ",0.1", "line 4 has more weights"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)

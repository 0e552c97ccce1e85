import numpy as np
import pytest

from mien.animation import arkit_weights
from mien.errors import InputError
from mien.performance.channels import CHANNELS, mirrored
from mien.template import ARKIT_NAMES


def test_arkit_weights_come_back_unchanged():
    weights = dict(zip(ARKIT_NAMES, np.random.default_rng(0).random(52), strict=True))
    assert arkit_weights(weights) == weights


def test_sums_stop_at_one_and_other_channels_are_left_out():
    weights = arkit_weights({"AU12": 1, "mouthSmileLeft": 0.7, "head.yaw": 20, "own shape": 1})
    assert weights == dict.fromkeys(ARKIT_NAMES, 0) | {"mouthSmileLeft": 1, "mouthSmileRight": 1}


def test_p_closes_the_mouth_as_far_as_the_jaw_is_open():
    weights = arkit_weights({"surprise": 1, "AU25": 1, "viseme_PP": 1})
    assert weights["mouthClose"] == pytest.approx(weights["jawOpen"])
    assert weights["jawOpen"] > 0 == weights["mouthLowerDownLeft"]


def test_two_whole_vowels_open_the_jaw_no_further_than_one():
    jaws = [arkit_weights(pose)["jawOpen"] for pose in ({"viseme_aa": 1}, {"viseme_O": 1})]
    both = arkit_weights({"viseme_aa": 1, "viseme_O": 1})["jawOpen"]
    assert both == pytest.approx(np.mean(jaws))


def test_a_mirrored_channel_gives_mirrored_weights():
    for name in (*CHANNELS["action_units"], *CHANNELS["visemes"], "contempt", "gaze.yaw"):
        assert arkit_weights(mirrored({name: 1})) == mirrored(arkit_weights({name: 1})), name


def test_an_angle_has_its_own_limit():
    with pytest.raises(InputError, match="in degrees"):
        arkit_weights({"gaze.yaw": 400})

import math

import numpy as np
import pytest

from mien.errors import InputError
from mien.performance import Key, Performance, layered


@pytest.mark.parametrize(
    ("ease", "quarter"), [("cosine", (1 - math.sqrt(0.5)) / 2), ("linear", 0.25), ("step", 0)]
)
def test_the_ease_governs_the_move_into_its_key(ease, quarter):
    keys = [Key(1, {"AU1": 1}, "step"), Key(3, {"jawOpen": 1}, ease)]
    performance = Performance.from_keys(keys)
    assert performance.at(1.5) == pytest.approx({"AU1": 1 - quarter, "jawOpen": quarter})
    assert performance.at(0) == {"AU1": 1, "jawOpen": 0}
    assert performance.at(3) == performance.at(99) == {"AU1": 0, "jawOpen": 1}


def test_curves_match_numpy_and_do_not_alias_their_input():
    times, values = np.array([0, 0.1, 0.5, 2]), np.array([0, 1, 0.2, 0.7])
    performance = Performance.from_curves(times, {"JawOpen": values, "head.yaw": 5})
    expected = {"jawOpen": np.interp(0.8, times, values), "head.yaw": 5}
    times[:] = values[:] = 0
    assert performance.at(0.8) == pytest.approx(expected)


def test_layers_add_and_the_shorter_holds():
    mood = Performance.from_keys({0: {"happiness": 0.5, "head.yaw": 4}})
    turn = Performance.from_keys({0: {}, 2: {"head.yaw": 10}})
    both = layered(mood, turn)
    assert both.duration == 2
    assert both.at(1) == pytest.approx({"happiness": 0.5, "head.yaw": 9})


def test_a_mirror_swaps_sides_and_reverses_turns():
    pose = {"AU12L": 1, "jawLeft": 0.5, "head.yaw": 9, "head.pitch": 3, "horns": 0.2}
    mirror = Performance.from_keys({0: pose}, extra_channels=["horns"]).mirrored()
    expected = {"AU12R": 1, "jawRight": 0.5, "head.yaw": -9, "head.pitch": 3, "horns": 0.2}
    assert mirror.at(0) == expected


@pytest.mark.parametrize(
    ("times", "curves", "message"),
    [
        ([], {}, "one or more times"),
        ([1, 0], {}, "must rise"),
        ([0, math.nan], {}, "must rise"),
        ([0, 1], {"jawOpen": [1]}, "each of the 2 times"),
        ([0], {"jawOpen": math.inf}, "finite"),
        ([0], {"jawOpen": 80}, "from 0 to 1"),
        ([0], {"jawOpen": 0, "JawOpen": 0}, "twice"),
        ([0], {"jawOpn": 0}, "Did you mean jawOpen"),
    ],
)
def test_wrong_curves_are_refused(times, curves, message):
    with pytest.raises(InputError, match=message):
        Performance.from_curves(times, curves)

import pickle

import numpy as np
import pytest

from mien.animation.tears import TearEmitter, Tears
from mien.animation.tears.emission import LIFE


def film(value, seconds, fps=30, seed=0):
    """Dry at first, and then at `value(time)`."""
    emitter = TearEmitter(seed)
    times = np.arange(seconds * fps + 1) / fps
    return [emitter.at(time, {"tears": value(time) if time else 0}) for time in times]


def test_nothing_asked_is_dry():
    assert not Tears.mid_run({"jawOpen": 1, "tears": 0})
    assert not any(film(lambda _: 0, 3))


def test_a_little_wells_up_and_never_runs():
    last = film(lambda _: 0.25, 30)[-1]
    assert last.wells.keys() == {"left", "right"}
    assert not last.ages


@pytest.mark.parametrize("name", ["tears.left", "Tears_L"])
def test_one_side_leaves_the_other_dry(name):
    tears = Tears.mid_run({name: 1})
    assert {*tears.wells, *(side for side, _ in tears.ages)} == {"left"}


def test_more_makes_more_run():
    def shed(value):
        return sum(age < 1 for tears in film(lambda _: value, 40) for age in tears.ages.values())

    assert 0 < shed(0.35) < shed(0.6) < shed(1)


def test_all_dries_once_the_crying_stops():
    tears = film(lambda time: time < 4, 5 + round(LIFE))
    assert tears[4 * 30].ages
    assert not tears[-1]


def test_the_flush_comes_gradually_and_outlasts_the_water():
    tears = film(lambda time: time < 8, 80, fps=2)
    flush = [each.flush.get("left", 0) for each in tears]
    assert flush[0] == 0 < flush[2] < 0.4 < 0.9 < flush[15]
    assert not tears[2 * 20]
    assert flush[2 * 20] > 0.3
    assert flush[-1] == 0


def test_a_seed_repeats_and_another_differs():
    first, again, other = (film(lambda _: 1, 5, seed=seed)[-1].ages for seed in (1, 1, 2))
    assert first == again != other


def test_the_frame_rate_does_not_change_when_the_first_tears_fall():
    slow, fast = (film(lambda _: 0.8, 2, fps)[-1].ages for fps in (12, 120))
    assert slow
    assert slow == pytest.approx(fast)


def test_a_film_that_begins_in_tears_begins_as_the_still():
    assert TearEmitter().at(0, {"tears": 0.7}) == Tears.mid_run({"tears": 0.7})


def test_what_is_remembered_does_not_grow():
    emitter, sizes = TearEmitter(), []
    for second in range(2000):
        emitter.at(float(second), {"tears": 1})
        sizes.append(len(pickle.dumps(emitter)))
    assert max(sizes) < 1.05 * max(sizes[:20])

import numpy as np
import pytest

from mien.errors import InputError
from mien.performance import Performance, idle, layered


def test_the_opening_depends_on_the_seed_alone():
    short, long, other = idle(4.3, 1), idle(60, 1), idle(4.3, 2)
    assert short.duration == 4.3
    for time in np.linspace(0, 4.3, 40):
        assert short.at(time).items() <= long.at(time).items()
    assert short.at(3) != other.at(3)


def test_blinks_are_whole_on_film_and_as_frequent_as_peoples():
    life = idle(300)
    poses = [life.at(frame / 24) for frame in range(300 * 24)]
    lids = np.array([pose["eyeBlinkLeft"] for pose in poses])
    begun, shut = (np.count_nonzero(np.diff((lids > at).astype(int)) == 1) for at in (0.7, 0.999))
    assert 10 <= shut / 5 <= 25
    assert begun == shut
    assert 1 < max(abs(pose["head.yaw"]) for pose in poses) < 7
    assert 1 < max(abs(pose["gaze.yaw"]) for pose in poses) < 12


@pytest.mark.parametrize(("duration", "seed"), [(-1, 0), (np.inf, 0), (np.nan, 0), (1, -1)])
def test_nonsense_is_refused(duration, seed):
    with pytest.raises(InputError):
        idle(duration, seed)


def test_accents_bring_a_nod_and_lift_the_brows():
    speech = layered(Performance(accents=((0.1, 1.0), (0.2, 1.0), (3.0, 1.0))), Performance())
    plain, lively = idle(6), idle(6, speech=speech)
    nods = [lively.at(at)["head.pitch"] - plain.at(at)["head.pitch"] for at in (0.1, 2, 3, 5)]
    assert max(nods[0], nods[2]) < -1.5
    assert nods[1] == nods[3] == 0
    assert lively.at(0.1)["browInnerUp"] > 0.2
    assert lively.at(2)["browInnerUp"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_blinks_fall_in_pauses(seed):
    pauses = tuple(np.arange(2, 60, 2.5))
    life = idle(60, seed, speech=Performance(pauses=pauses))
    assert np.mean([life.at(pause + 0.09)["eyeBlinkLeft"] == 1 for pause in pauses]) > 0.8

import numpy as np
import pytest

from mien import InputError, Pattern, Performance, read_performance
from mien.jobs.demo import PERFORMANCE
from mien.performance import Key, timeline
from mien.performance.timeline import Timeline

ODD = 'my "<b>" shape\\\n\x7f😀'


def read_back(tmp_path, saved):
    (tmp_path / "keys.toml").write_text(saved.toml(), "utf-8")
    return read_performance(tmp_path / "keys.toml", extra_channels=saved.shapes)


def assert_same_poses(first, second, fps, within):
    assert first.duration == second.duration
    for time in np.arange(0, first.duration + 1, 1 / fps):
        one, other = first.at(time), second.at(time)
        assert all(abs(one.get(n, 0) - other.get(n, 0)) <= within for n in one | other)


@pytest.mark.parametrize("path", sorted(PERFORMANCE.parent.glob("*.toml")), ids=lambda p: p.stem)
def test_an_example_is_saved_as_it_was_loaded(tmp_path, path):
    example = read_performance(path)
    assert_same_poses(example, read_back(tmp_path, Timeline().with_loaded([example])), 37, 0)


def test_odd_names_and_patterns_are_kept(tmp_path):
    pose = {ODD: 1 / 3, "wrinkles": 1, "wrinkles.frown.left": 1e-7}
    patterns = {
        "wrinkles.frown": Pattern(depth=1.5, centre_mm=(1, 2.5)),
        "dimples": Pattern(seed=2),
    }
    again = read_back(tmp_path, Timeline((Key(0.1, pose),), patterns=patterns, shapes=(ODD,)))
    assert (again.at(0), again.patterns) == (pose, patterns)


@pytest.mark.parametrize("fps", [24, 30, 60])
def test_a_take_under_eased_keys_is_saved_frame_for_frame(tmp_path, fps):
    times = np.linspace(0, 2.9, 41)
    take = Performance.from_curves(times, {"jawOpen": np.sin(5 * times) ** 2, "head.yaw": times})
    keys = (Key(0.31), Key(1.07, {"jawOpen": 0.5, "fear": 1}), Key(2, {"AU1": 1}, "step"))
    both = Timeline(keys).with_loaded([take])
    assert both.keys == keys
    assert_same_poses(both.whole, read_back(tmp_path, both), fps, 1e-6)


def test_a_key_is_set_over_another_but_not_moved_onto_one():
    both = Timeline((Key(1), Key(2))).with_key(Key(2, {"fear": 1}))
    assert both.with_key_moved(2, 2).keys == (Key(1), Key(2, {"fear": 1}))
    with pytest.raises(InputError, match="already a key at 1 s"):
        both.with_key_moved(2, 1)


def test_what_could_not_be_read_back_is_refused(monkeypatch):
    with pytest.raises(InputError, match="empty"):
        Timeline().toml()
    monkeypatch.setattr(timeline, "MAX_MEGABYTES", 1e-4)
    with pytest.raises(InputError, match="passes the limit"):
        Timeline(tuple(Key(time) for time in range(9))).toml()

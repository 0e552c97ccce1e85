import numpy as np
import pytest

from mien.performance import Key, Performance, read_performance


def jaw(values, times):
    keys = [Key(time, {"jawOpen": value}, "homotopy") for time, value in enumerate(values)]
    performance = Performance.from_keys(keys)
    return np.array([performance.at(time)["jawOpen"] for time in times])


def test_homotopy_passes_through_a_key_at_speed_and_rests_at_the_ends():
    start, _, before, at, after = jaw([0, 0.4, 0.8], [1e-4, 0.5, 1 - 1e-4, 1, 1 + 1e-4])
    assert at == 0.4
    assert [at - before, after - at, start] == pytest.approx([0.4e-4, 0.4e-4, 0], abs=1e-8)


def test_homotopy_never_overshoots():
    curve = jaw([0, 0.95, 1, 1, 0.02, 0], np.linspace(0, 5, 501))
    assert np.diff(curve[:301]).min() > -1e-12
    assert np.diff(curve[200:]).max() < 1e-12


def test_a_file_of_keys_can_ask_for_it(tmp_path):
    keys = '[[key]]\ntime = 0\n[[key]]\ntime = 1\nease = "homotopy"\npose = { jawOpen = 1 }'
    (tmp_path / "keys.toml").write_text(keys)
    assert read_performance(tmp_path / "keys.toml").at(0.25)["jawOpen"] == pytest.approx(0.1)

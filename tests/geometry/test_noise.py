import numpy as np
import pytest

from mien.geometry.noise import noise


def test_noise_is_standard_smooth_within_a_cell_and_unrelated_beyond():
    points = np.random.default_rng(0).uniform(-9, 9, (20_000, 3))
    values = noise(points, 0.1)
    assert (values.mean(), values.std()) == pytest.approx((0, 1), abs=0.03)
    assert np.corrcoef(values, noise(points + 0.003, 0.1))[0, 1] > 0.98
    assert abs(np.corrcoef(values, noise(points + 0.3, 0.1))[0, 1]) < 0.05

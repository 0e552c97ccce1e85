import numpy as np
import pytest

from mien.geometry.image.srgb import to_linear, to_srgb


def test_every_code_survives_the_round_trip():
    codes = np.arange(256, dtype=np.uint8)
    assert np.array_equal(to_srgb(to_linear(codes)), codes)


def test_middle_grey_and_light_out_of_range():
    assert to_linear(np.array([128], np.uint8)) == pytest.approx(0.21586, abs=1e-5)
    assert to_srgb(np.array([-1, 0.18, 7])).tolist() == [0, 118, 255]

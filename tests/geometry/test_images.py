import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from mien.geometry.images import pad_islands, sample_image


def test_sampling_agrees_with_scipy():
    random = np.random.default_rng(0)
    image, uv = random.integers(0, 256, (7, 11, 1), np.uint8), random.uniform(-0.2, 1.2, (200, 2))
    places = (uv * (11, 7) - 0.5).T[::-1]
    expected = map_coordinates(image[..., 0] * 1.0, places, order=1, mode="nearest")
    assert sample_image(image, uv)[:, 0] == pytest.approx(expected, abs=0.01)


def test_padding_keeps_islands_and_lets_no_background_in():
    image, covered = np.zeros((61, 64, 3), np.uint8), np.zeros((61, 64), bool)
    image[5:15, 5:15], image[41:55, 43:57] = (200, 100, 50), (50, 100, 200)
    covered[image.any(axis=2)] = True
    padded = pad_islands(image, covered).astype(int)
    assert np.array_equal(padded[covered], image[covered])
    assert np.abs(padded[3:17, 3:17] - (200, 100, 50)).max() <= 8
    assert np.abs(padded[..., 1] - 100).max() <= 8

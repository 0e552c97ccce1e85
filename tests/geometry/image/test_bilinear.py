import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from mien.geometry.image.bilinear import sample_image


def test_sampling_agrees_with_scipy():
    random = np.random.default_rng(0)
    image, uv = random.integers(0, 256, (7, 11, 1), np.uint8), random.uniform(-0.2, 1.2, (200, 2))
    places = (uv * (11, 7) - 0.5).T[::-1]
    expected = map_coordinates(image[..., 0] * 1.0, places, order=1, mode="nearest")
    assert sample_image(image, uv)[:, 0] == pytest.approx(expected, abs=0.01)

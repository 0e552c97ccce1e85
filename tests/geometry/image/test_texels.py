import numpy as np
import pytest

from mien.geometry.image import texels
from mien.geometry.image.texels import Texels

ISLANDS = np.array([[(0.1, 0.1), (0.3, 0.1), (0.1, 0.3)], [(0.9, 0.9), (0.6, 0.9), (0.9, 0.6)]])
BLANK = (1, 2, 3)


@pytest.mark.parametrize("threads", ["1", "3"])
def test_each_texel_is_painted_at_its_own_centre(monkeypatch, threads):
    monkeypatch.setenv("MIEN_THREADS", threads)
    monkeypatch.setattr(texels, "BATCH", 100)
    square = np.array([[(0, 0), (1, 0), (0, 1)], [(1, 1), (0, 1), (1, 0)]], float)

    def brush(owners, weights):
        places = 50 * np.einsum("sc,scd->sd", weights, square[owners]) - 0.5
        return np.column_stack([places, 0 * owners])

    image = Texels.of(square, 50).image(brush, BLANK)
    np.testing.assert_array_equal(image[..., :2], np.indices((50, 50)).T)


@pytest.mark.parametrize("size", [61, 64])
def test_padding_takes_the_nearest_island_and_lets_no_background_in(size):
    colors = np.array([(200.0, 100, 50), (50, 100, 200)])
    image = Texels.of(ISLANDS, size).image(lambda owners, _: colors[owners], BLANK)
    assert np.all(image[:24, :24] == colors[0])
    assert np.all(image[-24:, -24:] == colors[1])
    assert np.all(image[..., 1] == 100)


def test_a_mesh_that_covers_no_texel_gives_a_blank_image():
    image = Texels.of(ISLANDS / 1000, 8).image(lambda _, weights: weights, BLANK)
    assert np.all(image == BLANK)

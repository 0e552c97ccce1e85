import numpy as np
import pytest

from mien.geometry.image.srgb import to_linear, to_srgb
from mien.render.framebuffer import encode_srgb
from mien.render.mipmap import mipmap_of


def read(image, uv, footprint):
    colors, uv = np.ones((len(uv), 4), np.float32), np.array(uv, np.float32)
    footprints = np.full(len(uv), footprint, np.float32)
    mipmap_of(image).tint(colors, np.arange(len(uv)), uv, footprints)
    return colors


def test_every_code_comes_back_from_its_texel():
    image = np.arange(256, dtype=np.uint8).repeat(4).reshape(1, 256, 4)
    colors = read(image, [((k + 0.5) / 256, 0.5) for k in range(256)], 0)
    np.testing.assert_array_equal(encode_srgb(colors[:, :3]), image[0, :, :3])
    np.testing.assert_allclose(colors[:, 3], image[0, :, 3] / 255, atol=1e-6)


@pytest.mark.parametrize("shape", [(512, 512), (2, 64), (128, 1), (1, 1)])
def test_the_last_level_is_the_mean_in_linear_light(shape):
    image = np.random.default_rng(0).integers(0, 256, (*shape, 4), np.uint8)
    *color, opacity = read(image, [(0.3, 0.9)], 1e4)[0]
    np.testing.assert_allclose(color, to_linear(image[..., :3]).mean(axis=(0, 1)), atol=0.006)
    # Each level rounds once more, by a quarter of a code on average at worst.
    assert 255 * opacity == pytest.approx(image[..., 3].mean(), abs=2)


def test_odd_sides_keep_a_gradient_in_its_place():
    image = to_srgb(np.broadcast_to(((np.arange(301) + 0.5) / 301)[:, None], (77, 301, 3)))
    places = np.linspace(0.1, 0.9, 9)
    colors = read(image, [(u, 0.5) for u in places], 300 / (77 * 301))
    np.testing.assert_allclose(colors[:, 0], places, atol=0.008)


def test_coordinates_that_are_not_numbers_leave_the_colour():
    colors = read(np.zeros((4, 4, 3), np.uint8), [(np.nan, 0), (0, np.inf), (-1e-9, 1e20)], 0)
    np.testing.assert_allclose(colors[:, 0], [1, 1, 0])


def test_developing_is_to_srgb():
    light = np.linspace(-0.5, 1.5, 50_001, dtype=np.float32)
    np.testing.assert_array_equal(encode_srgb(light), to_srgb(light))

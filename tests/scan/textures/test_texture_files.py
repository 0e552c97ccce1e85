import io
import struct
import zlib

import av
import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin
from scan_files import BLUE, QUARTERS, RED, image

from mien.errors import InputError
from mien.geometry.image.srgb import to_linear
from mien.scan.textures.texture_files import Picture, load_pictures


def claiming(width, height):
    data = image()
    chunk = b"IHDR" + struct.pack(">2I", width, height) + data[24:29]
    return Picture("big.png", data[:12] + chunk + struct.pack(">I", zlib.crc32(chunk)) + data[33:])


@pytest.mark.parametrize("size", [(16385, 8), (10**5, 10**5)])
def test_an_image_past_the_limit_is_refused_by_its_header(size):
    with pytest.raises(InputError, match=r"'big\.png' is past the limit of 16,384"):
        load_pictures([claiming(*size)])


def test_16k_images_pass_one_by_one_but_count_together():
    with pytest.raises(InputError, match="1,342 megapixels in all"):
        load_pictures([claiming(16384, 16384)] * 5)


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_16k_image_is_halved(kind):
    (pixels,) = load_pictures([Picture("a", image(np.full((8, 16384, 3), 77, np.uint8), kind))])
    np.testing.assert_array_equal(pixels, np.full((4, 8192, 3), 77))


def test_16_bit_grey_is_scaled_and_not_clipped():
    (pixels,) = load_pictures([Picture("a", image(np.full((2, 2), 100 * 257, np.uint16)))])
    np.testing.assert_array_equal(pixels, np.full((2, 2, 3), 100))


def encoded(values, codec, layout, **options):
    encoder = av.CodecContext.create(codec, "w")
    encoder.height, encoder.width = values.shape[:2]
    encoder.pix_fmt, encoder.options = layout, options
    packets = encoder.encode(av.VideoFrame.from_ndarray(values, layout)) + encoder.encode(None)
    return bytes(packets[0])


def saved(picture, kind, **options):
    buffer = io.BytesIO()
    picture.save(buffer, kind, **options)
    return buffer.getvalue()


def loaded(data, **options):
    return load_pictures([Picture("a", data, **options)])[0]


@pytest.mark.parametrize(
    ("codec", "options"),
    [
        ("exr", {"format": "half"}),
        ("exr", {"format": "float", "compression": "zip16"}),
        ("hdr", {}),
    ],
)
def test_linear_light_becomes_srgb_and_is_clipped(codec, options):
    light, expected = to_linear(QUARTERS), QUARTERS.copy()
    light[0, 0], expected[0, 0] = 7, 255
    data = encoded(light, codec, "gbrpf32le", **options)
    np.testing.assert_allclose(loaded(data), expected, atol=4 if codec == "hdr" else 1)
    assert loaded(data[:40]) is None


def test_an_exr_past_the_limit_is_refused_by_its_header():
    data = encoded(to_linear(QUARTERS), "exr", "gbrpf32le")
    with pytest.raises(InputError, match="past the limit"):
        loaded(data.replace(struct.pack("<4i", 0, 0, 7, 7), struct.pack("<4i", 0, 0, 7, 20000)))


def float_tiff(light):
    height, width, channels = light.shape
    tags = {256: width, 257: height, 258: 8 * light.itemsize, 259: 1, 262: 2, 273: 8}
    tags |= {277: channels, 278: height, 279: light.nbytes, 339: 3}
    entries = b"".join(struct.pack("<2HI2H", tag, 3, 1, value, 0) for tag, value in tags.items())
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return b"II*\0" + struct.pack("<I", 8 + light.nbytes) + light.tobytes() + directory


def test_a_float_tiff_is_linear_and_one_of_half_floats_is_not_misread():
    np.testing.assert_array_equal(loaded(float_tiff(to_linear(QUARTERS))), QUARTERS)
    assert loaded(float_tiff(to_linear(QUARTERS).astype("<f2"))) is None


@pytest.mark.parametrize(("codec", "layout"), [("png", "rgb48be"), ("tiff", "rgb48le")])
def test_16_bit_colour(codec, layout):
    data = encoded(QUARTERS.astype(np.uint16) * 257, codec, layout)
    np.testing.assert_array_equal(loaded(data), QUARTERS)


def test_a_linear_16_bit_png_keeps_its_dark_colours():
    dark = QUARTERS // 10
    data = encoded(np.rint(to_linear(dark) * 65535).astype(np.uint16), "png", "rgb48be")
    chunk = io.BytesIO()
    PngImagePlugin.putchunk(chunk, b"gAMA", struct.pack(">I", 100_000))
    data = data[:33] + chunk.getvalue() + data[33:]
    np.testing.assert_array_equal(loaded(data), dark)
    assert loaded(data, profiled=False).max() <= 2


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk(kind):
    data = saved(Image.new("CMYK", (8, 8), (55, 215, 215, 0)), kind)
    np.testing.assert_allclose(loaded(data)[0, 0], RED, atol=2)


def test_a_colour_profile_is_applied():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"----").replace(b"bXYZ", b"rXYZ").replace(b"----", b"bXYZ")
    data = saved(Image.new("RGB", (2, 2), tuple(RED)), "PNG", icc_profile=swapped)
    np.testing.assert_allclose(loaded(data)[0, 0], BLUE, atol=1)
    assert loaded(data, profiled=False)[0, 0].tolist() == RED


def test_clear_pixels_keep_their_colour_unless_it_was_erased():
    pixels = np.dstack([QUARTERS, np.zeros((8, 8), np.uint8)])
    np.testing.assert_array_equal(loaded(image(pixels)), QUARTERS)
    pixels[:3, :3, 3] = 255
    np.testing.assert_array_equal(loaded(image(pixels)), QUARTERS)
    pixels[pixels[..., 3] == 0] = 0
    np.testing.assert_allclose(loaded(image(pixels)), np.full((8, 8, 3), RED), atol=4)

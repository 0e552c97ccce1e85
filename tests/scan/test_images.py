import struct
import zlib

import numpy as np
import pytest
from scan_files import image

from mien.errors import InputError
from mien.scan.images import Picture, load_pictures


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

import io

import numpy as np
import pytest
from PIL import Image

from mien.geometry.image.png import png_bytes


@pytest.mark.parametrize("shape", [(1, 1), (5, 7), (5, 7, 2), (5, 7, 3), (1, 7, 4), (5, 1, 4)])
def test_pillow_reads_back_every_pixel(shape):
    image = np.random.default_rng(0).integers(0, 256, shape, np.uint8)[:, ::-1]
    Image.open(io.BytesIO(png_bytes(image))).verify()
    np.testing.assert_array_equal(Image.open(io.BytesIO(png_bytes(image))), image)

"""Bilinear sampling of an image."""

import math

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.compute.jit import kernel


def sample_image(image: Pixels, uv: Floats) -> Floats:
    """(S, C) float32 bilinear values of an (H, W, C) image at (S, 2) coordinates from 0 to 1.

    The outermost pixels continue beyond the image's edges.
    """
    values = np.empty((len(uv), image.shape[2]), np.float32)
    pixels = np.ascontiguousarray(image).view()
    pixels.flags.writeable = False  # One compiled signature, whoever made the image.
    _sample(pixels, np.require(np.nan_to_num(uv), np.float32, ["C", "W"]), values)
    return values


@kernel
def _sample(image: Pixels, uv: Floats, values: Floats) -> None:
    height, width, channels = image.shape
    for i in range(len(uv)):
        x = min(max(uv[i, 0] * width - 0.5, 0.0), width - 1.0)
        y = min(max(uv[i, 1] * height - 0.5, 0.0), height - 1.0)
        left, top, right, bottom = int(x), int(y), math.ceil(x), math.ceil(y)
        across, down = x - left, y - top
        for k in range(channels):
            upper = image[top, left, k] * (1 - across) + image[top, right, k] * across
            lower = image[bottom, left, k] * (1 - across) + image[bottom, right, k] * across
            values[i, k] = upper + down * (lower - upper)

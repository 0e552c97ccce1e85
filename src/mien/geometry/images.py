"""Reading an image between its pixels, and padding the islands of an atlas."""

import math

import numpy as np
from PIL import Image

from mien.geometry.arrays import Bools, Floats, Pixels
from mien.geometry.jit import kernel


def sample_image(image: Pixels, uv: Floats) -> Floats:
    """(S, C) float32 bilinear values of an (H, W, C) image at (S, 2) coordinates from 0 to 1.

    The outermost pixels continue beyond the image's edges.
    """
    values = np.empty((len(uv), image.shape[2]), np.float32)
    pixels = np.ascontiguousarray(image).view()
    pixels.flags.writeable = False  # One compiled signature, whoever made the image.
    _sample(pixels, np.require(np.nan_to_num(uv), np.float32, ["C", "W"]), values)
    return values


def pad_islands(image: Pixels, covered: Bools) -> Pixels:
    """The (H, W, 3) image, with the nearest covered colour in each texel that is not covered.

    No level of a mipmap then mixes in a background. Half the resolution is enough for the search.
    """
    from scipy.ndimage import distance_transform_edt

    picture, mask = Image.fromarray(image), Image.fromarray(covered).convert("L")
    half = np.asarray(Image.merge("RGBA", (*picture.split(), mask)).reduce(2))  # By opacity.
    rows, columns = distance_transform_edt(
        half[..., 3] == 0, return_distances=False, return_indices=True
    )
    behind = Image.fromarray(half[rows, columns, :3]).resize(picture.size, Image.Resampling.NEAREST)
    return np.array(Image.composite(picture, behind, mask))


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

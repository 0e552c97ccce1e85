"""Clamped and mirrored textures as repeating ones, which are all that a Scan has."""

from enum import Enum

import numpy as np

from mien.compute.arrays import Floats, Pixels

WIDEST_MARGIN = 1024  # Pixels. A triangle that reaches further beyond an edge is squeezed.


class Wrap(Enum):
    """How an image continues beyond an edge."""

    REPEAT = "repeat"
    CLAMP = "clamp"
    MIRROR = "mirror"


def as_repeating(image: Pixels, uv: Floats, wrap: tuple[Wrap, Wrap]) -> tuple[Pixels, Floats]:
    """An image and (T, 3, 2) coordinates that look the same when the image repeats.

    Each triangle is moved onto the image, which gains a margin for those that cross its edge.
    """
    uv = uv.copy()
    for axis, mode in enumerate(wrap):
        places, size = uv[..., axis], image.shape[1 - axis]
        if mode is Wrap.REPEAT or not len(uv) or (places.min() >= 0 and places.max() < 1):
            continue
        if mode is Wrap.MIRROR:
            tiles = np.floor(places.mean(axis=1, keepdims=True))
            places = np.where(tiles % 2, 1 + tiles - places, places - tiles)
        else:
            places = np.where(places.min(axis=1, keepdims=True) >= 1, 1 - 0.5 / size, places)
            places = np.where(places.max(axis=1, keepdims=True) <= 0, 0.5 / size, places)
        overhangs = np.array([-places.min(), places.max() - 1]) * size
        before, after = np.rint(overhangs).clip(0, WIDEST_MARGIN).astype(int)
        if before or after:
            margins = [(before, after) if each == 1 - axis else (0, 0) for each in range(3)]
            image = np.pad(image, margins, "edge" if mode is Wrap.CLAMP else "symmetric")
        below_one = np.nextafter(np.float32(1), np.float32(0))
        uv[..., axis] = ((places * size + before) / (before + size + after)).clip(0, below_one)
    return image, uv

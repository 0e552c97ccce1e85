"""Trilinear texture filtering in linear light."""

import math
import weakref
from dataclasses import dataclass

import numpy as np
from PIL import Image

from mien.geometry.arrays import Floats, Ints, Pixels
from mien.geometry.color import LINEAR_OF_CODE
from mien.geometry.jit import kernel

SHARPENING = 0.6  # Levels finer than a pixel's footprint: trilinear filtering alone looks soft.


@dataclass(frozen=True, eq=False)
class Mipmap:
    """An image at every size down to one texel.

    Attributes:
        texels: (M, 4) sRGB and opacity of all levels, row after row.
        levels: (L, 3) first texel, width and height of each level.
    """

    texels: Pixels
    levels: Ints

    def tint(self, colors: Floats, chosen: Ints, uv: Floats, footprints: Floats) -> None:
        """Multiply (S,) chosen rows of (F, 4) linear colours and opacities by the image.

        Each takes the mean about its (S, 2) `uv`, over an (S,) area of the unit square.
        """
        texels = footprints * float(self.levels[0, 1] * self.levels[0, 2])
        level = np.log2(np.maximum(texels, 1)) / 2 - SHARPENING
        level = level.clip(0, len(self.levels) - 1)
        _tint(self.texels, self.levels, LINEAR_OF_CODE, uv, level, chosen, colors)


_built: dict[int, Mipmap] = {}


def mipmap_of(image: Pixels) -> Mipmap:
    """The mipmap of an (H, W, 3 or 4) image, kept for as long as that array lives."""
    if id(image) not in _built:
        _built[id(image)] = _build(image)
        weakref.finalize(image, _built.pop, id(image), None)
    return _built[id(image)]


def _build(image: Pixels) -> Mipmap:
    pictures = [Image.fromarray(image).convert("RGBA")]
    while max(pictures[-1].size) > 1:
        width, height = pictures[-1].size
        half = (max(width // 2, 1), max(height // 2, 1))
        pictures.append(pictures[-1].resize(half, Image.Resampling.BOX))
    sizes = np.array([picture.size for picture in pictures], np.int64)
    counts = sizes.prod(axis=1)
    texels = np.concatenate([np.asarray(picture).reshape(-1, 4) for picture in pictures])
    return Mipmap(texels, np.column_stack([np.cumsum(counts) - counts, sizes]))


@kernel
def _tint(
    texels: Pixels,
    levels: Ints,
    linear: Floats,
    uv: Floats,
    level: Floats,
    chosen: Ints,
    colors: Floats,
) -> None:
    for i in range(len(uv)):
        u, v = uv[i, 0] - np.floor(uv[i, 0]), uv[i, 1] - np.floor(uv[i, 1])
        red = green = blue = opacity = 0.0
        if not math.isfinite(u + v + level[i]):
            continue
        for step in range(int(level[i]), math.ceil(level[i]) + 1):
            share = 1 - abs(level[i] - step)
            start, width, height = levels[step, 0], levels[step, 1], levels[step, 2]
            x, y = max(u * width - 0.5, 0.0), max(v * height - 0.5, 0.0)
            for row, down in ((int(y), 1 - y + int(y)), (int(y) + 1, y - int(y))):
                for column, across in ((int(x), 1 - x + int(x)), (int(x) + 1, x - int(x))):
                    texel = np.uint64(start + min(row, height - 1) * width + min(column, width - 1))
                    weight = share * down * across
                    red += weight * linear[texels[texel, 0]]
                    green += weight * linear[texels[texel, 1]]
                    blue += weight * linear[texels[texel, 2]]
                    opacity += weight * texels[texel, 3]
        for channel, value in enumerate((red, green, blue, opacity / 255)):
            colors[chosen[i], channel] *= value

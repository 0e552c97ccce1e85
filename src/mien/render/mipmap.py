"""Trilinear texture filtering in linear light."""

import math
import threading
import weakref
from dataclasses import dataclass

import numpy as np
from PIL import Image

from mien.geometry.arrays import Floats, Ints, Pixels
from mien.geometry.color import LINEAR_OF_CODE, to_linear, to_srgb
from mien.geometry.jit import kernel

SHARPENING = 0.6  # Levels finer than a pixel's footprint: trilinear filtering alone looks soft.
PLATEAU = 0.35  # Within this of a level, it alone is read: a third quicker, and hard to tell apart.

_DECODED = LINEAR_OF_CODE.astype(float)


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
        level = mip_levels(np.log2(np.maximum(texels, 1)) / 2 - SHARPENING, len(self.levels))
        _tint(self.texels, self.levels, _DECODED, uv, level, chosen, colors)


def mip_levels(ideal: Floats, count: int) -> Floats:
    """(S,) the levels to read among `count`, for (S,) ideal ones. A fraction blends two."""
    nearest = np.rint(ideal)
    beyond = ideal - nearest
    level: Floats = nearest + (beyond - beyond.clip(-PLATEAU, PLATEAU)) / (1 - 2 * PLATEAU)
    return level.clip(0, count - 1)


_built: dict[int, Mipmap] = {}
_building = threading.Lock()


def mipmap_of(image: Pixels) -> Mipmap:
    """The mipmap of an (H, W, 3 or 4) image, kept for as long as that array lives."""
    with _building:
        if id(image) not in _built:
            _built[id(image)] = _build(image)
            weakref.finalize(image, _built.pop, id(image), None)
    return _built[id(image)]


def _build(image: Pixels) -> Mipmap:
    levels = [np.asarray(Image.fromarray(image).convert("RGBA"))]
    while max(levels[-1].shape[:2]) > 1:
        levels.append(_halved(levels[-1]))
    sizes = np.array([level.shape[1::-1] for level in levels], np.int64)
    counts = sizes.prod(axis=1)
    texels = np.concatenate([level.reshape(-1, 4) for level in levels])
    return Mipmap(texels, np.column_stack([np.cumsum(counts) - counts, sizes]))


def _halved(image: Pixels) -> Pixels:
    """An (H, W, 4) image at half the size, averaged in linear light."""
    half = (max(image.shape[1] // 2, 1), max(image.shape[0] // 2, 1))

    def shrunk(channel: Floats | Pixels) -> np.ndarray:
        return np.asarray(Image.fromarray(channel).resize(half, Image.Resampling.BOX))

    colors = [to_srgb(shrunk(to_linear(image[..., channel]))) for channel in range(3)]
    return np.dstack([*colors, shrunk(image[..., 3])])


@kernel
def _tint(
    texels: Pixels,
    levels: Ints,
    decoded: Floats,
    uv: Floats,
    level: Floats,
    chosen: Ints,
    colors: Floats,
) -> None:
    for i in range(len(uv)):
        u, v = uv[i, 0] - np.floor(uv[i, 0]), uv[i, 1] - np.floor(uv[i, 1])
        if not math.isfinite(u + v + level[i]):
            continue
        red = green = blue = alpha = 0.0
        for step in range(int(level[i]), math.ceil(level[i]) + 1):
            share, at = 1 - abs(level[i] - step), np.uint64(step)
            start, width, height = levels[at, 0], levels[at, 1], levels[at, 2]
            x, y = max(u * width - 0.5, 0.0), max(v * height - 0.5, 0.0)
            across, down = x - int(x), y - int(y)
            upper = start + int(y) * width + int(x)
            lower = upper + width * (int(y) + 1 < height)
            right = int(x) + 1 < width
            for place, weight in (
                (upper, share * (1 - down) * (1 - across)),
                (upper + right, share * (1 - down) * across),
                (lower, share * down * (1 - across)),
                (lower + right, share * down * across),
            ):
                texel = np.uint64(place)
                red += weight * decoded[texels[texel, 0]]
                green += weight * decoded[texels[texel, 1]]
                blue += weight * decoded[texels[texel, 2]]
                alpha += weight * texels[texel, 3]
        for channel, mean in enumerate((red, green, blue, alpha / 255)):
            colors[np.uint64(chosen[i]), channel] *= mean

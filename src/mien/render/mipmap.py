"""Trilinear texture filtering in linear light."""

import math
from dataclasses import dataclass

import numpy as np

from mien.compute import simd
from mien.compute.array_cache import cached_by_identity
from mien.compute.arrays import Floats, Ints, Pixels
from mien.compute.jit import inlined, kernel
from mien.compute.simd import Float8
from mien.geometry.image.srgb import LINEAR_OF_CODE
from mien.render.framebuffer import encode_srgb

SHARPENING = 0.6  # Levels finer than a pixel's footprint: trilinear filtering alone looks soft.
PLATEAU = 0.35  # Within this of a level, it alone is read: a third quicker, and hard to tell apart.
BATCH = 2**15  # Texels of a level that are made at once, so that the work stays in the cache.

# Lanes cannot look codes up, so sRGB is a line up to its knee and then a quartic, which is right
# to a tenth of a code.
KNEE, TOE = 10.5, float(LINEAR_OF_CODE[1])
_CURVED = np.arange(math.ceil(KNEE), 256)
QUARTIC = tuple(np.polyfit(_CURVED, LINEAR_OF_CODE[_CURVED], 4, w=1 / _CURVED).tolist())


@dataclass(frozen=True, eq=False)
class Mipmap:
    """An image at every size down to one texel.

    Attributes:
        texels: (M, 4) sRGB and opacity of all levels, row after row, and one to spare.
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
        _tint(self.texels, self.levels, uv, level, chosen, colors)


def mip_levels(ideal: Floats, count: int) -> Floats:
    """(S,) the levels to read among `count`, for (S,) ideal ones. A fraction blends two."""
    nearest = np.rint(ideal)
    beyond = ideal - nearest
    level: Floats = nearest + (beyond - beyond.clip(-PLATEAU, PLATEAU)) / (1 - 2 * PLATEAU)
    return level.clip(0, count - 1)


@cached_by_identity
def mipmap_of(image: Pixels) -> Mipmap:
    """The mipmap of an (H, W, 3 or 4) image."""
    halvings = np.arange(max(image.shape[:2]).bit_length())
    sizes = np.maximum(np.array(image.shape[1::-1], np.int64) >> halvings[:, None], 1)
    counts = sizes.prod(axis=1)
    levels = np.column_stack([np.cumsum(counts) - counts, sizes])
    mipmap = Mipmap(np.full((counts.sum() + 1, 4), 255, np.uint8), levels)
    finest = mipmap.texels[: counts[0]].reshape(*image.shape[:2], 4)
    for channel in range(image.shape[2]):
        finest[..., channel] = image[..., channel]
    for level in range(1, len(levels)):
        _fill_level(mipmap, level)
    return mipmap


def _fill_level(mipmap: Mipmap, level: int) -> None:
    """Read the level before at each texel's centre, which lies between four of its own."""
    start, width, height = mipmap.levels[level].tolist()
    rows = min(BATCH // width + 1, height)
    uv, chosen = np.empty((rows, width, 2), np.float32), np.arange(rows * width)
    uv[..., 0], finer = (np.arange(width) + 0.5) / width, np.full(len(chosen), level - 1, uv.dtype)
    for top in range(0, height, rows):
        uv[..., 1] = (top + np.arange(rows)[:, None] + 0.5) / height
        means = np.ones((min(rows, height - top) * width, 4), np.float32)
        _tint(mipmap.texels, mipmap.levels, uv.reshape(-1, 2)[: len(means)], finer, chosen, means)
        texels = mipmap.texels[start + top * width :][: len(means)]
        texels[:] = encode_srgb(means)
        texels[:, 3] = np.rint(255 * means[:, 3])


@kernel
def _tint(
    texels: Pixels, levels: Ints, uv: Floats, level: Floats, chosen: Ints, colors: Floats
) -> None:
    # The lanes hold the four channels of a texel, and then those of the next in its row.
    for i in range(len(uv)):
        u, v = uv[i, 0] - np.floor(uv[i, 0]), uv[i, 1] - np.floor(uv[i, 1])
        if not u + v + level[i] >= 0:  # One is not a number.
            continue
        total, step = simd.same(0), int(level[i])
        while step < level[i] + 1:
            at = np.uint64(step)
            start, width, height = levels[at, 0], levels[at, 1], levels[at, 2]
            x, y = _clamped(u * width - 0.5, width - 1), _clamped(v * height - 0.5, height - 1)
            across, down = simd.same(x - int(x)), y - int(y)
            place = start + int(y) * width + int(x)
            upper = _decoded(simd.load(texels, 4 * place))
            lower = _decoded(simd.load(texels, 4 * (place + width * (down > 0))))
            shares = simd.where(simd.ramp() < 4, 1 - across, across) * (1 - abs(level[i] - step))
            total = total + shares * (upper + down * (lower - upper))
            step += 1
        row = np.uint64(chosen[i])
        for channel in range(4):
            colors[row, channel] *= simd.lane(total, channel) + simd.lane(total, channel + 4)


@inlined
def _clamped(place: float, last: float) -> float:
    place = place if place > 0 else 0.0
    return place if place < last else last


@inlined
def _decoded(codes: Float8) -> Float8:
    """Linear light and opacity, from the codes of two texels."""
    a, b, c, d, e = QUARTIC
    curve = (((a * codes + b) * codes + c) * codes + d) * codes + e
    light = simd.where(codes < KNEE, codes * TOE, curve)
    opacities = (simd.ramp() - 3) * (simd.ramp() - 7)
    return simd.where(opacities * opacities < 1, codes * (1 / 255), light)

"""The ways in which files store colours, as 8-bit sRGB."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats, Ints, Pixels

BRIGHTEST_FRACTION = 2.0  # Colours meant as 0 to 1 overshoot a little after exposure correction.


def as_pixels(values: Floats | Ints) -> Pixels:
    """(N, 3) colours from 0 to 1, 255 or 65,535, whichever the brightest suggests."""
    if values.dtype == np.uint8:
        return values.astype(np.uint8)
    levels = np.nan_to_num(values.astype(np.float32), copy=False, posinf=0)
    brightest = levels.max(initial=0)
    levels *= 255 if brightest <= BRIGHTEST_FRACTION else 1 if brightest <= 256 else 1 / 257
    return _rounded(levels)


def with_gaps_filled(values: Floats) -> tuple[Pixels | None, tuple[str, ...]]:
    """As `as_pixels`, with the mean colour where a channel is NaN, and a warning of that."""
    gaps = np.isnan(values).any(axis=1)
    if gaps.all():
        return None, ("The points' colours are not used, as one of their channels is empty.",)
    colors = as_pixels(values)
    if not gaps.any():
        return colors, ()
    colors[gaps] = colors[~gaps].mean(axis=0)
    count = f"{np.count_nonzero(gaps):,} of the scan's {len(values):,} points"
    return colors, (f"{count} have no colour, and were given the mean of the others.",)


def from_fractions(values: Floats) -> Pixels:
    """Colours from 0 to 1, clipped to that range."""
    return _rounded(np.nan_to_num(values * 255))


def from_packed(words: NDArray[Any]) -> Pixels:
    """(N, 3) colours from (N,) 32-bit words 0xAARRGGBB, which PCL also stores as floats."""
    if words.dtype.kind == "f" and words.dtype.itemsize == 8:  # Parsed from text: either form.
        whole = (words == np.floor(words)) & (np.abs(words) < 2**32)
        words = np.where(whole, words.astype(np.int64), words.astype(np.float32).view(np.uint32))
    elif words.dtype.kind == "f":
        words = words.astype(np.float32).view(np.uint32)
    return words.astype("<u4").view(np.uint8).reshape(-1, 4)[:, 2::-1].copy()


def at_points(triangle_colors: Pixels, triangles: Ints, count: int) -> Pixels:
    """(count, 3) mean colour of the triangles round each point."""
    corners = triangles.ravel()
    sums = [np.bincount(corners, np.repeat(channel, 3), count) for channel in triangle_colors.T]
    return _rounded((sums / np.maximum(np.bincount(corners, minlength=count), 1)).T)


def _rounded(levels: Floats) -> Pixels:
    pixels: Pixels = np.rint(np.clip(levels, 0, 255)).astype(np.uint8, order="C")
    return pixels

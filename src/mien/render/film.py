"""Where light is gathered: the backdrop, and the layers laid over it."""

from functools import lru_cache

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel

GLOW = (0.070, 0.080, 0.098)  # A slate sweep, lit behind the sitter: dark hair and pale skin show.
EDGE = (0.018, 0.021, 0.028)
SHOULDER = 0.75  # Brighter light than this is compressed, as on film, instead of clipped.


@lru_cache(maxsize=2)
def backdrop(size: tuple[int, int]) -> Floats:
    """(H, W, 3) linear light, shared between calls. A faint grain keeps it free of bands."""
    x, y = ((np.arange(side, dtype=np.float32) + 0.5 - side / 2) / max(size) for side in size)
    glow = np.exp(-3.5 * ((x - 0.08) ** 2 + (y[:, None] + 0.05) ** 2))[..., None]
    grain = 1 + 0.04 * (np.random.default_rng(0).random(glow.shape, np.float32) - 0.5)
    light: Floats = (grain * (EDGE + glow * np.subtract(GLOW, EDGE))).astype(np.float32)
    light.flags.writeable = False
    return light


def lay_over(film: Floats, pixels: Ints, coverage: Floats, light: Floats, opacity: Floats) -> None:
    """Put fragments of premultiplied (F, 3) light on a (P, 3) film; each pixel's are adjacent."""
    _lay_over(film, pixels, coverage, light, np.ascontiguousarray(opacity))


@kernel
def _lay_over(film: Floats, pixels: Ints, coverage: Floats, light: Floats, opacity: Floats) -> None:
    start = 0
    while start < len(pixels):
        stop, hidden = start, 0.0
        while stop < len(pixels) and pixels[stop] == pixels[start]:
            hidden += coverage[stop] * opacity[stop]
            stop += 1
        for channel in range(3):
            total = film[pixels[start], channel] * (1 - hidden)
            for i in range(start, stop):
                # Compressing each sample before they are averaged keeps highlights' edges smooth.
                value = light[i, channel]
                if value > SHOULDER:
                    over = value - SHOULDER
                    value = SHOULDER + over / (1 + over / (1 - SHOULDER))
                total += coverage[i] * value
            film[pixels[start], channel] = total
        start = stop

"""The framebuffer: its backdrop, alpha compositing of layers, and tone mapping to sRGB."""

from functools import lru_cache

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.compute.jit import inlined, kernel
from mien.geometry.image.srgb import to_srgb

GLOW = (0.070, 0.080, 0.098)  # A slate sweep, lit behind the subject: dark hair and pale skin show.
EDGE = (0.018, 0.021, 0.028)
SHOULDER = 0.75  # Brighter light than this is compressed, as on film, instead of clipped.
STEPS = 2**14 - 1  # Of light, in the table of codes. The darkest codes lie five apart.

_CODES = to_srgb(np.arange(STEPS + 1) / STEPS)


@lru_cache(maxsize=2)
def backdrop(size: tuple[int, int]) -> Floats:
    """(H, W, 3) linear light, shared between calls. A faint grain keeps it free of bands."""
    x, y = ((np.arange(side, dtype=np.float32) + 0.5 - side / 2) / max(size) for side in size)
    glow = np.exp(-3.5 * ((x - 0.08) ** 2 + (y[:, None] + 0.05) ** 2))[..., None]
    grain = 1 + 0.04 * (np.random.default_rng(0).random(glow.shape, np.float32) - 0.5)
    light: Floats = (grain * (EDGE + glow * np.subtract(GLOW, EDGE))).astype(np.float32)
    light.flags.writeable = False
    return light


def composite(
    framebuffer: Floats, pixels: Ints, coverage: Floats, light: Floats, opacity: Floats
) -> None:
    """Composite premultiplied (F, 3) fragments over a (P, 3) framebuffer.

    Each pixel's fragments are adjacent.
    """
    _composite(framebuffer, pixels, coverage, light, np.ascontiguousarray(opacity))


def encode_srgb(light: Floats) -> Pixels:
    """What `to_srgb` makes of float32 light, compiled for work that is done every frame."""
    codes = np.empty(light.shape, np.uint8)
    _encode(light.ravel(), _CODES, codes.reshape(-1))
    return codes


@kernel
def _composite(
    framebuffer: Floats, pixels: Ints, coverage: Floats, light: Floats, opacity: Floats
) -> None:
    red = green = blue = hidden = 0.0
    for i in range(len(pixels)):
        # Compressing each sample before they are averaged keeps highlights' edges smooth.
        red += coverage[i] * _compressed(light[i, 0])
        green += coverage[i] * _compressed(light[i, 1])
        blue += coverage[i] * _compressed(light[i, 2])
        hidden += coverage[i] * opacity[i]
        if i + 1 == len(pixels) or pixels[i + 1] != pixels[i]:
            at = np.uint32(pixels[i])
            framebuffer[at, 0] = framebuffer[at, 0] * (1 - hidden) + red
            framebuffer[at, 1] = framebuffer[at, 1] * (1 - hidden) + green
            framebuffer[at, 2] = framebuffer[at, 2] * (1 - hidden) + blue
            red = green = blue = hidden = 0.0


@inlined
def _compressed(light: float) -> float:
    over = light - SHOULDER
    return SHOULDER + over / (1 + over / (1 - SHOULDER)) if over > 0 else light


@kernel
def _encode(light: Floats, table: Pixels, codes: Pixels) -> None:
    for i in range(len(light)):
        step = light[i] * np.float32(STEPS) + np.float32(0.5)
        codes[i] = table[np.uint32(step) if 0 <= step < STEPS else np.uint32(STEPS * (step > 0))]

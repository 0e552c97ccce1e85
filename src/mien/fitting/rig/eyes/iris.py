"""The eyeball's texture: the eye as seen from straight ahead, filling the image."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.smoothstep import smoothstep

IRIS_RADIUS = 0.465
"""As a share of the eyeball's radius."""

SIZE = 512
BROWN = (66, 46, 34)
OFF_WHITE = (212, 200, 190)
# In iris radii: a pupil in room light, and the wavy ridge about it.
PUPIL = 0.38
COLLARETTE = 0.56
PUPIL_LIGHT = 0.001
# Linear tints: of the iris inside the collarette, and of sclera with blood vessels over it.
AMBER = (1.0, 0.93, 0.82)
BLOOD = (0.88, 0.45, 0.42)


def eye_texture(
    iris: Sequence[float] | Pixels | None = None, sclera: Sequence[float] | Pixels | None = None
) -> Pixels:
    """The (SIZE, SIZE, 3) texture of the `eyes` part, from two sRGB colours from 0 to 255.

    The defaults are brown and off-white.
    """
    of_iris, of_sclera = _layers()
    light = of_iris * _linear(iris, BROWN) + of_sclera * _linear(sclera, OFF_WHITE)
    return to_srgb(np.maximum(light, PUPIL_LIGHT))


def _linear(color: Sequence[float] | Pixels | None, default: tuple[int, int, int]) -> Floats:
    return to_linear(np.clip(np.rint(default if color is None else color), 0, 255).astype(np.uint8))


@cache
def _layers() -> tuple[Floats, Floats]:
    """(SIZE, SIZE, 3) shares of the iris's colour and of the sclera's."""
    steps = ((np.arange(SIZE) + 0.5) / SIZE * 2 - 1).astype(np.float32) / IRIS_RADIUS
    x, y = np.meshgrid(steps, steps)
    radius, turn = np.hypot(x, y), np.arctan2(y, x) / (2 * np.pi) % 1
    white = smoothstep(radius, 0.88, 1.09)[..., None] ** 2
    return _iris(radius, turn) * (1 - white), _sclera(radius, turn) * white


def _iris(radius: Floats, turn: Floats) -> Floats:
    wavy = turn + 0.004 * _noise(turn, radius, 24, 7, seed=0)
    fibres = 0.2 * _noise(wavy, radius, 190, 3, seed=1) + 0.16 * _noise(wavy, radius, 64, 4, seed=2)
    ridge = radius - COLLARETTE - 0.04 * _noise(turn, radius, 22, 0, seed=3)
    crypts = smoothstep(_noise(wavy, radius, 40, 7, seed=4), 0.6, 1.5) * np.exp(
        -((ridge - 0.1) ** 2) * 50
    )
    shade = np.exp(fibres) * (1.05 + 0.2 * np.exp(-(ridge**2) * 400)) * (1 - 0.4 * crypts)
    shade *= smoothstep(radius, PUPIL - 0.04, PUPIL + 0.07) * (
        1 - 0.65 * smoothstep(radius, 0.74, 0.96)
    )
    shares: Floats = shade[..., None] * _tint(1 - smoothstep(ridge, -0.08, 0.1), AMBER)
    return shares


def _sclera(radius: Floats, turn: Floats) -> Floats:
    wavy = turn + 0.006 * _noise(turn, radius, 30, 7, seed=5)
    vessels = np.exp(-((_noise(wavy, radius, 26, 1.2, seed=6) * 9) ** 2))
    blood = 0.3 * vessels * smoothstep(radius, 1.15, 2.0) + 0.5 * smoothstep(radius, 1.45, 2.25)
    return _tint(blood, BLOOD) * (0.85 + 0.15 * smoothstep(radius, 1.0, 1.25))[..., None]


def _tint(amount: Floats, color: tuple[float, float, float]) -> Floats:
    return 1 + amount[..., None] * (np.array(color, np.float32) - 1)


def _noise(turn: Floats, radius: Floats, around: int, outwards: float, seed: int) -> Floats:
    """Smooth noise with so many cells about the circle, and so many per unit of radius."""
    from scipy.ndimage import map_coordinates

    cells = np.random.default_rng(seed).standard_normal((around, 32), np.float32)
    noise: Floats = map_coordinates(
        cells, [turn * around, radius * outwards], order=1, mode="grid-wrap"
    )
    return noise

"""Between 8-bit sRGB and linear light (IEC 61966-2-1)."""

import numpy as np

from mien.compute.arrays import Floats, Pixels

_CODES = np.arange(256) / 255
LINEAR_OF_CODE: Floats = np.where(
    _CODES <= 0.04045, _CODES / 12.92, ((_CODES + 0.055) / 1.055) ** 2.4
).astype(np.float32)

_STEPS = 2**14 - 1  # The darkest codes lie five such steps apart.
_CODE_OF_STEP = np.searchsorted(
    (LINEAR_OF_CODE[1:] + LINEAR_OF_CODE[:-1]) / 2, np.arange(_STEPS + 1) / _STEPS
).astype(np.uint8)


def to_linear(colors: Pixels) -> Floats:
    """Linear light from 0 to 1, as float32."""
    return LINEAR_OF_CODE.take(colors)


def to_srgb(light: Floats) -> Pixels:
    """The nearest 8-bit colours to linear light, which is clipped to the range from 0 to 1."""
    return _CODE_OF_STEP.take((light * _STEPS + 0.5).astype(np.int32), mode="clip")

"""Ridge detection: the centre lines of an image's long, dark valleys.

A bank of elongated second derivatives of Gaussians finds them, and non-maximum suppression thins
them. Lengths are in pixels.
"""

import numpy as np

from mien.compute.arrays import Bools, Floats

ANGLES = np.arange(12) * np.pi / 12
TREND = 2.0  # A slope that holds over so many lengths is that of the ground, and is left out.
SLOPE = 0.7  # The share of the first derivative that is taken off, as a valley's floor is level.
FLANKS = (2.3, 4.0)  # Widths from that floor at which shoulders are sought. A step has only one.
SHOULDER = 6.0  # A valley's answer is at most so many times that of its lesser shoulder.
NOISE = 2.5  # A valley counts by what it has over this many times the usual response about it.


def valley_depths(image: Floats, width: float, length: float, *, steps: bool) -> Floats:
    """(A, H, W) how far each pixel lies below both sides, looking across each of the `ANGLES`.

    Grain answers in every direction, so the response at right angles is taken off.

    Args:
        image: (H, W), which wraps round at its edges.
        width: The standard deviation of a valley's section.
        length: That of the stretch along which it is averaged.
        steps: Whether the foot of a step counts as a valley.
    """
    from scipy.fft import irfft2, rfft2
    from scipy.ndimage import uniform_filter

    spectrum = rfft2(image.astype(np.float32))
    v = (2 * np.pi * np.fft.fftfreq(image.shape[0])[:, None]).astype(np.float32)
    u = (2 * np.pi * np.fft.rfftfreq(image.shape[1])).astype(np.float32)
    local = 1 - np.exp(-((TREND * length) ** 2) * (u**2 + v**2) / 2)
    depths, usual = np.empty((2, len(ANGLES), *image.shape), np.float32)
    for k, (cos, sin) in enumerate(np.c_[np.cos(ANGLES), np.sin(ANGLES)].tolist()):
        across, along = width * (u * cos + v * sin), length * (v * cos - u * sin)
        # The factor makes the answer to a valley of this width its depth.
        blurred = 8**0.5 * spectrum * np.exp(-(across**2 + along**2).clip(max=50) / 2)
        bend, slope = (
            irfft2(f * blurred, image.shape) for f in (-(across**2), 1j * across * local)
        )
        depths[k] = bend - SLOPE * np.abs(slope)
        if not steps:
            flanks = np.rint(width * np.outer(FLANKS, (sin, cos))).astype(int)
            for side in (flanks, -flanks):
                shoulder = -np.min([np.roll(bend, flank, (0, 1)) for flank in side], axis=0)
                np.minimum(depths[k], SHOULDER * shoulder, out=depths[k])
        usual[k] = uniform_filter(np.abs(bend), round(4 * length))
    clear: Floats = depths - NOISE * np.roll(usual, len(ANGLES) // 2, axis=0)
    return clear


def without_spots(image: Floats, size: int) -> Floats:
    """The image with dark marks filled that are under an odd `size` long: a closing by segments."""
    from scipy.ndimage import grey_closing

    filled, steps = np.full_like(image, np.inf), np.arange(size) - size // 2
    for angle in ANGLES[::2]:
        segment = np.zeros((size, size), bool)
        segment[
            *np.rint(np.outer((np.sin(angle), np.cos(angle)), steps)).astype(int) + size // 2
        ] = 1
        np.minimum(filled, grey_closing(image, footprint=segment), out=filled)
    return filled


def centre_lines(depths: Floats, angles: Floats, shortest: float) -> Bools:
    """(H, W) the pixels that are deepest across their valley, in runs at least `shortest` long."""
    from scipy.ndimage import find_objects, label, map_coordinates

    places = np.array(np.nonzero(depths > 0))
    here, turn = depths[*places], angles[*places]
    step = np.array([np.sin(turn), np.cos(turn)])
    ahead, behind = (map_coordinates(depths, places + way * step, order=1) for way in (1, -1))
    deepest = np.zeros(depths.shape, bool)
    deepest[*places] = (here > ahead) & (here >= behind)
    runs, _ = label(deepest, np.ones((3, 3)))
    lengths = [np.hypot(*deepest[box].shape) for box in find_objects(runs)]
    kept: Bools = (np.array([0, *lengths]) >= shortest)[runs]
    return kept

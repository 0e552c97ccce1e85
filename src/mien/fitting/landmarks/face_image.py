"""Shade splatted surfels so that they look enough like a photograph for the face networks."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from mien.compute.arrays import Bools, Floats
from mien.geometry.image.ortho_splat import Picture
from mien.geometry.mesh.operators import unit

CLAY = np.array([0.93, 0.76, 0.66])
SKIN = np.array([0.8, 0.62, 0.52])
SKIN_QUANTILE = 0.7  # Beards, hair, glasses and shadows are mostly darker than the skin.
MOST_GAIN, MOST_CAST = 12.0, 1.5
BACKDROP = 0.25
HOLLOW_WIDTH = 0.012  # Of the picture's width. Hollows this wide stand in for eyes and lip line.
FINE_GRAIN = 2.0  # Pixels. Larger discs would show as pockmarks,
GRAIN_BLUR = 0.7  # so the picture is blurred by this share of the excess.
HOLE_WIDTH = 0.03  # Of the picture's width. Scanners miss dark eyes and brows about this wide.


def face_image(picture: Picture, *, colored: bool) -> Floats:
    """(size, size, 3) from 0 to 1: the scan's own colours, or clay with darkened hollows."""
    drawn = np.isfinite(picture.depth)
    size = len(drawn)
    lit, depth = unit(picture.normals)[..., 2], np.where(drawn, picture.depth, 0)
    if picture.grain > FINE_GRAIN:
        lit, depth = _blurred([lit, depth], drawn, GRAIN_BLUR * (picture.grain - FINE_GRAIN))
    if colored:
        layers = _balanced(picture.colors, drawn).transpose(2, 0, 1) * (0.75 + 0.25 * lit)
    else:
        hollow = (_blurred([depth], drawn, HOLLOW_WIDTH * size) - depth) / HOLLOW_WIDTH
        layers = (0.2 + 0.8 * lit) * np.clip(0.92 - 0.9 * hollow, 0.35, 1)
    holes = ndimage.uniform_filter(drawn.astype(float), int(4 * HOLE_WIDTH * size) | 1) > 0.6
    holes &= ~drawn
    if holes.any():
        layers = np.where(holes, _blurred(layers, drawn, HOLE_WIDTH * size / 2), layers)
    image = layers.transpose(1, 2, 0) * (1 if colored else CLAY)
    return np.where((drawn | holes)[..., None], image, BACKDROP)


def _balanced(colors: Floats, drawn: Bools) -> Floats:
    """(size, size, 3) colours, with exposure and white balance that make the middle look like skin.

    The networks lose dim faces and those under coloured light, which are the same to them now.
    """
    middle = (slice(len(drawn) // 4, -(len(drawn) // 4)),) * 2
    if not drawn[middle].any():
        return colors
    usual = np.quantile(colors[middle][drawn[middle]][::3], SKIN_QUANTILE, axis=0)
    gains = np.minimum(SKIN / np.maximum(usual, 1e-3), MOST_GAIN)
    gain = gains.prod() ** (1 / 3)
    balanced: Floats = np.minimum(colors * np.clip(gains, gain / MOST_CAST, gain * MOST_CAST), 1)
    return balanced


def _blurred(layers: ArrayLike, known: Bools, width: float) -> Floats:
    """(K, size, size) layers, blurred from their known pixels alone."""
    stack = np.concatenate([np.multiply(layers, known), known[None]])
    sums = ndimage.gaussian_filter(stack, width, truncate=3, axes=(1, 2))
    blurred: Floats = sums[:-1] / np.maximum(sums[-1], 1e-9)
    return blurred

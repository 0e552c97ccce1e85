"""Pictures of a cloud that look enough like photographs for the networks."""

import numpy as np
from scipy import ndimage

from mien.geometry.arrays import Floats
from mien.geometry.mesh import unit
from mien.geometry.splat import Picture

CLAY = np.array([0.93, 0.76, 0.66])
BACKDROP = 0.25
HOLLOW_WIDTH = 0.012  # Of the picture's width. Hollows this wide stand in for eyes and lip line.
FINE_GRAIN = 2.0  # Pixels. Larger discs would show as pockmarks,
GRAIN_BLUR = 0.7  # so the picture is blurred by this share of the excess.
HOLE_WIDTH = 0.03  # Of the picture's width. Scanners miss dark eyes and brows about this wide.


def portrait(picture: Picture, *, colored: bool) -> Floats:
    """(size, size, 3) from 0 to 1: the scan's own colours, or clay with darkened hollows."""
    drawn = np.isfinite(picture.depth)
    size = len(drawn)
    lit, depth = unit(picture.normals)[..., 2], np.where(drawn, picture.depth, 0)
    if picture.grain > FINE_GRAIN:
        lit, depth = (
            _blur(v, drawn, GRAIN_BLUR * (picture.grain - FINE_GRAIN)) for v in (lit, depth)
        )
    if colored:
        image = picture.colors * (0.75 + 0.25 * lit)[..., None]
    else:
        hollow = (_blur(depth, drawn, HOLLOW_WIDTH * size) - depth) / HOLLOW_WIDTH
        image = CLAY * ((0.2 + 0.8 * lit) * np.clip(0.92 - 0.9 * hollow, 0.35, 1))[..., None]
    around = ndimage.uniform_filter(drawn.astype(float), int(4 * HOLE_WIDTH * size) | 1) > 0.6
    filling = np.full_like(image, BACKDROP)
    if (around & ~drawn).any():
        patch = [
            _blur(channel, drawn, HOLE_WIDTH * size / 2) for channel in image.transpose(2, 0, 1)
        ]
        filling[around] = np.stack(patch, axis=-1)[around]
    return np.where(drawn[..., None], image, filling)


def _blur(values: Floats, known: np.ndarray, width: float) -> Floats:
    total = ndimage.gaussian_filter(values * known, width, truncate=3)
    share = ndimage.gaussian_filter(known.astype(float), width, truncate=3)
    blurred: Floats = total / np.maximum(share, 1e-9)
    return blurred

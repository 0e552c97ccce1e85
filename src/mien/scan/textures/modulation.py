"""A texture multiplied by the colours of its triangles' corners, as glTF's COLOR_0 asks."""

import numpy as np
from PIL import Image
from scipy import ndimage

from mien.compute.arrays import Floats, Pixels
from mien.geometry.image.raster import rasterize_uv
from mien.geometry.image.srgb import LINEAR_OF_CODE, to_linear, to_srgb

SIDE = 1024  # Of the map of corner colours: some texels for each vertex of a dense scan.
TOLERANCE = 16  # Levels of sRGB by which a triangle's centre may miss its own colour.


def multiplied(first: Pixels, second: Pixels) -> Pixels:
    """The product in linear light of two arrays of sRGB colours."""
    product: Pixels = to_srgb(np.outer(LINEAR_OF_CODE, LINEAR_OF_CODE))[first, second]
    return product


def modulated(image: Pixels, uv: Floats, colors: Pixels) -> tuple[Pixels, float]:
    """The image times (T, 3, 3) colours at (T, 3, 2) coordinates.

    Also the share of triangles that came out wrong, as they lie on the same texels as others.
    """
    if (colors == colors[0, 0]).all():
        return multiplied(image, colors[0, 0]), 0.0
    uv = uv - np.floor(uv.mean(axis=1, keepdims=True))
    light, (owners, weights) = to_linear(colors), rasterize_uv(uv, SIDE)
    covered, shades = owners >= 0, np.zeros((SIDE, SIDE, 3), np.uint8)
    shades[covered] = to_srgb(np.einsum("nc,nck->nk", weights[covered], light[owners[covered]]))
    columns, rows = (uv.mean(axis=1) * SIDE).astype(int).clip(0, SIDE - 1).T
    means, missed = to_srgb(light.mean(axis=1)), ~covered[rows, columns]
    shades[rows[missed], columns[missed]] = means[missed]  # Triangles between texel centres.
    covered[rows, columns] = True
    wrong = np.abs(shades[rows, columns].astype(int) - means).max(axis=1) > TOLERANCE
    nearest = ndimage.distance_transform_edt(~covered, return_distances=False, return_indices=True)
    size = max(image.shape[1], SIDE), max(image.shape[0], SIDE)
    first, second = (
        np.asarray(Image.fromarray(each).resize(size, Image.Resampling.BILINEAR))
        for each in (image, shades[tuple(nearest)])
    )
    return multiplied(first, second), float(wrong.mean())

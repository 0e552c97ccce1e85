"""Where each texel of an atlas lies on its mesh, and the image that their colours make."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.compute.threads import in_slices
from mien.geometry.image.raster import rasterize_uv

BATCH = 1 << 15  # Texels painted at a time, so that their arrays stay in the cache.


@dataclass(frozen=True, eq=False)
class Texels:
    """The S texels that a mesh covers, row by row.

    Attributes:
        owners: (S,) the triangle of each.
        weights: (S, 3) float32 barycentric weights in it.
        sources: (size, size) which of them colours each texel of the image. Between the islands
            that is a nearest one, so that no level of a mipmap mixes in a background.
    """

    owners: Ints
    weights: Floats
    sources: Ints

    @classmethod
    def of(cls, corner_uv: Floats, size: int) -> Self:
        """Those of a square image under (T, 3, 2) texture coordinates."""
        owners, weights = rasterize_uv(corner_uv, size)
        covered = np.flatnonzero(owners >= 0)
        numbers = np.full(owners.shape, -1, np.int32)
        numbers.ravel()[covered] = np.arange(len(covered), dtype=np.int32)
        weights = weights.reshape(-1, 3).take(covered, axis=0)
        return cls(owners.take(covered), weights, _padded(numbers))

    def image(self, brush: Callable[[Ints, Floats], Floats], blank: tuple[int, int, int]) -> Pixels:
        """(size, size, 3) from a brush that gives colours from 0 to 255 for owners and weights.

        The image is `blank` if the mesh covers no texel at all.
        """
        colors = np.empty((len(self.owners) + 1, 3), np.uint8)
        colors[-1] = blank
        starts = range(0, len(self.owners), BATCH)
        unpainted = iter(starts)  # Shared, as some parts of an atlas take far longer than others.

        def paint(_: slice) -> None:
            for start in unpainted:
                batch = slice(start, min(start + BATCH, len(self.owners)))
                colors[batch] = (brush(self.owners[batch], self.weights[batch]) + 0.5).clip(0, 255)

        in_slices(paint, len(starts))
        image = np.empty((*self.sources.shape, 3), np.uint8)
        for row, sources in zip(image, self.sources, strict=True):
            colors.take(sources, axis=0, out=row, mode="wrap")
        return image


def _padded(numbers: Ints) -> Ints:
    """The square grid with a nearest number for each -1. Half the resolution finds one."""
    from scipy.ndimage import distance_transform_edt

    size = len(numbers)
    even = np.pad(numbers, (0, size % 2), constant_values=-1)
    rows = np.maximum(even[::2], even[1::2])
    half = np.maximum(rows[:, ::2], rows[:, 1::2])
    row, column = distance_transform_edt(half < 0, return_distances=False, return_indices=True)
    nearest = half[row, column].repeat(2, axis=1).repeat(2, axis=0)
    return np.where(numbers < 0, nearest[:size, :size], numbers)

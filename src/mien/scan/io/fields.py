"""Points and colours from the named columns of PLY and PCD files."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats, Pixels
from mien.errors import InputError
from mien.scan.io.colors import as_pixels, from_fractions, from_packed

Fields: TypeAlias = Mapping[str, NDArray[Any]]

COLOR_NAMES = ("red green blue", "r g b", "diffuse_red diffuse_green diffuse_blue")
FIRST_HARMONIC = 0.5 / np.sqrt(np.pi)
LEAST_OPACITY = 0.1  # Fainter Gaussian splats are haze round the surface.


def stacked(fields: Fields, *choices: str) -> NDArray[Any] | None:
    """(N, K) columns for the first choice of K names, divided by spaces, that are all there."""
    for names in map(str.split, choices):
        if all(name in fields for name in names):
            return np.stack([fields[name] for name in names], axis=1)
    return None


def points_of(fields: Fields) -> Floats:
    """(N, 3) points, single precision if stored so. Near-transparent splats become NaN."""
    stored = stacked(fields, "x y z")
    if stored is None:
        raise InputError(
            "its points have no x, y and z. Export it as a plain, uncompressed mesh or point cloud."
        )
    points: Floats = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
    if "f_dc_0" in fields and "opacity" in fields:
        points[fields["opacity"] < np.log(LEAST_OPACITY / (1 - LEAST_OPACITY))] = np.nan
    return points


def colors_of(fields: Fields) -> Pixels | None:
    """(N, 3) colours from a splat's first harmonics, three columns or one packed column."""
    if (harmonics := stacked(fields, "f_dc_0 f_dc_1 f_dc_2")) is not None:
        return from_fractions(0.5 + FIRST_HARMONIC * harmonics)
    if (channels := stacked(fields, *COLOR_NAMES)) is not None:
        return as_pixels(channels)
    if (packed := stacked(fields, "rgb", "rgba")) is not None:
        return from_packed(packed[:, 0])
    return None

"""Make a blendshape from a second scan of the same person: a "phase" of Parke 1972."""

from mien.fitting.expressions.scanned_shape import (
    ScannedShape,
    fit_scanned_shape,
    with_scanned_shape,
)

__all__ = ["ScannedShape", "fit_scanned_shape", "with_scanned_shape"]

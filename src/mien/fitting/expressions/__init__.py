"""A second scan of one person as a new shape of their head: a "phase" of Parke 1972."""

from mien.fitting.expressions.scanned_shape import (
    ScannedShape,
    fit_scanned_shape,
    with_scanned_shape,
)

__all__ = ["ScannedShape", "fit_scanned_shape", "with_scanned_shape"]

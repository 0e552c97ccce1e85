"""A face as one trimmed B-spline surface with action units (Hoch, Fleischmann and Girod 1994)."""

from mien.surfaces.mask.mask import Mask
from mien.surfaces.mask.mask_fit import build_mask

__all__ = ["Mask", "build_mask"]

"""A head from a front and a side photograph (Parke 1972)."""

from mien.fitting.photos.photo_fit import PhotoFit, fit_to_photographs

__all__ = ["PhotoFit", "fit_to_photographs"]

"""Scan to Head."""

from mien.fitting.pipeline import fit
from mien.fitting.result import Fit

__all__ = ["Fit", "fit"]

"""Scan to Head."""

from mien.fitting.pipeline import fit, register
from mien.fitting.result import Fit, Registration

__all__ = ["Fit", "Registration", "fit", "register"]

"""A second scan of one person as a new shape of their head: a "phase" of Parke 1972."""

from mien.fitting.expressions.scanned_shape import Phase, fit_phase, with_phase

__all__ = ["Phase", "fit_phase", "with_phase"]

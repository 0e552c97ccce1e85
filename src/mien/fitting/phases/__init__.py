"""A second scan of one person as a new shape of their head: a "phase" of Parke 1972."""

from mien.fitting.phases.phase import Phase, fit_phase, with_phase

__all__ = ["Phase", "fit_phase", "with_phase"]

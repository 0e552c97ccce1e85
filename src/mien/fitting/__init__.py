"""Fit a Head to a Scan. `pipeline.py` runs the stages: landmarks, registration, rig, texture."""

from mien.fitting.pipeline import fit, register
from mien.fitting.result import Fit, Registration

__all__ = ["Fit", "Registration", "fit", "register"]

"""ARKit weights and head angles from tracked face landmarks."""

from mien.fitting.capture.channels import CHANNELS
from mien.fitting.capture.solving import LiveSolver, solve_take

__all__ = ["CHANNELS", "LiveSolver", "solve_take"]

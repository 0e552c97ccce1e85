"""A Head and channel values to Frames."""

from mien.animation.posing import pose

__all__ = ["pose"]

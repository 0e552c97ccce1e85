"""Wrinkles, dimples and eye pouches from the pattern functions of Lin and Cheng 2013."""

from mien.animation.wrinkles.wrinkling import Layer, Wrinkler

__all__ = ["Layer", "Wrinkler"]

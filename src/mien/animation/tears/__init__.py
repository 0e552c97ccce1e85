"""Tears that well up, run down the face and drip off the jaw (Lin and Cheng 2013, section 4)."""

from mien.animation.tears.emission import TearEmitter, Tears
from mien.animation.tears.water_mesh import with_tears

__all__ = ["TearEmitter", "Tears", "with_tears"]

"""Tears that well up, run down the face and drip off the jaw (Lin and Cheng 2013, section 4)."""

from mien.animation.tears.emission import Tears, Weeping
from mien.animation.tears.water_mesh import with_tears

__all__ = ["Tears", "Weeping", "with_tears"]

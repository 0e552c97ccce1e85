"""Tears that well up, run down the face and drip off the jaw (Lin and Cheng 2013, section 4)."""

from mien.animation.tears.meshes import with_tears
from mien.animation.tears.weeping import Tears, Weeping

__all__ = ["Tears", "Weeping", "with_tears"]

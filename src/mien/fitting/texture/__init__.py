"""Texture a fitted head: bake the scan's colours where it shows them, and inpaint the rest."""

from mien.fitting.texture.bake import paint_skin, plain_skin
from mien.fitting.texture.eye_color import eye_colors

__all__ = ["eye_colors", "paint_skin", "plain_skin"]

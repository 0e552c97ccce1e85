"""Texture a fitted head: bake the scan's colours where it shows them, and inpaint the rest."""

from mien.fitting.texture.bake import paint_skin, plain_skin
from mien.fitting.texture.eye_color import read_eyes

__all__ = ["paint_skin", "plain_skin", "read_eyes"]

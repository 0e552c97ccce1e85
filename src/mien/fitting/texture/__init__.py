"""The colours of a fitted head: baked from the scan where it shows them, painted where not."""

from mien.fitting.texture.bake import paint_skin, plain_skin
from mien.fitting.texture.eye_color import eye_colors

__all__ = ["eye_colors", "paint_skin", "plain_skin"]

"""The colours of a fitted head: baked from the scan where it shows them, painted where not."""

from mien.fitting.texture.eyes import eye_colors
from mien.fitting.texture.painting import paint_skin, plain_skin

__all__ = ["eye_colors", "paint_skin", "plain_skin"]

"""Marker tracks on a head: ARKit weights for the face, and shapes that put the lips on the markers.

`ring` finds the mouth among the markers, `placing` lays them on the head, `steadying` removes the
head's motion, `contours` spreads the lip markers over the skin, and `binding` solves each frame.
"""

from mien.animation.markers.binding import Binding, bind

__all__ = ["Binding", "bind"]

"""Retarget marker tracks to a head: ARKit weights, and shapes that put the lips on the markers.

`mouth_ring` finds the mouth among the markers, `marker_alignment` lays them on the head,
`stabilisation` removes the head's motion, `lip_contours` spreads the lip markers over the skin, and
`retargeting` solves each frame.
"""

from mien.animation.markers.retargeting import Binding, bind

__all__ = ["Binding", "bind"]

"""From a fitted control mesh to a face that moves: shapes, eyes, teeth, tongue and lashes."""

from mien.fitting.rig.eyes.iris import IRIS_RADIUS, eye_texture
from mien.fitting.rig.rig import Rig, build_rig

__all__ = ["IRIS_RADIUS", "Rig", "build_rig", "eye_texture"]

"""Rig a fitted control mesh: blendshapes, eyes, teeth, tongue and lashes."""

from mien.fitting.rig.eyes.gaze import ScannedIrises, with_gaze
from mien.fitting.rig.eyes.iris import IRIS_RADIUS, eye_texture
from mien.fitting.rig.rig import Rig, build_rig

__all__ = ["IRIS_RADIUS", "Rig", "ScannedIrises", "build_rig", "eye_texture", "with_gaze"]

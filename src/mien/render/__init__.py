"""Pictures of Frames, scans and plain surfaces, with no GPU or display."""

from mien.render.camera import VIEWS, Camera, View
from mien.render.pictures import Shading, render_frame, render_frames
from mien.render.scans import render_scan, render_surface

__all__ = [
    "VIEWS",
    "Camera",
    "Shading",
    "View",
    "render_frame",
    "render_frames",
    "render_scan",
    "render_surface",
]

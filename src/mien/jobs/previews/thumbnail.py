"""Small pictures by which many fits are judged side by side."""

import io

import numpy as np
from PIL import Image

from mien.compute.arrays import Pixels
from mien.fitting import Registration
from mien.geometry.transforms import transform
from mien.jobs.previews.preview import error_colors
from mien.render import Camera, render_scan, render_surface
from mien.scan import Scan

PANEL = (200, 240)
ROOM = 1.08  # The share of the head's height that a panel spans.
JPEG_QUALITY = 85


def fit_thumbnail(fitted: Registration) -> bytes:
    """A JPEG of the fit in clay, and in the preview's colours for its distance to the scan."""
    surface = transform(fitted.surface, fitted.scan_to_head)
    low, high = surface.min(axis=0), surface.max(axis=0)
    width, height, _ = high - low
    centre, field = (low + high) / 2, ROOM * max(width, height * PANEL[0] / PANEL[1])
    views = {"three-quarter": None, "front": error_colors(1000 * fitted.errors)}
    return _jpeg(
        [
            render_surface(
                surface, fitted.triangles, tint, Camera.aimed(centre, field, view), PANEL
            )
            for view, tint in views.items()
        ]
    )


def scan_thumbnail(scan: Scan) -> bytes:
    """A JPEG of a scan as it lies, from two sides."""
    return _jpeg([render_scan(scan, "front", PANEL), render_scan(scan, "left", PANEL)])


def _jpeg(panels: list[Pixels]) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(np.hstack(panels)).save(buffer, "JPEG", quality=JPEG_QUALITY)
    return buffer.getvalue()

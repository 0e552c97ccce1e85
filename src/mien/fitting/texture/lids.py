"""What makes a lid read as a lid: a line of lashes, and the crease above it."""

import numpy as np

from mien.fitting.texture.canvas import MM, Canvas
from mien.fitting.texture.easing import ease
from mien.geometry.arrays import Floats

LASH_LINE = (0.40, 0.36, 0.38)
CREASE = (0.82, 0.78, 0.76)
# The crease's depth on each ring outside the margin. An open lid folds along the fifth and sixth.
CREASE_RINGS = (0.0, 0.1, 0.1, 0.3, 0.9, 1.0, 0.25)


def lid_tints(canvas: Canvas) -> Floats:
    """(V, 3) factors of the skin's colour, which are one away from the eyes."""
    lashes, crease = _lash_lines(canvas)[:, None], _creases(canvas)[:, None]
    tints: Floats = (1 - lashes * np.subtract(1, LASH_LINE)) * (1 - crease * np.subtract(1, CREASE))
    return tints.astype(np.float32)


def _lash_lines(canvas: Canvas) -> Floats:
    from_upper = canvas.distance_from_loops("lid.upper", 4 * MM)
    from_lower = canvas.distance_from_loops("lid.lower", 4 * MM)
    upper = ease(from_upper, 0, 0.6 * MM) * ease(from_upper, 3.4 * MM, 1.5 * MM)
    lower = ease(from_lower, 0.7 * MM, 1.4 * MM) * ease(from_lower, 3.0 * MM, 1.5 * MM)
    # Lashes stop short of the inner corner.
    eye_x = canvas.template.eye_centres[0, 0]
    lashed = ease(np.abs(canvas.generic[:, 0]), eye_x - 10 * MM, eye_x - 3 * MM)
    return lashed * ease(canvas.region("socket"), 0.2, 0) * np.maximum(0.85 * upper, 0.25 * lower)


def _creases(canvas: Canvas) -> Floats:
    depths = np.zeros(len(canvas.control))
    for side in ("left", "right"):
        eye = canvas.template.openings[f"eye.{side}"]
        arch = eye.clear_of_corners(3)[:, 0] * (eye.sides > 0)
        depths[eye.rings[eye.margin + 1 :][: len(CREASE_RINGS)]] = np.outer(CREASE_RINGS, arch)
    return canvas.refined(depths).clip(0, 1)

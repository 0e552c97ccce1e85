"""Paint the lids' lash line, pink lower margin and crease, by which a lid is recognised.

All follow the mesh's rings. Measured on an open lid, they would spread over it in a blink.
"""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.texture.canvas import Canvas

LASH_LINE = (0.40, 0.36, 0.38)
WATERLINE = (1.0, 0.91, 0.92)
CREASE = (0.88, 0.85, 0.83)
# A tint, its lid (1 is the upper), and its strength on each ring from the margin outwards.
LINES = (
    (LASH_LINE, 1, (0.85, 0.85, 0.55, 0.1)),
    (LASH_LINE, -1, (0.0, 0.05, 0.22)),
    (WATERLINE, -1, (1.0, 1.0)),
    (CREASE, 1, (0.0, 0.0, 0.1, 0.1, 0.3, 0.9, 1.0, 0.25)),
)
TAPER = 4  # Columns from each corner over which a line fades in.


def lid_tints(canvas: Canvas) -> Floats:
    """(V, 3) factors of the skin's colour, which are one away from the eyes."""
    tints = np.ones((len(canvas.control), 3))
    for side in ("left", "right"):
        eye = canvas.template.openings[f"eye.{side}"]
        for tint, lid, strengths in LINES:
            weights = np.outer(strengths, eye.clear_of_corners(TAPER)[:, 0] * (eye.sides == lid))
            rings = eye.rings[eye.margin :][: len(strengths)]
            tints[rings] *= 1 - weights[..., None] * np.subtract(1, tint)
    return canvas.refined(tints).clip(0, 1).astype(np.float32)

"""Paint the lids' lash line and the crease above it, by which a lid is recognised.

Both follow the mesh's rings. Measured on an open lid, they would spread over it in a blink.
"""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.texture.canvas import Canvas

LASH_LINE = (0.40, 0.36, 0.38)
CREASE = (0.82, 0.78, 0.76)
# A tint, its lid (1 is the upper), and its strength on each ring outside the margin.
LINES = (
    (LASH_LINE, 1, (0.85, 0.6)),
    (LASH_LINE, -1, (0.15, 0.22)),
    (CREASE, 1, (0.0, 0.1, 0.1, 0.3, 0.9, 1.0, 0.25)),
)
TAPER = 4  # Columns from each corner over which a line fades in.


def lid_tints(canvas: Canvas) -> Floats:
    """(V, 3) factors of the skin's colour, which are one away from the eyes."""
    tints = np.ones((len(canvas.control), 3))
    for side in ("left", "right"):
        eye = canvas.template.openings[f"eye.{side}"]
        for tint, lid, strengths in LINES:
            weights = np.outer(strengths, eye.clear_of_corners(TAPER)[:, 0] * (eye.sides == lid))
            rings = eye.rings[eye.margin + 1 :][: len(strengths)]
            tints[rings] *= 1 - weights[..., None] * np.subtract(1, tint)
    return canvas.refined(tints).clip(0, 1).astype(np.float32)

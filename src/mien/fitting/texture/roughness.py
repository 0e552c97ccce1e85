"""The skin's roughness map: moist lips, and an oily nose and forehead."""

from functools import cache

import numpy as np

from mien.compute.arrays import Pixels
from mien.fitting.texture.canvas import MM, Canvas
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.smoothstep import smoothstep
from mien.template import load_template

SIZE = 256
LIPS, NOSE, FOREHEAD = 0.68, 0.78, 0.83  # As shares of the roughness of the other skin.
NOSE_EDGE = 12 * MM
ABOVE_EYES, FOREHEAD_RADII = 42 * MM, (48 * MM, 30 * MM)


@cache
def roughness_map() -> Pixels:
    """(SIZE, SIZE) levels, the same for every head, as all share the template's atlas."""
    template = load_template()
    canvas = Canvas(template, template.vertices, (), template.vertices)
    offsets = (template.vertices[:, :2] - (0, template.eye_centres[0, 1] + ABOVE_EYES)).T
    forehead = np.exp(-(np.hypot(*(offsets.T / FOREHEAD_RADII).T) ** 3)) * canvas.region("face")
    nose = smoothstep(canvas.distance_from(canvas.region("nose") > 0.9, NOSE_EDGE), NOSE_EDGE, 0)
    zones = ((LIPS, smoothstep(canvas.region("lips"), 0.3, 1)), (NOSE, nose), (FOREHEAD, forehead))
    shares = np.min([1 + weights * (share - 1) for share, weights in zones], axis=0)
    levels = np.float32(255) * shares.astype(np.float32)[:, None]
    corners = template.triangles.astype(np.int32)
    image = Texels.of(template.corner_uv, SIZE).image(
        lambda owners, weights: interpolate(levels, corners[owners], weights), blank=(255,) * 3
    )
    return image[..., 0].copy()

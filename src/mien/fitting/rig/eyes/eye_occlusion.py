"""The eye occlusion mesh: it carries the lids' shadow, and the caruncle in the inner corner.

Few viewers draw a shadow so fine, and an eye without it seems pasted in. Painted on the ball it
would turn with the gaze, so it hangs from the lids instead.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.fitting.rig.primitives import sheet, turned_over
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.head.head import Part

ROWS = 6
SIZE = 128
# In eye radii, the occlusion mesh's least height over the ball. Its flat facets must clear the
# ball's.
HEIGHT = 0.035
# Shade under a lid is light that has come through flesh, so it is warm.
SHADOW = (34, 17, 14)
CARUNCLE = (168, 104, 94)
# Each shadow's opacity, and its reach as a share of the opening.
UPPER_LID = (0.75, 0.4)
LOWER_LID = (0.4, 0.24)
CORNERS = (0.5, 0.28)
# Shares of the eye's width between which the caruncle gives way to the white.
CARUNCLE_EDGE = (0.04, 0.12)


def eye_shade(lids: Lids, neutral: Floats, shapes: Mapping[str, Floats]) -> Part:
    """One eye's occlusion mesh, with the offsets that keep it between the lids in each shape."""
    eye, ball = lids.opening, lids.ball
    # The upper margin sinks into the ball half way through a blink; the next ring never does.
    edge = np.where(eye.sides > 0, eye.rings[eye.margin + 1], eye.rim)
    below = eye.across(neutral[edge])[eye.upper]
    x = neutral[edge[eye.upper], 0]
    along, down = np.meshgrid((x - x[0]) / (x[-1] - x[0]), np.linspace(0, 1, ROWS))

    def hang(outline: Floats) -> Floats:
        top, bottom = outline[eye.upper], below @ outline
        points = top + down[..., None] * (bottom - top)
        heights = np.maximum(ball.heights(points), HEIGHT * ball.radius)
        hung: Floats = ball.centre + unit(points - ball.centre) * (ball.radius + heights)[..., None]
        return hung

    rest = hang(neutral[edge])
    moving = {name: shape[edge] for name, shape in shapes.items() if shape[edge].any()}
    offsets = {name: hang(neutral[edge] + shape) - rest for name, shape in moving.items()}
    occlusion = sheet(rest, 0.01 + 0.98 * np.stack([along.clip(0, 1), down], axis=-1), offsets)
    return occlusion if x[-1] > x[0] else turned_over(occlusion)


@cache
def shade_texture() -> Pixels:
    """RGBA: the inner corner is on the left, and the upper lid at the top."""
    along, down = np.meshgrid(*[np.linspace(0, 1, SIZE)] * 2)
    light = np.ones_like(along)
    for (opacity, reach), distances in (
        (UPPER_LID, down),
        (LOWER_LID, 1 - down),
        (CORNERS, np.minimum(along, 1 - along)),
    ):
        light *= 1 - opacity * smoothstep(distances, reach, 0)
    flesh = smoothstep(along + 0.1 * (down - 0.5) ** 2, *CARUNCLE_EDGE[::-1])
    cover = 1 - light * (1 - flesh)
    share = (flesh * np.sqrt(light) / np.maximum(cover, 1e-6)).clip(0, 1) ** 0.5
    colors = SHADOW + share[..., None] * np.subtract(CARUNCLE, SHADOW)
    image: Pixels = np.dstack([colors, 255 * cover]).round().astype(np.uint8)
    return image

"""The eye occlusion mesh: the lids' shadow, the caruncle, and the lower lid's wet margin.

Few viewers draw a shadow so fine, and an eye without it seems pasted in. Painted on the ball it
would turn with the gaze, so it hangs from the lids instead.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.rig.eyes.iris import OFF_WHITE
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.fitting.rig.primitives import sheet, turned_over
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.head.head import Part

ROWS = 6
SIZE = 256
# In eye radii, the occlusion mesh's least height over the ball. Its flat facets must clear the
# ball's.
HEIGHT = 0.035
# Shade under a lid is light that has come through flesh, so it is warm.
SHADOW = (20, 9, 7)
# Flesh and the glint of the tear meniscus, as shares of the sclera's colour in sRGB.
FLESH = (0.86, 0.63, 0.6)
GLINT = 1.15
# Each shadow's opacity, and its reach as a share of the opening.
UPPER_LID = (0.85, 0.42)
LOWER_LID = (0.2, 0.3)
CORNERS = (0.36, 0.22)
# Shares of the eye's width between which the caruncle gives way to the white.
CARUNCLE_EDGE = (0.04, 0.125)
# Shares of the opening, up from the lower lid: where its pink margin ends, and the meniscus's
# middle and half width.
MARGIN_EDGE = (0.04, 0.11)
MENISCUS = (0.09, 0.014)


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


def shade_texture(sclera: Sequence[float] | None = None) -> Pixels:
    """RGBA: the inner corner is on the left, and the upper lid at the top.

    The sclera's sRGB colour gives the exposure, so that nothing glows in a dim scan's eye.
    """
    white = np.array(OFF_WHITE if sclera is None else sclera, float)
    along, down = np.meshgrid(*[np.linspace(0, 1, SIZE)] * 2)
    up = 1 - down
    caruncle = smoothstep(along - 0.1 * (down - 0.5) ** 2, *CARUNCLE_EDGE[::-1])
    layers = [(white * FLESH, np.maximum(caruncle, 0.75 * smoothstep(up, *MARGIN_EDGE[::-1])))]
    for (opacity, reach), distances in (
        (UPPER_LID, down),
        (LOWER_LID, up),
        (CORNERS, np.minimum(along, 1 - along)),
    ):
        layers.append((np.array(SHADOW, float), opacity * smoothstep(distances, reach, 0)))
    # A meniscus mirrors the room in patches, and most in the middle of the lid.
    patches = np.sin(np.pi * along) ** 2 * (0.6 + 0.4 * np.sin(17 * along) * np.sin(41 * along))
    meniscus = 0.3 * patches * np.exp(-(((up - MENISCUS[0]) / MENISCUS[1]) ** 2))
    layers.append((np.minimum(GLINT * white, 255), meniscus))
    light, cover = np.zeros((SIZE, SIZE, 3)), np.zeros((SIZE, SIZE, 1))
    for color, alpha in layers:
        light += alpha[..., None] * (to_linear(color.round().astype(np.uint8)) - light)
        cover += alpha[..., None] * (1 - cover)
    colors = to_srgb(light / np.maximum(cover, 1e-6))
    return np.dstack([colors, (255 * cover).round().astype(np.uint8)])

"""A 2D parameterisation of the face.

Defined on the template, it fits every head and moves with the skin.

On it, x runs along the skin from the midline to the subject's left, and y is the template's
height. Both are in millimetres.
"""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from mien.animation.anatomy import LIDS, distances
from mien.compute.arrays import Floats
from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.displaced_subdivision import Level, displaced, refine_corners
from mien.geometry.smoothstep import smoothstep
from mien.head import Head, Skin

AXIS, RADIUS = 30.0, 72.0  # The upright cylinder that best fits the face: its z, and its size.
SIDE = (120.0, 105.0)  # The x over which the face gives way to the ears.
HIDDEN = ("mouth_cavity", "socket.left", "socket.right")
UNWRINKLED = ("lips", "nostrils", "ear.left", "ear.right")
LID_MARGIN = (1.5, 5.0)  # Skin so near the lashes stays on the eyeball.
HAIR = (0.38, 0.64)  # Hair and skin, as shares of the face's usual brightness.
BLURRED_SIDE = 160  # Texels of about 2 mm: brows show, and freckles do not.
BROW_X, BROW_Y = (16.0, 44.0), (37.0, 68.0)  # Where the brows are sought.
BROW = 51.0  # The height of the template's brows.
BROW_TRUST = 0.01  # The mean darkness at which brows that are seen count as much as those.
EYE_TOP = 32.0  # The chart is not stretched below this.


def unrolled(generic: Floats) -> Floats:
    """(..., 2) the places on the chart of (..., 3) points of the template."""
    x, y, z = np.moveaxis(1000 * generic, -1, 0)
    return np.stack([RADIUS * np.arctan2(x, z - AXIS), y], axis=-1)


def skin_chart(head: Head, levels: Sequence[Level]) -> Floats:
    """(V, 3) float32 x and y of the last level's vertices, and how freely each wrinkles."""
    x, y = unrolled(displaced(head.skin.generic.astype(float), levels, ())).T
    brightness = _Brightness(head)
    free = _free(head.skin)
    triangles, corner_uv = head.skin.triangles, head.skin.corner_uv
    for level in levels:
        free, triangles, corner_uv = level.spread(free), level.triangles, refine_corners(corner_uv)
    uv: Floats = np.zeros((len(free), 2))
    uv[triangles] = corner_uv
    free *= smoothstep(brightness.at(uv), *HAIR)
    brow = _brow_height(head.skin, brightness)
    y = y + np.interp(y, (EYE_TOP, brow), (0, BROW - brow))
    return np.stack([x, y, free], axis=1, dtype=np.float32)


class _Brightness:
    """A blurred copy of the skin's texture, in which 1 is the usual brightness of the face."""

    def __init__(self, head: Head) -> None:
        texture = head.materials["skin"].texture
        image = Image.new("L", (1, 1), 255) if texture is None else Image.fromarray(texture)
        blurred = image.convert("L").resize((BLURRED_SIDE,) * 2, Image.Resampling.BOX)
        self._image = np.asarray(blurred)[..., None]
        x, y = unrolled(head.skin.generic[head.skin.triangles].mean(axis=1)).T
        cheeks = (np.abs(np.abs(x) - 40) < 18) & (np.abs(y) < 12)
        usual = np.median(sample_image(self._image, head.skin.corner_uv[cheeks, 0]))
        self._usual = float(usual)

    def at(self, uv: Floats) -> Floats:
        """(S,) values at (S, 2) texture coordinates."""
        return (sample_image(self._image, uv)[:, 0] + 1) / (self._usual + 1)


def _free(skin: Skin) -> Floats:
    """(N,) weights that are 0 on the lips, on the lids' margins, and inside or behind the head."""
    margins = skin.generic[np.concatenate([skin.loops[name] for name in LIDS])]
    free = smoothstep(1000 * distances(skin.generic, margins).min(axis=1), *LID_MARGIN)
    free *= smoothstep(np.abs(unrolled(skin.generic)[:, 0]), *SIDE)
    for name in (*HIDDEN, *UNWRINKLED):
        free *= 1 - skin.regions.get(name, 0.0)
    return free


def _brow_height(skin: Skin, brightness: _Brightness) -> float:
    """Where the texture's brows lie on the chart; where the template's do, if none are seen."""
    corners = np.concatenate([unrolled(skin.generic[skin.triangles]), skin.corner_uv], axis=-1)
    near = (np.abs(corners[..., 0]) < 2 * BROW_X[1]) & (corners[..., 1] > EYE_TOP)
    fine = refine_corners(corners[near.all(axis=1)], 2)
    sides = fine[:, 1:, :2] - fine[:, :1, :2]
    middles = fine.mean(axis=1)
    x, y = np.abs(middles[:, 0]), middles[:, 1]
    inside = (x > BROW_X[0]) & (x < BROW_X[1]) & (y > BROW_Y[0]) & (y < BROW_Y[1])
    areas = np.abs(np.linalg.det(sides[inside]))
    seen = brightness.at(middles[inside, 2:])
    darkness = (1 - seen / np.percentile(seen, 75)).clip(0) ** 2 * areas / areas.sum()
    return float((darkness @ y[inside] + BROW_TRUST * BROW) / (darkness.sum() + BROW_TRUST))

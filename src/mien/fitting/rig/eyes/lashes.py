"""Lashes: a curled strip along each lid, with hairs drawn on it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from mien.compute.arrays import Floats, Ints, Pixels
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.fitting.rig.primitives import joined, sheet
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.head.head import Part

STATIONS = 18
ROWS = 4
# Lashes grow between these shares of a lid's length, from the inner corner.
SPAN = (0.1, 0.98)
# Of the upper and the lower lid: length in eye radii, and the slope away from the other lid at the
# root and at the tip.
LENGTHS = (0.52, 0.27)
SLOPES = ((-0.3, 0.8), (0.2, 0.9))
HAIR_COUNTS = (420, 90)
HAIR_OPACITIES = (0.95, 0.55)
# In texels: a hair's half width at its root, and the blur that stands for its sheen and its depth.
HAIR_WIDTH = 1.35
BLUR = 0.6
# Neighbours' tips draw together, by this share, in tufts of about so many hairs.
CLUMPING = (0.45, 7)
LINE_REACH = 0.9  # Of the longest hair.
HAIR_COLOR = (34, 25, 21)
TEXTURE_SIZE = (768, 128)
OVERSAMPLING = 3


def lashes(lids: Lids, neutral: Floats, shapes: Mapping[str, Floats]) -> Part:
    """Both strips of one eye, with the offsets that keep them on the lids in each shape."""
    eye = lids.opening
    return joined(
        [_strip(lids, c, i, neutral, shapes) for i, c in enumerate((eye.upper, eye.lower))]
    )


def _strip(
    lids: Lids, columns: Ints, lid: int, neutral: Floats, shapes: Mapping[str, Floats]
) -> Part:
    edge = lids.opening.rings[lids.opening.margin + 1 : lids.opening.margin + 3, columns]
    sampling = _even_steps(neutral[edge[1]])
    along, out = np.meshgrid(np.linspace(0, 1, STATIONS), np.linspace(0, 1, ROWS))
    lengths = (
        LENGTHS[lid] * lids.ball.radius * np.interp(along, (0, 0.35, 0.75, 1), (0.4, 0.9, 1, 0.7))
    )
    first, last = SLOPES[lid]
    rise = (1, -1)[lid] * (first + (last - first) * out / 2)

    def grow(vertices: Floats) -> Floats:
        roots = sampling @ (0.65 * vertices[0] + 0.35 * vertices[1])
        ahead = unit((roots - lids.ball.centre) * (0.65, 0.8, 1))
        up = unit((0, 1, 0) - ahead * ahead[:, 1:2])
        points: Floats = roots + (lengths * out)[..., None] * unit(ahead + rise[..., None] * up)
        return points

    rest = grow(neutral[edge])
    moving = {name: shape[edge] for name, shape in shapes.items() if shape[edge].any()}
    offsets = {name: grow(neutral[edge] + shape) - rest for name, shape in moving.items()}
    return sheet(rest, np.stack([along, (lid + 0.04 + 0.92 * out) / 2], axis=-1), offsets)


def _even_steps(chain: Floats) -> Floats:
    """(STATIONS, L) operator that spaces points evenly along an (L, 3) chain."""
    distances = np.append(0, np.cumsum(np.linalg.norm(np.diff(chain, axis=0), axis=1)))
    stations = np.linspace(*SPAN, STATIONS) * distances[-1]
    return np.stack([np.interp(stations, distances, hat) for hat in np.eye(len(chain))], axis=1)


def lash_texture(fullness: float = 0.0) -> Pixels:
    """RGBA: upper lashes in the top half and lower in the bottom, each rooted at its top.

    As `fullness` goes from 0 to 1, the upper ones merge at their roots into a dark line.
    """
    upper, lower = _hairs(0), _hairs(1)
    along, out = np.meshgrid(*(np.linspace(0, 1, side) for side in upper.shape[::-1]))
    line = fullness * smoothstep(out, LINE_REACH, 0.1) * np.sin(np.pi * along).clip(0) ** 0.4
    opacity = np.vstack([upper + line * (1 - upper), lower])
    image = Image.new("RGB", TEXTURE_SIZE, HAIR_COLOR)
    image.putalpha(Image.fromarray((255 * opacity).round().astype(np.uint8)))
    return np.array(image)


@cache
def _hairs(lid: int) -> Floats:
    """The opacity of one lid's lashes: many short hairs and a few long, all fading at the tip."""
    width, height = TEXTURE_SIZE[0] * OVERSAMPLING, TEXTURE_SIZE[1] * OVERSAMPLING // 2
    cover, rng = Image.new("L", (width, height)), np.random.default_rng(lid)
    draw, out, count = ImageDraw.Draw(cover), np.linspace(0, 1, 8), HAIR_COUNTS[lid]
    tufts = rng.random(count // CLUMPING[1])
    for root in (np.arange(count) + rng.random(count)) / count:
        nearest = tufts[np.abs(tufts - root).argmin()]
        lean = rng.normal(0.06 * root - 0.015, 0.007) + CLUMPING[0] * (nearest - root)
        length = rng.triangular(0.3, 0.7, 1) * min(0.6 + 2 * root, 1)
        x = (0.02 + 0.92 * root + lean * length * out**1.5) * width
        y = (0.03 + 0.92 * length * out) * height
        half = HAIR_WIDTH * OVERSAMPLING * (1 - 0.9 * out)
        outline = np.column_stack([np.append(x - half, (x + half)[::-1]), np.append(y, y[::-1])])
        draw.polygon(outline.ravel().tolist(), fill=255)
    hairs = np.array(cover.reduce(OVERSAMPLING).filter(ImageFilter.GaussianBlur(BLUR))) / 255
    opacity: Floats = hairs * HAIR_OPACITIES[lid] * np.linspace(1, 0.6, len(hairs))[:, None]
    return opacity

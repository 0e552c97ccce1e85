"""Lashes: a curled strip along each lid, with hairs drawn on it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from mien.compute.arrays import Floats, Ints, Pixels
from mien.fitting.rig.eyes.lid_contact import Lids
from mien.fitting.rig.primitives import joined, sheet
from mien.geometry.mesh.operators import unit
from mien.head.head import Part

STATIONS = 18
ROWS = 4
# Lashes grow between these shares of a lid's length, from the inner corner.
SPAN = (0.1, 0.98)
# Of the upper and the lower lid: length in eye radii, and the slope away from the other lid at the
# root and at the tip.
LENGTHS = (0.48, 0.27)
SLOPES = ((-0.3, 0.6), (0.1, 0.8))
HAIR_COUNTS = (170, 52)
HAIR_OPACITIES = (235, 165)
HAIR_COLOR = (34, 25, 21)
TEXTURE_SIZE = (512, 128)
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
        roots = sampling @ (0.35 * vertices[0] + 0.65 * vertices[1])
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


@cache
def lash_texture() -> Pixels:
    """RGBA: upper lashes in the top half and lower in the bottom, each rooted at its top."""
    width, height = (side * OVERSAMPLING for side in TEXTURE_SIZE)
    opacity, rng = Image.new("L", (width, height)), np.random.default_rng(0)
    draw, out = ImageDraw.Draw(opacity), np.linspace(0, 1, 8)
    for lid, count in enumerate(HAIR_COUNTS):
        for root in (np.arange(count) + rng.random(count)) / count:
            lean = rng.normal(0.03 * root - 0.01, 0.013)
            x = (0.02 + 0.94 * root + lean * out**1.5) * width
            y = (lid + 0.03 + 0.92 * rng.uniform(0.5, 1) * out) * height / 2
            half = (1.5 - 0.4 * lid) * OVERSAMPLING * (1 - 0.85 * out)
            outline = np.column_stack(
                [np.append(x - half, (x + half)[::-1]), np.append(y, y[::-1])]
            )
            draw.polygon(outline.ravel().tolist(), fill=HAIR_OPACITIES[lid])
    image = Image.new("RGB", TEXTURE_SIZE, HAIR_COLOR)
    image.putalpha(opacity.reduce(OVERSAMPLING))
    return np.array(image)

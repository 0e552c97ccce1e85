"""The tongue in arch space, at rest and stuck out."""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.primitives import capsule
from mien.head.head import Part

ROWS = 20
# Angles of the columns from the top, in half turns. They crowd about the groove.
TURNS = (0, 0.04, 0.11, 0.2, 0.3, 0.4, 0.5, 0.62, 0.78)
# Sections from the tip to the root: the middle's height and depth, half width and half thickness.
# It fills the lower arch. The tip lies just above the incisors' edge, so that it can pass over.
AT_REST = (
    (2.6, -11.4, 13.7, 3.9),
    (3, -23.9, 14.3, 4.8),
    (-0.5, -36.5, 16.6, 8.6),
    (-3, -52, 19, 11),
    (-15, -66, 16, 10),
)
# With the jaw a little open, and before the jaw's own motion.
STUCK_OUT = (
    (8.1, 31.8, 13.1, 3.8),
    (13.8, 12.1, 14.9, 3),
    (11, -7.4, 16, 4.2),
    (2, -33, 17, 8),
    (-14, -58, 15, 9),
)
GROOVE_DEPTH = 1.1
# The shares of its length over which the tip and the root are rounded.
ROUNDED = 0.24


def tongue(sections: tuple[tuple[float, ...], ...]) -> Part:
    """The tongue through `AT_REST` or `STUCK_OUT`. Both have the same triangles.

    In its image, the tip is at the left, the groove at the top and the underside at the bottom.
    """
    along = (1 - np.cos(np.linspace(0, np.pi, ROWS))) / 2
    y, z, width, thickness = sections_at(sections, along).T[..., None]
    from_end = np.minimum(along, 1 - along)[:, None]
    rounding = np.sqrt(1 - np.maximum(1 - from_end / ROUNDED, 0) ** 2)
    turns = np.array([*(-turn for turn in TURNS), 1, *TURNS[:0:-1]])
    across, up = np.sin(np.pi * turns), np.cos(np.pi * turns)
    groove = GROOVE_DEPTH * rounding**4 * np.exp(-np.abs(turns) / 0.07)
    x, rise = width * rounding * across, rounding * (thickness * up - groove)
    points = np.stack(np.broadcast_arrays(x, y + rise, z), axis=-1)
    uv = np.stack(np.broadcast_arrays(along[:, None], np.abs(turns)), axis=-1)
    return capsule(points, 0.01 + 0.98 * uv)


def sections_at(sections: tuple[tuple[float, ...], ...], along: Floats) -> Floats:
    """(R, 4) values of the polynomial through evenly spaced sections, from 0 at the tip to 1."""
    knots = np.linspace(0, 1, len(sections))
    terms = np.linalg.solve(np.vander(knots), np.array(sections, float))
    values: Floats = np.vander(along, len(knots)) @ terms
    return values

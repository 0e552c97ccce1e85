"""The tongue in arch space, at rest and stuck out."""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.primitives import capsule
from mien.head.head import Part

SEGMENTS = 20
ROWS = 22
# Sections from the tip to the root: the middle's height and depth, half width and half thickness.
# The tip lies high and well back, so that it reaches the incisors once they have parted.
AT_REST = (
    (6, -19, 11, 1.6),
    (5, -27, 15, 3),
    (-1, -39, 17, 7),
    (-6, -53, 18, 10),
    (-17, -66, 15, 9),
)
# With the jaw a little open, and before the jaw's own motion.
STUCK_OUT = (
    (7.5, 31, 12, 3.2),
    (12.3, 15, 15, 3.2),
    (11, -6, 16, 3.4),
    (1, -32, 17, 8),
    (-14, -58, 15, 9),
)
GROOVE_DEPTH = 1.0
COLORS = ((150, 72, 80), (190, 100, 104), (196, 112, 114), (172, 90, 96))


def tongue(sections: tuple[tuple[float, ...], ...]) -> Part:
    """The tongue through `AT_REST` or `STUCK_OUT`. Both have the same triangles."""
    along = (1 - np.cos(np.linspace(0, np.pi, ROWS))) / 2
    y, z, width, thickness = _curve_through(np.array(sections, float), along).T[..., None]
    rounding = np.sqrt(1 - np.clip(np.abs(2 * along - 1) * 2.5 - 1.5, 0, 1) ** 2)[:, None]
    turns = np.linspace(0, 2 * np.pi, SEGMENTS, endpoint=False)
    across, up = np.cos(turns), np.sin(turns)
    groove = GROOVE_DEPTH * np.exp(-((across / 0.25) ** 2)) * (up > 0)
    x, rise = width * rounding * across, rounding * (thickness * up - groove)
    points = np.stack(np.broadcast_arrays(x, y + rise, z), axis=-1)
    uv = np.stack(np.broadcast_arrays(along[:, None], (1 + up) / 2), axis=-1)
    return capsule(points, 0.03 + 0.94 * uv)


def _curve_through(sections: Floats, along: Floats) -> Floats:
    """(R, K) values of the polynomial through evenly spaced (S, K) sections."""
    knots = np.linspace(0, 1, len(sections))
    values: Floats = np.vander(along, len(knots)) @ np.linalg.solve(np.vander(knots), sections)
    return values

"""Lip seal: make the lips meet, and fit the mouth cavity behind them."""

import numpy as np

from mien.compute.arrays import Floats
from mien.template import Opening, Template

# How much of the lip line's movement the next rings inwards and outwards share.
INWARDS = (1.0, 1.0, 0.7, 0.4, 0.2)
OUTWARDS = (0.85, 0.65, 0.45, 0.25, 0.1)
# Lips press into each other by this much, so that no slit shows after subdivision.
OVERLAP = 0.0003
# The least height above or below the lip line of the next rings outwards. Lips that meet at a
# glancing angle meet in a ragged line.
ROUNDING = (0.0005, 0.0009)


def sealed(vertices: Floats, mouth: Opening, overlap: float = OVERLAP) -> Floats:
    """(N, 3) vertices with the lips met half way.

    The lower lip has fewer vertices, so it moves first and the upper one lands on it.
    """
    moved, falloff = vertices.copy(), mouth.falloff(INWARDS, OUTWARDS)
    for columns, share, press in ((mouth.lower, 0.5, overlap / 2), (mouth.upper, 1.0, -overlap)):
        rim = moved[mouth.rim]
        miss = share * (mouth.across(rim) @ rim - rim) + (0, press, 0)
        miss *= mouth.clear_of_corners(2)
        moved[mouth.rings[:, columns]] += falloff * miss[columns]
    return moved


def rounded(vertices: Floats, mouth: Opening) -> Floats:
    """(N, 3) vertices with both lips curving away from the line on which they meet."""
    moved, line = vertices.copy(), vertices[mouth.rim[mouth.upper]]
    sides, taper = mouth.sides, mouth.clear_of_corners(3)[:, 0]
    for ring, least in zip(mouth.rings[mouth.margin + 1 :], ROUNDING, strict=False):
        x, y, _ = vertices[ring].T
        heights = sides * (y - np.interp(x, np.maximum.accumulate(line[:, 0]), line[:, 1]))
        moved[ring, 1] += sides * taper * np.maximum(least - heights, 0)
    return moved


def with_cavity(vertices: Floats, template: Template, generic: Floats) -> Floats:
    """(N, 3) vertices with the `generic` head's cavity, bent to follow the skin nearest to it."""
    cavity = template.regions["mouth_cavity"] > 0
    skin = (template.regions["face"] + template.regions["neck"] > 0.5) & (
        template.vertices[:, 1] < template.eye_centres[0, 1] - 2 * template.eye_radius
    )
    inner, outer = template.vertices[cavity], template.vertices[skin]
    squared = (inner**2).sum(axis=1)[:, None] + (outer**2).sum(axis=1) - 2 * inner @ outer.T
    weights = 1 / (squared * squared * squared)
    moved = vertices.copy()
    moved[cavity] = (
        generic[cavity] + weights @ (vertices - generic)[skin] / weights.sum(axis=1)[:, None]
    )
    mouth = template.openings["mouth"]
    # Just behind the lip line each lip keeps to itself, though the other is as near.
    for step, share in enumerate((1.0, 0.8, 0.4), start=1):
        ring = mouth.rings[mouth.margin - step]
        moved[ring] += share * (generic[ring] + (vertices - generic)[mouth.rim] - moved[ring])
    return moved

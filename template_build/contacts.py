"""Contacts that the source leaves loose: lips together, lids on the eye, an exact blink."""

import numpy as np
from scipy.optimize import least_squares

from mien.compute.arrays import Bools, Floats
from mien.geometry.mesh.operators import unit
from mien.template import Opening

# How much of the margin's movement the next rings inwards and outwards share.
LIP_FALLOFF = ((0.5, 0.3), (0.5, 0.2))
LID_FALLOFF = ((1.0, 0.5), (0.7, 0.5, 0.3, 0.15))
# The least height above or below the lip line of the three rings behind it, the deepest first.
LIP_CLEARANCES = (0.002, 0.001, 0.0004)
# The source's mouth cavity reaches almost to the throat's skin, where a thin neck would show it.
CAVITY_SHRINK = (0.0, 0.35, 0.3)
CAVITY_DEPTH = 0.1


def closing(vertices: Floats, mouth: Opening, average: Floats) -> Floats:
    """(..., N, 3) vertices or offsets with the lips brought together, paired as on `average`."""
    rim = vertices[..., mouth.rim, :]
    halfway = (mouth.across(average[mouth.rim]) @ rim - rim) / 2 * mouth.clear_of_corners(2)
    closed = vertices.copy()
    closed[..., mouth.rings, :] += mouth.falloff(*LIP_FALLOFF) * halfway[..., None, :, :]
    return closed


def lips_together(vertices: Floats, mouth: Opening) -> Floats:
    """The head with its lips meeting on one line, and parting behind it."""
    closed = closing(vertices, mouth, vertices)
    line = closed[mouth.rim[mouth.upper]]
    for ring, clearance in zip(mouth.rings[mouth.margin - 3 :], LIP_CLEARANCES, strict=False):
        for columns, sign in ((mouth.upper, 1), (mouth.lower, -1)):
            chain = ring[columns[1:-1]]
            height = np.interp(closed[chain, 0], line[:, 0], line[:, 1])
            taper = np.sin(np.linspace(0, np.pi, len(columns)))[1:-1] ** 0.5
            closed[chain, 1] = height + sign * np.maximum(
                sign * (closed[chain, 1] - height), clearance * taper
            )
    return closed


def smaller_cavity(vertices: Floats, mouth: Opening, cavity: Bools) -> Floats:
    """The head with the back of its mouth cavity drawn in."""
    offsets = vertices - vertices[mouth.rim].mean(axis=0)
    depth = np.clip(-offsets[:, 2:] / CAVITY_DEPTH, 0, 1) * cavity[:, None]
    smaller: Floats = vertices - offsets * depth * CAVITY_SHRINK
    return smaller


def eye_centre(rim: Floats, radius: float) -> Floats:
    """The centre of the ball that lies best against the (C, 3) lid margin."""
    start = rim.mean(axis=0) - (0, 0, radius)
    fit = least_squares(lambda centre: np.linalg.norm(rim - centre, axis=1) / radius - 1, start)
    centre: Floats = fit.x
    return centre


def lids_on_ball(vertices: Floats, eye: Opening, centre: Floats, radius: float) -> Floats:
    rim = vertices[eye.rim]
    moved = vertices.copy()
    moved[eye.rings] += eye.falloff(*LID_FALLOFF) * (centre + radius * unit(rim - centre) - rim)
    return moved


def exact_blink(vertices: Floats, blink: Floats, eye: Opening) -> Floats:
    """The blink scaled and corrected so that the lids just meet; the source's cross by 4 mm."""
    rim, travel = vertices[eye.rim], blink[eye.rim]
    across = eye.across(rim)
    gap, closure = (across @ rim - rim)[eye.upper, 1], (travel - across @ travel)[eye.upper, 1]
    exact: Floats = blink * (gap @ closure) / (closure @ closure)
    shut = rim + exact[eye.rim]
    miss = eye.across(shut) @ shut - shut
    miss[eye.lower] = 0
    exact[eye.rings] += eye.falloff(*LID_FALLOFF) * miss * eye.clear_of_corners(3)
    return exact

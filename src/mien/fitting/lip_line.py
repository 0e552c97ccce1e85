"""Trace shut lips on a bare shape: their crease, its two ends, and the bulge on either side."""

import numpy as np
from numpy.polynomial import Polynomial

from mien.fitting.marks import Pins, on_landmarks, on_vertices
from mien.fitting.matches import ramp
from mien.fitting.mould import Mould
from mien.fitting.relief import Relief
from mien.geometry.arrays import Floats
from mien.geometry.similarity import robust_weights
from mien.template import load_template

LIPS = ("lip.upper", "lip.lower")
CORNERS, TOP, BOTTOM = [48, 54], [50, 51, 52], [56, 57, 58]  # iBUG indices.
SEAM_WEIGHT, CORNER_WEIGHT, BORDER_WEIGHT = 1.0, 4.0, 1.0
SHARP = (0.7, 0.92)  # Crease strengths at which its ends and borders say nothing, and most.
SEAM_SHIFTS = np.linspace(-0.004, 0.004, 41)
SEAM_DEPTH = 0.001  # Lips meet this far behind the deepest point that a scanner sees.
CORNER_SHIFTS = np.linspace(-0.007, 0.007, 57)
CORNER_FADE = 0.87  # The corner is where the crease has faded to this share of its strength.
BORDER_STEPS = np.linspace(0.002, 0.017, 61)
LEAST_BULGE = 0.17  # The red of a lip is at least this convex,
BORDER_INSET = 0.0012  # up to this far beyond its border, where the smoothing has spread it.


def pin_lip_line(mould: Mould, relief: Relief) -> tuple[list[Pins], float]:
    """Pins that put a mould's shut lips on a relief's, and from 0 to 1 how sharp those are."""
    seam = _seam(mould, relief)
    strength = float(np.median(relief.creases_at(np.column_stack(seam.linspace(40)))))
    sure, pins = float(ramp(strength, SHARP)), []
    for lip in LIPS:
        loop = load_template().loops[lip]
        places = _on(seam, mould.control[loop, 0])
        targets = np.column_stack([places, relief.depth_at(places) - SEAM_DEPTH])
        weights = SEAM_WEIGHT * ramp(relief.creases_at(places), (0.3, 0.8))
        pins.append(Pins(on_vertices(mould, loop), targets, weights, (0, 1, 1)))
    blend = on_landmarks(mould, list(range(68)))
    now = blend @ mould.vertices
    corners = now[CORNERS]
    corners[:, :2] = _on(
        seam, np.array([_corner(relief, seam, x, strength) for x in corners[:, 0]])
    )
    pins.append(Pins(blend[CORNERS], corners, np.full(2, CORNER_WEIGHT * sure), (1, 0, 0)))
    for chosen, way in ((TOP, 1), (BOTTOM, -1)):
        border = now[chosen]
        border[:, 1] = [seam(x) + way * _thickness(relief, seam, x, way) for x in border[:, 0]]
        pins.append(Pins(blend[chosen], border, np.full(3, BORDER_WEIGHT * sure), (0, 1, 0)))
    return pins, sure


def _on(seam: Polynomial, across: Floats) -> Floats:
    """(..., 2) places on the seam, which runs level beyond its ends."""
    return np.stack([across, seam(np.clip(across, *seam.domain))], axis=-1)


def _seam(mould: Mould, relief: Relief) -> Polynomial:
    """Y against X of the sharpest crease near where the mould's lips meet."""
    upper, lower = (mould.control[load_template().loops[lip], :2] for lip in LIPS)
    heights = (upper[:, 1] + np.interp(upper[:, 0], *lower.T))[:, None] / 2 + SEAM_SHIFTS
    tried = np.stack(np.broadcast_arrays(upper[:, :1], heights), axis=-1)
    scores = relief.creases_at(tried) * robust_weights(SEAM_SHIFTS, 3 * SEAM_SHIFTS.max())
    # The sharpest creases all saturate, so take the middle of each one's width.
    shares = np.maximum(scores - 0.7 * scores.max(axis=1, keepdims=True), 1e-9)
    return Polynomial.fit(upper[:, 0], np.average(heights, axis=1, weights=shares), 4)


def _corner(relief: Relief, seam: Polynomial, start: float, strength: float) -> float:
    """The X near `start` at which the crease ends."""
    across = start + np.sign(start) * CORNER_SHIFTS
    beside = _on(seam, across)[:, None] + SEAM_SHIFTS[10:-10, None] * (0, 1)
    creases = relief.creases_at(beside).max(axis=1)
    return float(across[np.cumsum(creases - CORNER_FADE * strength).argmax()])


def _thickness(relief: Relief, seam: Polynomial, across: float, way: int) -> float:
    """How far the lip bulges above (1) or below (-1) the seam, about an X."""
    beside = _on(seam, across + np.linspace(-0.003, 0.003, 7))
    bulge = -relief.creases_at(beside + way * BORDER_STEPS[:, None, None] * (0, 1)).mean(axis=1)
    return float(BORDER_STEPS[np.cumsum(bulge - LEAST_BULGE).argmax()] - BORDER_INSET)

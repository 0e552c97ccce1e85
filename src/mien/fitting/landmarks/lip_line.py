"""Trace shut lips on a bare shape: their crease, its two ends, and the bulge on either side."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from mien.compute.arrays import Floats
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.landmarks.constraints import (
    Constraints,
    constrain_landmarks,
    on_landmarks,
    on_vertices,
)
from mien.fitting.landmarks.depth_map import DepthMap
from mien.geometry.transforms import robust_weights
from mien.template import load_template
from mien.template.ibug import landmarks_on

LIPS = ("lip.upper", "lip.lower")
CORNERS, TOP, BOTTOM = [48, 54], [50, 51, 52], [56, 57, 58]  # iBUG indices.
SEAM_WEIGHT, CORNER_WEIGHT, BORDER_WEIGHT = 2.5, 4.0, 0.8
SHARP = (0.7, 0.92)  # Crease strengths at which its ends and borders say nothing, and most.
SEAM_SHIFTS = np.linspace(-0.004, 0.004, 41)
DARK_SHIFTS = np.linspace(-0.002, 0.002, 21)
FAINTEST = 1e-3  # A line no stronger than this leaves the guess where it was.
SEAM_DEPTH = 0.0004  # Lips meet this far behind the deepest point that a scanner sees.
# Thin lips press together behind a shallow crease, and full ones part well inside a deep one. So
# a margin keeps nearer the usual depth behind the lips' front than the crease does.
USUAL_RECESS, RECESS_CHANGE = 0.0035, (-0.0025, 0.0015)
RECESS_SHARE = {"lip.upper": 0.9, "lip.lower": 0.5}
EVENNESS = 0.5
# A smile stretches a lip evenly along its arc. The corners turn back, so from the front the middle
# seems to stretch most: this is the size of that cubic term, for a full smile.
SMILE_SPREAD = {"lip.upper": 0.006, "lip.lower": 0.003}
CORNER_SHIFTS = np.linspace(-0.007, 0.007, 57)
CORNER_FADE = 0.87  # The corner is where the crease has faded to this share of its strength.
DEPTH_TOLERANCE = 0.008  # A crease that much deeper than the rest is seen through a hole.
BORDER_STEPS = np.linspace(0.002, 0.017, 61)
LEAST_BULGE = 0.17  # The red of a lip is at least this convex,
BORDER_INSET = {1: 0.0005, -1: 0.0018}  # up to this far beyond its upper or lower border.


def crease_line(proxy: ProxyMesh, depth_map: DepthMap) -> Polynomial:
    """Y against X of the sharpest crease near where the proxy's lips meet."""
    upper, lower = (proxy.control[load_template().loops[lip], :2] for lip in LIPS)
    middle = (upper[:, 1] + np.interp(upper[:, 0], *lower.T)) / 2
    return _ridge(depth_map.creases_at, upper[:, 0], middle, SEAM_SHIFTS)


def dark_line(depth_map: DepthMap, guess: Floats) -> Polynomial:
    """Y against X of the darkest line near a (K, 2) curve; the curve itself if there is none."""
    across = np.linspace(guess[:, 0].min(), guess[:, 0].max(), 25)
    return _ridge(depth_map.dark_lines_at, across, np.interp(across, *guess.T), DARK_SHIFTS)


def constrain_lip_line(
    proxy: ProxyMesh, depth_map: DepthMap, seam: Polynomial, smile: float
) -> tuple[list[Constraints], float]:
    """Constraints that put a proxy's shut lips on a crease, and from 0 to 1 how sharp that is."""
    strength = float(np.median(depth_map.creases_at(np.column_stack(seam.linspace(40)))))
    sure = float(ramp(strength, SHARP))
    now = on_landmarks(proxy, list(range(68))) @ proxy.vertices
    outline = now.copy()
    outline[CORNERS, 0] = [_corner(depth_map, seam, x, strength) for x in now[CORNERS, 0]]
    for chosen, way in ((TOP, 1), (BOTTOM, -1)):
        middle = seam(now[chosen, 0])
        traced = np.median([_thickness(depth_map, seam, x, way) for x in now[chosen, 0]])
        usual = np.abs(_usual()[chosen, 1] - _usual()[62, 1])
        outline[chosen, 1] = middle + way * traced * usual / np.median(usual)
    constraints = [
        constrain_landmarks(proxy, CORNERS, outline[CORNERS], CORNER_WEIGHT * sure, (1, 0, 0)),
        constrain_landmarks(
            proxy, TOP + BOTTOM, outline[TOP + BOTTOM], BORDER_WEIGHT * sure, (0, 1, 0)
        ),
    ]
    margins = [_constrain_margin(proxy, depth_map, seam, lip, outline, sure, smile) for lip in LIPS]
    return constraints + margins, sure


def _constrain_margin(
    proxy: ProxyMesh,
    depth_map: DepthMap,
    seam: Polynomial,
    lip: str,
    outline: Floats,
    sure: float,
    smile: float,
) -> Constraints:
    """Spread a lip's margin evenly along the seam, between the corners of a (68, 3) outline."""
    template = load_template()
    loop, usual = template.loops[lip], _usual()[CORNERS, 0]
    even = np.interp(template.vertices[loop, 0], usual, outline[CORNERS, 0])
    outwards = np.clip(template.vertices[loop, 0] / usual[1], -1, 1)
    even += smile * SMILE_SPREAD[lip] * outwards * (1 - outwards**2)
    places = _on(seam, sure * even + (1 - sure) * proxy.control[loop, 0])
    depths = depth_map.depth_at(places)
    recess = depth_map.depth_at(outline[[TOP[1], BOTTOM[1]], :2]).mean() - depths[len(loop) // 2]
    tapering = 1 - (template.vertices[loop, 0] / usual[1]) ** 2
    depths += sure * np.clip(recess - USUAL_RECESS, *RECESS_CHANGE) * RECESS_SHARE[lip] * tapering
    weights = SEAM_WEIGHT * ramp(depth_map.creases_at(places), (0.3, 0.8))
    sinking = depths - proxy.control[loop, 2]
    weights *= np.abs(sinking - np.median(sinking)) < DEPTH_TOLERANCE
    targets = np.column_stack([places, depths - SEAM_DEPTH])
    return Constraints(on_vertices(proxy, loop), targets, weights, (EVENNESS * sure, 1, 1))


def _usual() -> Floats:
    return landmarks_on(load_template().vertices)


def _on(seam: Polynomial, across: Floats) -> Floats:
    """(..., 2) places on the seam, which runs level beyond its ends."""
    return np.stack([across, seam(np.clip(across, *seam.domain))], axis=-1)


def _ridge(
    strength_at: Callable[[Floats], Floats], across: Floats, guess: Floats, shifts: Floats
) -> Polynomial:
    """Y against X of the strongest line within some shifts of the (K,) guessed heights."""
    heights = guess[:, None] + shifts
    tried = np.stack(np.broadcast_arrays(across[:, None], heights), axis=-1)
    scores = strength_at(tried) * robust_weights(shifts, 3 * shifts.max())
    # The sharpest lines all saturate, so take the middle of each one's width.
    shares = np.maximum(scores - 0.7 * scores.max(axis=1, keepdims=True), 0) + FAINTEST
    return Polynomial.fit(across, np.average(heights, axis=1, weights=shares), 4)


def _corner(depth_map: DepthMap, seam: Polynomial, start: float, strength: float) -> float:
    """The X near `start` at which the crease ends."""
    across = start + np.sign(start) * CORNER_SHIFTS
    beside = _on(seam, across)[:, None] + SEAM_SHIFTS[10:-10, None] * (0, 1)
    creases = depth_map.creases_at(beside).max(axis=1)
    return float(across[np.cumsum(creases - CORNER_FADE * strength).argmax()])


def _thickness(depth_map: DepthMap, seam: Polynomial, across: float, way: int) -> float:
    """How far the lip bulges above (1) or below (-1) the seam, about an X."""
    beside = _on(seam, across + np.linspace(-0.003, 0.003, 7))
    bulge = -depth_map.creases_at(beside + way * BORDER_STEPS[:, None, None] * (0, 1)).mean(axis=1)
    return float(BORDER_STEPS[np.cumsum(bulge - LEAST_BULGE).argmax()] - BORDER_INSET[way])

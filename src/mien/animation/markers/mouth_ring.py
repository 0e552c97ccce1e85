"""Detect the ring of mouth markers among unlabelled ones, from their positions alone."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.geometry.transforms import facing

# Lengths here are in half widths of the mouth.
ACROSS = np.array([-1, 0, 1, -1, 0, 1])  # The upper lip's three markers, then the lower's.
SIDES = np.array([1, 1, 1, -1, -1, -1])
HEIGHTS = (0.05, 0.25, 0.45, 0.7)  # From the lips' line to well outside them, or an open mouth.
# The least, the usual and the most: of a lip's side markers from its middle one; and of how far
# the middle of the lips stands before their corners.
SPACING = (0.25, 0.45, 0.7)
BULGE = (0.2, 0.48, 0.8)
MOST_SAG = 0.2  # Of the corners below the lips' middle, or above it.
MOST_MISFIT = 0.22  # Root mean square. Real mouths leave about half of this.
# A cloud of this many markers is a face, which reaches this far from its mouth. The outline of
# the face, or of the brows and eyes, can also be a ring, but leaves no such room beyond it.
CROWD = 20
FACE_REACH = 2.3
NEAR = 1.45  # Further from the middle than this, a marker is on neither lip.
PAIRS = 40  # The corners mirror each other, so only the pairs that best mirror the cloud are tried.
TURNS = 24
ADVICE = (
    "Put a marker at each corner of the mouth and three on each lip, "
    "or say where they are with `marker_map`."
)


@dataclass(frozen=True, eq=False)
class Ring:
    """Eight markers round the lips, and the frame that they give.

    Attributes:
        markers: (8,) both corners, three of one lip, then three of the other.
        centre: (3,) midway between the corners.
        axes: (3, 3) rows towards the subject's left, up and forwards, each over the half width.
    """

    markers: Ints
    centre: Floats
    axes: Floats

    def local(self, points: Floats) -> Floats:
        """(..., 3) points in the ring's frame."""
        return (points - self.centre) @ self.axes.T


def find_ring(frames: Floats, flat: bool) -> Ring:
    """The ring in the first of (K, M, 3) frames, whose Z is 0 if they are `flat`.

    Raises:
        InputError: No eight markers lie as on a mouth.
    """
    points = frames[0]
    trials = [_best_ring(points, pair, flat) for pair in _mirror_pairs(points)]
    if not trials or min(misfit for misfit, _ in trials) > MOST_MISFIT:
        raise InputError(f"no eight markers lie as on a mouth. {ADVICE}")
    ring = min(trials, key=lambda trial: trial[0])[1]
    up = 1 if _is_upright(ring, frames) else -1
    # A picture's X runs to the subject's left whichever way its Y runs.
    left = (np.sign(ring.axes[0, 0]) or 1) if flat else up
    return replace(ring, axes=ring.axes * np.array([[left], [up], [1]]))


def _mirror_pairs(points: Floats) -> Ints:
    """(P, 2) the pairs whose bisecting planes best mirror (M, 3) points."""
    pairs = np.transpose(np.triu_indices(len(points), 1))
    pairs = pairs[(points[pairs[:, 0]] != points[pairs[:, 1]]).any(axis=1)]
    first, second = points[pairs.T]
    normals = (second - first) / np.linalg.norm(second - first, axis=1, keepdims=True)
    heights = normals @ points.T - (normals * (first + second) / 2).sum(axis=1, keepdims=True)
    misses, _ = KDTree(points).query(points - 2 * heights[..., None] * normals[:, None])
    best: Ints = pairs[np.argsort(np.sqrt(misses).mean(axis=1))[:PAIRS]]
    return best


def _best_ring(points: Floats, corners: Ints, flat: bool) -> tuple[float, Ring]:
    """The least misfit of a mouth with these corners, and its ring."""
    others, centre = np.setdiff1d(np.arange(len(points)), corners), points[corners].mean(axis=0)
    frames, trials = _frames(points[corners[1]] - centre, flat), []
    for axes, height in product(frames, HEIGHTS):
        local = (points[others] - centre) @ axes.T
        slots = _slots(SPACING[1], height, 0, (not flat) * BULGE[1])
        costs = ((slots[:, None] - local) ** 2).sum(axis=2)
        rows, chosen = linear_sum_assignment(costs)
        trials.append((float(costs[rows, chosen].sum()), chosen, axes))
    _, chosen, axes = min(trials, key=lambda trial: trial[0])
    ring = Ring(np.r_[corners, others[chosen]], centre, axes)
    local = ring.local(points)
    cramped = len(points) >= CROWD and np.abs(local[:, 1]).max() < FACE_REACH
    return _misfit(local[ring.markers[2:]], flat) + cramped * MOST_MISFIT / 2, ring


def _slots(spacing: float, height: float, sag: float, bulge: float) -> Floats:
    """(6, 3) places of the markers between the corners."""
    arc = 1 - (spacing * ACROSS) ** 2
    return np.column_stack(
        [spacing * ACROSS, SIDES * height * np.sqrt(arc) + sag * arc, bulge * arc]
    )


def _misfit(six: Floats, flat: bool) -> float:
    """The root mean square distance of (6, 3) markers from the mouth that is most like them."""
    x, y, z = six.T
    spacing = float(np.clip(x @ ACROSS / 4, SPACING[0], SPACING[2]))
    arc = 1 - (spacing * ACROSS) ** 2
    height = np.clip(y @ SIDES / np.sqrt(arc).sum(), 0, HEIGHTS[-1])
    sag = np.clip(y.sum() / arc.sum(), -MOST_SAG, MOST_SAG)
    bulge = 0 if flat else np.clip(z.sum() / arc.sum(), BULGE[0], BULGE[2])
    return float(np.sqrt(((six - _slots(spacing, height, sag, bulge)) ** 2).sum(axis=1).mean()))


def _frames(half: Floats, flat: bool) -> list[Floats]:
    """The axes to try for a mouth with a corner at `half` from its centre."""
    length = np.linalg.norm(half)
    first, second, across = facing(half / length)
    turns = np.linspace(0, 2 * np.pi, TURNS, endpoint=False)[:, None]
    forwards = np.array([[0, 0, 1.0]]) if flat else np.cos(turns) * first + np.sin(turns) * second
    return [np.array([across, np.cross(ahead, across), ahead]) / length for ahead in forwards]


def _is_upright(ring: Ring, frames: Floats) -> bool:
    """Most of a face is above its mouth; the lower lip moves most; failing both, Y or Z is up."""
    local = ring.local(frames)
    heights = local[0, :, 1]
    if np.abs(heights).max() > 1.5 * NEAR:
        return bool(heights.max() > -heights.min())
    upper, lower = local[:, ring.markers[2:], 1].std(axis=0).reshape(2, 3).sum(axis=1)
    if abs(upper - lower) > 0.05 * (upper + lower) + 1e-6:
        return bool(lower > upper)
    return bool(ring.axes[1, np.abs(ring.axes[1]).argmax()] > 0)

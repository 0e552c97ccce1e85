"""Choose the points of a Stack that a loft keeps, and the spans between them.

A *key* is a kept point. Each profile has one on every kept contour, and one at each rim of a void
or a cliff, so that the loft reaches as far as the scan does, and a chin overhangs its neck.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints
from mien.surfaces.loft.stack import Stack

Slopes: TypeAlias = Literal["null", "one-sided", "averaged"]

CLIFF = 8.0  # A steeper slope in a scan is a jump to another surface. Lips and lids are gentler.
# The slope of a key on the jaw's edge would throw a ledge out of the cheek. So a slope is held to
# a multiple of its gentler span's chord, and a little more, which leaves lips and nose tips round.
OVER_CHORD, FREE_SLOPE = 1.5, 0.7


@dataclass(frozen=True, eq=False)
class Spans:
    """Where each of S points lies between two keys of its profile.

    Attributes:
        rows: (2, S) the keys below and above. They are the same for a point that is a key.
        columns: (S,).
        lengths: (S, 1) from key to key along the trajectory.
        fractions: (S, 1) the paper's v.
    """

    rows: Ints
    columns: Ints
    lengths: Floats
    fractions: Floats

    def ends(self, values: Floats) -> Floats:
        """(2, S, 3) of (R, C, 3) values at the two keys."""
        return values[self.rows, self.columns]

    def end_slopes(self, slopes: Floats) -> Floats:
        """(2, S, 3) per unit of v, from the (2, R, C, 3) of `key_slopes`."""
        return slopes[[[0], [1]], self.rows, self.columns] * self.lengths


def choose_keys(stack: Stack, every: float) -> Bools:
    """(R, C) the keys, when one contour in `every` is kept."""
    rows = np.arange(len(stack.heights))
    kept = rows // every != (rows - 1) // every
    starts, ends = run_ends(stack)
    keys: Bools = (stack.present & kept[:, None]) | starts | ends
    return keys


def run_ends(stack: Stack) -> tuple[Bools, Bools]:
    """(R, C) the first and the last points of the runs of profile between voids and cliffs."""
    broken = np.isnan(_rises(stack)[..., 0])
    return stack.present & broken[:-1], stack.present & broken[1:]


def spans_at(stack: Stack, keys: Bools, heights: Floats, wanted: Bools) -> Spans:
    """The spans of the (H, C) `wanted` points at (H,) heights, none of which may be in a void."""
    at, columns = np.nonzero(wanted)
    below, above = _nearest_keys(keys)
    under = np.searchsorted(stack.heights, heights, "right") - 1
    over = np.searchsorted(stack.heights, heights, "left")
    rows = np.stack([below[under[at], columns], above[over[at], columns]])
    low, high = stack.heights[rows]
    fractions = (heights[at] - low) / np.where(high > low, high - low, 1)
    return Spans(rows, columns, (high - low)[:, None], fractions[:, None])


def key_slopes(stack: Stack, keys: Bools, kind: Slopes) -> Floats:
    """(2, R, C, 3) slopes on leaving each key and on arriving, from the contours next to it."""
    if kind == "null":
        return np.zeros((2, *stack.offsets.shape))
    gaps = np.diff(stack.heights, prepend=np.nan, append=np.nan)[:, None, None]
    rises = _rises(stack)
    sides = np.stack([rises[1:], rises[:-1]])
    if kind == "averaged":  # Each side is weighted by the other's gap, which suits a parabola.
        mean = (gaps[:-1] * sides[0] + gaps[1:] * sides[1]) / (gaps[:-1] + gaps[1:])
        sides = np.where(np.isnan(mean), sides, mean)
    sides = np.nan_to_num(sides)
    steepness = np.maximum(np.linalg.norm(sides, axis=3), FREE_SLOPE)
    limited: Floats = sides * np.minimum(_steepest(stack, keys) / steepness, 1)[..., None]
    return limited


def _rises(stack: Stack) -> Floats:
    """(R + 1, C, 3) slopes from each contour to the next; NaN at the ends, voids and cliffs."""
    gaps = np.diff(stack.heights, prepend=np.nan, append=np.nan)[:, None, None]
    rises: Floats = np.diff(stack.offsets, axis=0, prepend=np.nan, append=np.nan) / gaps
    if not stack.drawn:
        rises[np.linalg.norm(rises, axis=2) > CLIFF] = np.nan
    return rises


def _steepest(stack: Stack, keys: Bools) -> Floats:
    """(R, C) the greatest slope that each key may have."""
    columns, rows = np.nonzero(keys.T)
    joined = (columns[1:] == columns[:-1]) & stack.present[rows[1:] - 1, columns[1:]]
    rises = np.linalg.norm(np.diff(stack.offsets[rows, columns], axis=0), axis=1)
    chords = np.full(len(rows) + 1, np.inf)
    chords[1:-1][joined] = rises[joined] / np.diff(stack.heights[rows])[joined]
    steepest = np.full(keys.shape, np.inf)
    steepest[rows, columns] = FREE_SLOPE + OVER_CHORD * np.minimum(chords[:-1], chords[1:])
    return steepest


def _nearest_keys(keys: Bools) -> tuple[Ints, Ints]:
    """(R, C) the row of the nearest key at or below each point, and at or above it."""
    rows = np.arange(len(keys))[:, None]
    below = np.maximum.accumulate(np.where(keys, rows, 0))
    return below, np.minimum.accumulate(np.where(keys, rows, len(keys) - 1)[::-1])[::-1]

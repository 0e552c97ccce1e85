"""The homotopy loft of a Stack, and the least-squares choice of its blend's n."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from mien.compute.arrays import Bools, Floats, Ints
from mien.geometry.curves.homotopy import Homotopy, smooth_blend
from mien.surfaces.loft.spans import Slopes, Spans, choose_keys, key_slopes, spans_at
from mien.surfaces.loft.stack import Stack

LOG_BIASES = np.linspace(-3.5, 3.5, 29)  # Of 1 + n. Further out, a span turns into a step.
SHARING = 0.6  # Profiles within about this many share their errors, or noise would comb the skin.
PULL = 0.004  # Towards n = 0, in span lengths for each unit of the logarithm. It settles flat skin.


@dataclass(frozen=True, eq=False)
class Loft:
    """A surface through some of a stack's contours.

    Attributes:
        stack: All the contours.
        every: One contour in this many is kept.
        keys: (R, C) the kept points.
        slopes: (2, R, C, 3) as `key_slopes` gives them.
        biases: (bands, C) the n of each profile from one kept contour to the next.
    """

    stack: Stack
    every: int
    keys: Bools
    slopes: Floats
    biases: Floats

    def offsets(self, spans: Spans) -> Floats:
        """(S, 3) from the trajectory to the surface."""
        way = Homotopy(self.biases[self.bands(spans), spans.columns, None])
        return way.between(
            spans.ends(self.stack.offsets), spans.end_slopes(self.slopes), spans.fractions
        )

    def bands(self, spans: Spans) -> Ints:
        """(S,) the row of `biases` for each point."""
        bands: Ints = spans.rows[0] // self.every
        return bands


def loft_stack(stack: Stack, every: int, slopes: Slopes, n: float | None) -> Loft:
    """The loft through one contour in `every`. An `n` of None is fitted to the contours between."""
    keys = choose_keys(stack, every)
    biases = np.full(((len(keys) - 1) // every + 1, keys.shape[1]), n or 0.0)
    loft = Loft(stack, every, keys, key_slopes(stack, keys, slopes), biases)
    return loft if n is not None else replace(loft, biases=_fitted_biases(loft))


def _fitted_biases(loft: Loft) -> Floats:
    """The error is not convex in n, so a range is tried, and a parabola refines the best."""
    costs = _costs(loft)
    mode = "wrap" if loft.stack.closed else "nearest"
    costs = ndimage.gaussian_filter1d(costs, SHARING, axis=2, mode=mode)
    length = loft.every * np.diff(loft.stack.heights).mean()
    costs += loft.every * (PULL * length * LOG_BIASES[:, None, None]) ** 2
    best = costs[1:-1].argmin(axis=0) + 1
    before, least, after = (np.take_along_axis(costs, best[None] + s, 0)[0] for s in (-1, 0, 1))
    bend = np.maximum(before - 2 * least + after, np.abs(before - after) / 2)
    refined = best + (before - after) / (2 * bend)
    biases: Floats = np.expm1(np.interp(refined, np.arange(len(LOG_BIASES)), LOG_BIASES))
    return biases


def _costs(loft: Loft) -> Floats:
    """(tried, bands, C) sums of squared errors, less a part that no n changes."""
    stack, dropped = loft.stack, loft.stack.measured & ~loft.keys
    spans = spans_at(stack, loft.keys, stack.heights, dropped)
    first, second = Homotopy().scaled(
        spans.ends(stack.offsets), spans.end_slopes(loft.slopes), spans.fractions
    )
    way = second - first
    square, cross = (way**2).sum(axis=1), (way * (first - stack.offsets[dropped])).sum(axis=1)
    cells = np.ravel_multi_index((loft.bands(spans), spans.columns), loft.biases.shape)
    blends = (smooth_blend(spans.fractions[:, 0], bias) for bias in np.expm1(LOG_BIASES))
    sums = [np.bincount(cells, b * (b * square + 2 * cross), loft.biases.size) for b in blends]
    return np.array(sums, float).reshape(-1, *loft.biases.shape)

"""Markers on a face over time, in the recorder's own unit and frame."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError

FEWEST_MARKERS = 8  # One ring round the lips.
MOST_MARKERS = 256  # Matching by position takes time as the cube of the count.
LARGEST_COORDINATE = 1e9


@dataclass(frozen=True, eq=False)
class Track:
    """A take of M markers in K frames.

    Attributes:
        names: Of the markers.
        times: (K,) rising seconds from 0.
        points: (K, M, 2 or 3), NaN where a marker was not seen. Each is seen at least once.
        warnings: What the reader had to assume or leave out.
    """

    names: tuple[str, ...]
    times: Floats
    points: Floats
    warnings: tuple[str, ...] = ()


def check_count(count: int) -> None:
    """Refuse too few markers for a mouth, or too many to match."""
    if not FEWEST_MARKERS <= count <= MOST_MARKERS:
        raise InputError(
            f"there are {count} markers. Give {FEWEST_MARKERS} round the lips at least, "
            f"and {MOST_MARKERS} in all at most."
        )


def bridged(times: Floats, points: Floats) -> Floats:
    """(K, M, D) points with straight lines over their gaps, held before and after."""
    whole = points.copy()
    for marker in np.flatnonzero(np.isnan(points).any(axis=(0, 2))):
        seen = ~np.isnan(points[:, marker]).any(axis=1)
        for axis, values in enumerate(points[seen, marker].T):
            whole[:, marker, axis] = np.interp(times, times[seen], values)
    return whole

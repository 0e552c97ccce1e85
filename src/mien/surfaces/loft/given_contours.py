"""A Stack of contours that were given point by point."""

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.geometry.curves.contour_matching import contour_normals, match_contours, without_repeats
from mien.surfaces.loft.stack import Stack

CLOSING_GAP = 1.5  # In longest edges. It closes a right triangle, but no shallow arc of three.
PARALLEL = 1e-3  # How far a contour may leave its level, as a share of the whole's size.
COINCIDENT = 1e-6  # Likewise, how near two contours are when they are the same.


def stack_contours(contours: list[Floats], closed: bool | None = None) -> Stack:
    """Match (N, 3) contours. Unless told, they are closed if the ends of most nearly meet.

    Raises:
        InputError: Two contours in a row are the same.
    """
    curves = [contour for contour in contours if np.ptp(contour, axis=0).any()]
    if closed is None:
        closed = 2 * sum(map(_looks_closed, curves)) >= len(curves)
    points = match_contours(contours, closed)
    size = np.ptp(points, axis=(0, 1)).max()
    chords = np.linalg.norm(np.diff(points, axis=0), axis=2).mean(axis=1)
    if chords.min() <= COINCIDENT * size:
        first = chords.argmin() + 1
        raise InputError(f"contours {first} and {first + 1} are the same. Delete one of them.")
    normal = contour_normals(curves)[0]
    levels = points @ normal
    level = np.ptp(levels, axis=1).max() < PARALLEL * size
    rises = np.diff(levels.mean(axis=1))
    if level and (rises.min() > 0 or rises.max() < 0):
        gaps = np.abs(rises)
        centres = points[0].mean(axis=0) + np.r_[0, rises.cumsum()][:, None] * normal
    elif level:  # As up a cup and down inside it, where a curved trajectory would overshoot.
        gaps, centres = chords, np.tile(points.mean(axis=(0, 1)), (len(points), 1))
    else:
        gaps, centres = chords, points.mean(axis=1)
    warnings: tuple[str, ...] = ()
    if level and rises.min() < -PARALLEL * size and rises.max() > PARALLEL * size:
        warnings = ("The contours go back and forth. If that is not meant, number them in order.",)
    heights, everywhere = np.r_[0, gaps.cumsum()], np.ones(levels.shape, bool)
    offsets = points - centres[:, None]
    return Stack(heights, centres, offsets, everywhere, closed, "contours", warnings=warnings)


def _looks_closed(contour: Floats) -> bool:
    contour = without_repeats(contour, closed=False)
    longest = np.linalg.norm(np.diff(contour, axis=0), axis=1).max()
    gap = np.linalg.norm(contour[-1] - contour[0])
    return bool(len(contour) > 2 and gap <= CLOSING_GAP * longest)

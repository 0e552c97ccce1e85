"""Clip line segments to a convex polyhedron (Cyrus and Beck 1978, as in Kolingerová 1994)."""

import numpy as np

from mien.compute.arrays import Floats


def clip_segments(segments: Floats, planes: Floats) -> Floats:
    """(K, 2, 3) the parts of (S, 2, 3) segments that lie inside, in their order and direction.

    Args:
        segments: The start and end of each.
        planes: (P, 4) rows (a, b, c, d), with a x + b y + c z + d ≥ 0 inside.
    """
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    height, climb = start @ planes[:, :3].T + planes[:, 3], step @ planes[:, :3].T
    crossing = -height / np.where(climb == 0, 1, climb)
    enters = np.where(climb > 0, crossing, 0).max(axis=1, initial=0)
    leaves = np.where(climb < 0, crossing, 1).min(axis=1, initial=1)
    kept = (enters <= leaves) & ~((climb == 0) & (height < 0)).any(axis=1)
    fractions = np.stack([enters, leaves], axis=1)[kept]
    clipped: Floats = start[kept, None] + fractions[..., None] * step[kept, None]
    return clipped

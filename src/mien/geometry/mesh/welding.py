"""Join points that coincide."""

import numpy as np

from mien.compute.arrays import Floats, Ints

HASH_FACTORS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64)


def weld(points: Floats) -> tuple[Floats, Ints]:
    """(M, 3) the places that differ in single precision, and (N,) each point's among them."""
    points = np.add(points, 0, dtype=np.float32, order="C")  # Adding turns -0 into 0.
    # Sorting one hash is several times faster than sorting rows. A collision only leaves a seam.
    order = np.argsort(points.view(np.uint32) @ HASH_FACTORS)
    points = points[order]
    first = np.ones(len(points), bool)
    first[1:] = (points[1:] != points[:-1]).any(axis=1)
    places = np.empty(len(points), np.int32)
    places[order] = np.cumsum(first) - 1
    return points[first], places

"""Estimate the axis along which to slice an object that is no head."""

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import ROBUST_ROUNDS, principal_axes, robust_weights

# A thing was turned on a wheel if its median normal misses one line by less than this share of
# its size, which allows for a scanner's noise but not for a box or a hand.
TURNED = 0.04
LEAST_FAN = 0.02  # Normals that span less than this across an axis leave its place undecided.


def own_axis(cloud: Surfels) -> tuple[Floats, Floats]:
    """A point and a unit direction: the axis of revolution if there is one, or else the longest."""
    centre = cloud.points.mean(axis=0)
    size = np.sqrt(((cloud.points - centre) ** 2).sum(axis=1).mean())
    if turned := _axis_of_revolution((cloud.points - centre) / size, cloud.normals):
        return centre + size * turned[0], turned[1]
    return centre, principal_axes(cloud.points)[0]


def _axis_of_revolution(points: Floats, normals: Floats) -> tuple[Floats, Floats] | None:
    """The line that all normals meet (Pottmann and Randrup 1998). Handles are outvoted."""
    moments = np.cross(points, normals)
    weights: Floats = np.ones(len(points))
    for _ in range(ROBUST_ROUNDS):
        root = np.sqrt(weights)[:, None]
        explained = np.linalg.lstsq(root * normals, root * moments, rcond=LEAST_FAN)[0]
        rest = moments - normals @ explained
        direction = np.linalg.eigh(rest.T * weights @ rest)[1][:, 0]
        misses = np.abs(rest @ direction)
        weights = robust_weights(misses, 3 * float(np.median(misses)) + 1e-12)
    point = np.cross(direction, -explained @ direction)
    sideways = np.median(np.linalg.norm(np.cross(normals, direction), axis=1))
    turned = np.median(misses) < TURNED * sideways and np.linalg.norm(point) < 2
    return (point, direction) if turned else None

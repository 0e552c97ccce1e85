"""Space warp by Gaussian-process regression, for what the morphable model misses.

It takes the head on to the observations and the measured points.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from mien.compute.arrays import Floats
from mien.fitting.photos.bundle_adjustment import robust_precisions
from mien.fitting.photos.observations import MIRROR, MM, Observations
from mien.geometry.pinhole import Pinhole, triangulate
from mien.template.ibug import RIGHT_TWINS, landmarks_on

# The width and the deviation of what the shape space misses: broad forms, features and creases.
DEPARTURES = ((28 * MM, 0.8 * MM), (11 * MM, 0.8 * MM), (4.5 * MM, 0.55 * MM))
POINT_ERROR = 0.25 * MM


def gp_warp(control: Floats, cameras: Sequence[Pinhole], seen: Sequence[Observations]) -> Floats:
    """Warp (N, 3) control vertices by the likeliest smooth field that meets the observations."""
    views = list(zip(cameras, seen, strict=True))
    gaps = np.concatenate([observations.gaps(camera, control) for camera, observations in views])
    pulls = np.vstack([observations.pulls(camera, control) for camera, observations in views])
    every = Observations.joined(seen)
    return _warped(
        control, every.places @ control, pulls, gaps, 1 / robust_precisions(gaps, every.errors)
    )


def measure_points(control: Floats, cameras: Sequence[Pinhole], pairs: Floats) -> Floats:
    """Triangulate (2, 68, 2) places to (68, 3) points as Parke did; NaN for the other landmarks.

    A coordinate that neither view shows is the model's. A point that was measured on one half of
    the face alone is mirrored to the other.
    """
    guesses, given = landmarks_on(control), np.asarray(np.isfinite(pairs).any(axis=(0, 2)))
    points = np.where(given[:, None], triangulate(cameras, pairs, guesses), np.nan)
    twin = np.arange(len(points))
    left, right = np.array(list(RIGHT_TWINS.items())).T
    twin[left], twin[right] = right, left
    return np.where(given[:, None], points, points[twin] * MIRROR)


def through_points(control: Floats, points: Floats) -> Floats:
    """(N, 3) control vertices whose landmarks are at the (68, 3) points that are not NaN."""
    given = np.isfinite(points[:, 0])
    own = landmarks_on(control)[given]
    gaps, pulls = (points[given] - own).ravel(), np.tile(np.eye(3), (len(own), 1))
    return _warped(control, own.repeat(3, axis=0), pulls, gaps, np.full(len(gaps), POINT_ERROR**2))


def _warped(
    control: Floats, points: Floats, pulls: Floats, gaps: Floats, variances: Floats
) -> Floats:
    """Gaussian-process regression of a displacement, from its M components along `pulls`."""
    covariance = _covariance(points, points) * (pulls @ pulls.T) + np.diag(variances)
    forces = solve(covariance, gaps, assume_a="pos")[:, None] * pulls
    return np.asarray(control + _covariance(control, points) @ forces)


def _covariance(first: Floats, second: Floats) -> Floats:
    squares = cdist(first, second, "sqeuclidean").astype(np.float32)
    # Denormal numbers are slow, so the exponent is cut off.
    bells = (
        size**2 * np.exp(np.maximum(squares / (-2 * width**2), -30)) for width, size in DEPARTURES
    )
    return np.asarray(sum(bells), float)

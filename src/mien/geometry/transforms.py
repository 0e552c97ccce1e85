"""Similarity transforms (rotation, uniform scale, translation): 4×4 matrices on column vectors."""

import numpy as np

from mien.compute.arrays import Floats

ROBUST_ROUNDS = 5  # Reweighting has settled by then, even with a third of the pairs wrong.


def similarity(rotation: Floats, scale: float = 1.0, origin: Floats | None = None) -> Floats:
    """The map that takes `origin` to zero, and then turns and scales."""
    matrix = np.eye(4)
    matrix[:3, :3] = scale * rotation
    if origin is not None:
        matrix[:3, 3] = -matrix[:3, :3] @ origin
    return matrix


def transform(points: Floats, matrix: Floats) -> Floats:
    """(..., 3) points under an affine map."""
    moved: Floats = points @ matrix[:3, :3].T + matrix[:3, 3]
    return moved


def scale_of(matrix: Floats) -> float:
    return float(np.cbrt(np.linalg.det(matrix[:3, :3])))


def rotation_of(matrix: Floats) -> Floats:
    return matrix[:3, :3] / scale_of(matrix)


def quaternion_matrix(quaternion: Floats) -> Floats:
    """The (3, 3) rotation of a unit quaternion whose scalar part is last."""
    cross = np.cross(np.eye(3), quaternion[:3])
    matrix: Floats = np.eye(3) + 2 * (quaternion[3] * cross + cross @ cross)
    return matrix


def fit_similarity(source: Floats, target: Floats, weights: Floats | None = None) -> Floats:
    """The similarity that best takes (N, 3) `source` to `target`, never a mirror (Umeyama 1991)."""
    weights = np.ones(len(source)) if weights is None else weights
    weights = weights / weights.sum()
    start, end = weights @ source, weights @ target
    left, spread, right = np.linalg.svd((target - end).T * weights @ (source - start))
    signs = np.array([1, 1, np.sign(np.linalg.det(left @ right))])
    scale = spread @ signs / (weights @ ((source - start) ** 2).sum(axis=1))
    matrix = similarity(left * signs @ right, scale, start)
    matrix[:3, 3] += end
    return matrix


def fit_similarity_robustly(source: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Fit a similarity by iteratively reweighted least squares, which resists outliers.

    Also gives the (N,) distances that it leaves.
    """
    weights: Floats = np.ones(len(source))
    for _ in range(ROBUST_ROUNDS):
        matrix = fit_similarity(source, target, weights)
        distances = np.linalg.norm(transform(source, matrix) - target, axis=1)
        weights = robust_weights(distances, 3 * float(np.median(distances)) + 1e-12)
    return matrix, distances


def robust_weights(residuals: Floats, tolerance: Floats | float) -> Floats:
    """Geman–McClure weights: one at zero, a quarter at the tolerance, then soon nothing."""
    weights: Floats = 1 / (1 + (residuals / tolerance) ** 2) ** 2
    return weights


def principal_axes(points: Floats) -> Floats:
    """A rotation whose rows are the axes of (N, 3) points, longest first.

    Their signs follow the points' skew, so that they turn with the points.
    """
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1].T[:0:-1]
    axes = axes * np.where(((centred @ axes.T) ** 3).sum(axis=0) < 0, -1, 1)[:, None]
    return np.vstack([axes, np.cross(axes[0], axes[1])])


def facing(direction: Floats) -> Floats:
    """A rotation that takes a unit direction to +Z."""
    across = np.cross(np.eye(3)[np.argmin(np.abs(direction))], direction)
    across /= np.linalg.norm(across)
    return np.array([across, np.cross(direction, across), direction])


def sphere_directions(count: int) -> Floats:
    """(count, 3) unit vectors spread evenly, on a Fibonacci spiral."""
    heights = 1 - (2 * np.arange(count) + 1) / count
    angles, radii = np.arange(count) * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - heights**2)
    return np.stack([radii * np.cos(angles), radii * np.sin(angles), heights], axis=1)

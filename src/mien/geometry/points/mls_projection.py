"""Moving-least-squares (MLS) projection onto a point cloud's surface, along given normals."""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.compute.threads import in_slices
from mien.geometry.points.surfels import Surfels

LEAST_AGREEMENT = 0.1  # Cosine between normals, below which a point is on another sheet.
BATCH = 16_384  # Queries at a time, which bounds the memory that their neighbours take.


@dataclass(frozen=True, eq=False)
class Heights:
    """(N,) measurements, one for each query.

    Attributes:
        offsets: From the query to the surface, along its normal.
        support: From 0 to 1, how well points surround the query. It is 0 past a hole's edge.
        scatter: The points' deviation from the fitted surface.
    """

    offsets: Floats
    support: Floats
    scatter: Floats


def project_along_normals(
    cloud: Surfels, queries: Floats, normals: Floats, neighbours: int, reach: float
) -> Heights:
    """Fit a quadric through the nearest points within `reach`, in each query's tangent frame."""
    results = np.zeros((len(queries), 3))
    points, facing = np.ascontiguousarray(cloud.points), np.ascontiguousarray(cloud.normals)
    tree = cloud.tree

    def measure(share: slice) -> None:
        for start in range(share.start, share.stop, BATCH):
            part = slice(start, min(start + BATCH, share.stop))
            near = tree.nearest(queries[part], neighbours, reach, shared=False)[1]
            _fit_quadrics(points, facing, queries[part], normals[part], near, results[part])

    in_slices(measure, len(queries))
    return Heights(*results.T)


@kernel
def _fit_quadrics(
    points: Floats, facing: Floats, queries: Floats, normals: Floats, near: Ints, results: Floats
) -> None:
    most = near.shape[1]
    terms, heights, weights = np.ones((most, 6)), np.empty(most), np.empty(most)
    residuals, system = np.empty(most), np.empty((6, 7))
    for q in range(len(queries)):
        nx, ny, nz = normals[q, 0], normals[q, 1], normals[q, 2]
        # Duff et al. 2017: two tangents with no branch on the normal's direction.
        sign = 1.0 if nz >= 0 else -1.0
        a = -1 / (sign + nz)
        b = nx * ny * a
        count, width = 0, 0.0
        for p in near[q]:
            if p == len(points):
                break
            agreement = facing[p, 0] * nx + facing[p, 1] * ny + facing[p, 2] * nz
            if agreement > LEAST_AGREEMENT:
                x, y = points[p, 0] - queries[q, 0], points[p, 1] - queries[q, 1]
                z = points[p, 2] - queries[q, 2]
                u = (1 + sign * nx * nx * a) * x + sign * b * y - sign * nx * z
                v = b * x + (sign + ny * ny * a) * y - ny * z
                terms[count, 1], terms[count, 2] = u, v
                heights[count], weights[count] = nx * x + ny * y + nz * z, agreement
                width = max(width, np.sqrt(u * u + v * v))
                count += 1
        if count < 4 or width == 0:
            continue
        total, mean_u, mean_v, spread = 0.0, 0.0, 0.0, 0.0
        for i in range(count):
            u, v = terms[i, 1] / width, terms[i, 2] / width
            terms[i, 1], terms[i, 2] = u, v
            terms[i, 3], terms[i, 4], terms[i, 5] = u * u, u * v, v * v
            weights[i] *= 1.1 - u * u - v * v
            total += weights[i]
            mean_u, mean_v = mean_u + weights[i] * u, mean_v + weights[i] * v
            spread += weights[i] * (u * u + v * v)
        scatter = _robust_quadric(terms[:count], heights, weights, residuals, system)
        # Where the points all lie to one side, their mean is as far out as they are.
        lopsided = (mean_u * mean_u + mean_v * mean_v) / (total * spread)
        results[q, 0], results[q, 2] = system[0, 6], scatter
        results[q, 1] = min(max((0.65 - lopsided) / 0.35, 0.0), 1.0) * min(count / 8, 1.0)


@kernel
def _robust_quadric(
    terms: Floats, heights: Floats, weights: Floats, residuals: Floats, system: Floats
) -> float:
    """Leave six coefficients in the system's last column, and return the points' scatter."""
    scatter = 0.0
    for again in range(3):
        for row in range(6):
            for column in range(7):
                system[row, column] = 0.0
        total = 0.0
        for i in range(len(terms)):
            weight = weights[i]
            if again:
                weight /= (1 + (residuals[i] / (3 * scatter + 1e-12)) ** 2) ** 2
            total += weight
            for row in range(6):
                system[row, 6] += weight * terms[i, row] * heights[i]
                for column in range(6):
                    system[row, column] += weight * terms[i, row] * terms[i, column]
        for row in range(1, 6):  # A little damping makes few or collinear points give a plane.
            system[row, row] += total * (1e-3 if row < 3 else 2e-3)
        for pivot in range(6):  # Gauss–Jordan; positive definite, so no pivoting.
            for row in range(6):
                if row != pivot:
                    ratio = system[row, pivot] / system[pivot, pivot]
                    for column in range(pivot, 7):
                        system[row, column] -= ratio * system[pivot, column]
        for row in range(6):
            system[row, 6] /= system[row, row]
        scatter = 0.0
        for i in range(len(terms)):
            residuals[i] = heights[i]
            for row in range(6):
                residuals[i] -= terms[i, row] * system[row, 6]
            scatter += abs(residuals[i]) / len(terms)
    return scatter

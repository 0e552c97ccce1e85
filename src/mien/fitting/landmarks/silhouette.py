"""Align the template by silhouettes, where the detector finds nothing (Jeong et al. 2002, 4.1).

The difference of two heads is the count of pixels that only one of them covers, in three views,
with the neck and the back of the head clipped away. Powell's method minimises it. The paper knows
roughly which way its scans face; here the search starts from every pitch about the cloud's axis
of symmetry.
"""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter

import numpy as np
from scipy import ndimage
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.sampling import Ball
from mien.geometry.points.surfels import Surfels, sample_triangles
from mien.geometry.transforms import (
    fit_similarity,
    principal_axes,
    robust_weights,
    scale_of,
    similarity,
    transform,
)
from mien.template import load_template

HALF_FIELD, SIZE = 0.16, 48
SAMPLES = 3_000
NECK_PLANE, BACK_PLANE = -0.09, -0.045  # Y and Z in head space.
SKULL_RADIUS = 0.075
PITCHES = 18
DESCENTS = 5  # From this many of the best starts.
STEPS = np.repeat([0.15, 0.012, 0.08], [3, 3, 1])  # Powell's first: radians, metres, log of scale.
EVALUATIONS = 250
GLANCE_ROUNDS, SETTLING_ROUNDS = 5, 15
LARGEST_MISFIT = 0.0035  # The template's face lies 1.5 to 3 mm from a person's, on average.


def align_silhouettes(cloud: Surfels, skull: Ball) -> Iterator[Floats]:
    """Similarities that might take a head, with a skull about that ball, to head space."""
    points = cloud.thinned(SAMPLES).points
    starts = sorted(_starts(cloud, skull), key=lambda start: difference(transform(points, start)))
    descended = [_descend(points, start) for start in starts[:DESCENTS]]
    # A single view has the wrong outline from the side, so the plain starts compete too.
    glanced = [_settle(cloud, start, GLANCE_ROUNDS) for start in starts]
    nearest = [matrix for matrix, _ in sorted(glanced, key=itemgetter(1))[:DESCENTS]]
    settled = (_settle(cloud, matrix, SETTLING_ROUNDS) for matrix in descended + nearest)
    matrix, misfit = min(settled, key=itemgetter(1))
    if misfit < LARGEST_MISFIT:
        yield matrix


def difference(points: Floats) -> int:
    """Pixels of three views that just one of the template and these (N, 3) points covers."""
    return int((_silhouettes(points) ^ _template_silhouettes()).sum())


def _silhouettes(points: Floats) -> Bools:
    kept = points[(points[:, 1] > NECK_PLANE) & (points[:, 2] > BACK_PLANE)]
    x, y, z = np.clip((kept.T / HALF_FIELD + 1) * SIZE / 2, 0, SIZE - 1).astype(int)
    views = np.zeros((3, SIZE, SIZE), bool)
    views[0, x, y] = views[1, y, z] = views[2, z, x] = True
    grown = views.copy()  # Larger points close the gaps between sparse ones.
    grown[:, 1:] |= views[:, :-1]
    grown[:, :, 1:] |= grown[:, :, :-1]
    return grown


@cache
def _template_points() -> Floats:
    proxy = ProxyMesh(load_template().vertices)
    return sample_triangles(proxy.vertices, proxy.triangles, 4 * SAMPLES)[0].points


@cache
def _template_silhouettes() -> Bools:
    views = _silhouettes(_template_points())
    return np.array([ndimage.binary_fill_holes(view) for view in views])


def _starts(cloud: Surfels, skull: Ball) -> Iterator[Floats]:
    points = cloud.thinned(SAMPLES).points
    axes, offsets = principal_axes(points), points - points.mean(axis=0)
    mirrored = [points - 2 * np.outer(offsets @ axis, axis) for axis in axes]
    across = int(np.argmin([cloud.nearest(twin)[0].mean() for twin in mirrored]))
    for yaw in (0, 180):
        for pitch in np.arange(PITCHES) * 360 / PITCHES:
            turn = Rotation.from_euler("yx", [yaw, pitch], degrees=True).as_matrix()
            rotation = turn @ np.roll(axes, -across, axis=0)
            yield _boxed(points, similarity(rotation, SKULL_RADIUS / skull.radius, skull.centre))


def _boxed(points: Floats, start: Floats) -> Floats:
    """The start, scaled and moved so that its head's box is the template's, neck and back aside."""
    own, wanted = _box(transform(points, start)), _box(_template_points())
    scale = float(np.clip(wanted[0] / own[0], 0.7, 1.4))
    matrix = similarity(np.eye(3), scale, own[1:])
    matrix[:3, 3] += wanted[1:]
    return np.asarray(matrix @ start)


def _box(points: Floats) -> Floats:
    """The width of a head's upper part, its middle in X, its top and its front."""
    top = np.quantile(points[:, 1], 0.995)
    left, right = np.quantile(points[points[:, 1] > top - 0.07, 0], [0.01, 0.99])
    front = np.quantile(points[points[:, 1] > top - 0.19, 2], 0.995)
    return np.array([max(right - left, 1e-6), (left + right) / 2, top, front])


def _descend(points: Floats, start: Floats) -> Floats:
    def placed(steps: Floats) -> Floats:
        change = steps * STEPS
        matrix = similarity(
            Rotation.from_rotvec(change[:3]).as_matrix(), np.exp(change[6].clip(-1, 1))
        )
        matrix[:3, 3] = change[3:6]
        moved: Floats = matrix @ start
        return moved

    def cost(steps: Floats) -> int:
        return difference(transform(points, placed(steps)))

    options = {"maxfev": EVALUATIONS, "xtol": 0.01, "ftol": 0.01}
    return placed(minimize(cost, np.zeros(len(STEPS)), method="Powell", options=options).x)


def _settle(cloud: Surfels, matrix: Floats, rounds: int) -> tuple[Floats, float]:
    """Slide the template's face onto the cloud. Silhouettes alone hardly tell front from back."""
    face = load_template().vertices[region("face") > 0.9][::5]
    for _ in range(rounds):
        found = cloud[cloud.nearest(transform(face, np.linalg.inv(matrix)))[1]]
        distances = np.linalg.norm(transform(found.points, matrix) - face, axis=1)
        if np.ptp(found.points, axis=0).max() == 0:
            return matrix, np.inf
        matrix = fit_similarity(found.points, face, robust_weights(distances, 0.02))
    spacing = scale_of(matrix) * np.median(found.radii) / 3  # Which a sparse cloud adds to them.
    return matrix, float(np.sqrt(max(distances.mean() ** 2 - spacing**2, 0)))

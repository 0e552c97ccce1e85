"""Bundle adjustment: minimise reprojection error over cameras, identity and expression.

It takes Gauss–Newton steps.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import lsq_linear

from mien.compute.arrays import Floats
from mien.fitting.core.bounds import Bounds
from mien.fitting.photos.observations import MM, Observations, at_landmarks, sees_profile
from mien.fitting.photos.views import Shot
from mien.fitting.registration.morphable_model import EXPRESSIONS, ModelParams
from mien.geometry.pinhole import Pinhole
from mien.geometry.transforms import robust_weights
from mien.template import load_template

USUAL_DISTANCE = 1.3  # Of a camera that recorded no focal length.
NEAREST = 0.28  # A focal length that puts the camera closer is that of a picture since cropped.
# The detector's keypoints on the template: the eyes, the nose, the mouth and the ears.
KEYPOINTS = MM * np.array(
    [(-31, 27, 88), (31, 27, 88), (0, -6, 122), (0, -41, 104), (-72, 10, 10), (72, 10, 10)]
)
FRONT = np.eye(3)
LEFT = np.array([(0.0, 0, -1), (0, 1, 0), (1, 0, 0)])
RIGHT = LEFT * [[-1], [1], [-1]]
# Radians by which a view is expected to miss its axis. A profile hardly shows by how much it
# does, so it is taken to be nearly true.
FRONT_SWAY, SIDE_SWAY = 0.2, 0.015
EXPRESSION_SPREAD = 0.4
OUTLYING = 5.0  # Deviations at which an observation keeps a quarter of its weight.
NEAR_MISS = 8 * MM  # Within this, it is rather the model that is not there yet.
NUDGE = 1e-6


def first_camera(shot: Shot, profile: bool) -> Pinhole:
    """A camera squarely in front of or beside the template that shows it where the face is."""
    if shot.placed_by_points or shot.face is None:
        points = at_landmarks(shot.measured) @ load_template().vertices
        choices = (LEFT, RIGHT) if profile else (FRONT,)
        places = shot.given[shot.measured]
        cameras = [_aimed(shot, axes, points, places) for axes in choices]
        return min(cameras, key=lambda camera: np.square(camera.project(points) - places).sum())
    if not profile:
        return _aimed(shot, FRONT, KEYPOINTS, shot.face.keypoints)
    axes, near = (LEFT, [1, 2, 3, 5]) if shot.face.yaw > 0 else (RIGHT, [0, 2, 3, 4])
    return _aimed(shot, axes, KEYPOINTS[near], shot.face.keypoints[near])


def bundle_adjust(
    shape: ModelParams,
    cameras: Sequence[Pinhole],
    seen: Sequence[Observations],
    shading: Sequence[tuple[Floats, Floats]],
    bounds: Bounds,
) -> tuple[ModelParams, list[Pinhole]]:
    """One Gauss–Newton step of the identity, the expression and both cameras together."""
    control, modes = shape.proxy.control, _modes()
    state, first = np.append(shape.identity, shape.weights), 6 * len(cameras)
    prior = np.repeat([1, EXPRESSION_SPREAD**-2], [len(shape.identity), len(shape.weights)])
    matrix = np.diag(np.append(np.zeros(first), prior))
    right = np.append(np.zeros(first), -prior * state)
    for index, (camera, observations) in enumerate(zip(cameras, seen, strict=True)):
        own, gaps, weights = _camera_rows(camera, observations, control)
        moves = (observations.places @ modes).reshape(len(observations.errors), 3, len(state))
        rows = np.zeros((len(gaps), len(right)))
        rows[:, 6 * index : 6 * index + 6] = own
        rows[: len(moves), first:] = np.einsum(
            "md,mdk->mk", observations.pulls(camera, control), moves
        )
        matrix += rows.T * weights @ rows
        right += rows.T @ (weights * gaps)
    of_identity = slice(first, first + len(shape.identity))
    for block, pull in shading:
        matrix[of_identity, of_identity] += block
        right[of_identity] += pull
    limits = np.array([bounds.get(name, (0, 0)) for name in EXPRESSIONS]).T - shape.weights
    step = _bounded(matrix, right, limits[0] - 1e-9, limits[1])
    identity, expression = np.split(state + step[first:], [len(shape.identity)])
    moved = [camera.moved(step[6 * at : 6 * at + 6]) for at, camera in enumerate(cameras)]
    return replace(shape, identity=identity, weights=expression.clip(0, 1)), moved


def refine_camera(camera: Pinhole, observations: Observations, control: Floats) -> Pinhole:
    """One Gauss–Newton step of a camera alone."""
    rows, gaps, weights = _camera_rows(camera, observations, control)
    return camera.moved(np.linalg.solve(rows.T * weights @ rows, rows.T @ (weights * gaps)))


def robust_precisions(gaps: Floats, errors: Floats) -> Floats:
    """(M,) robust inverse variances: less for outliers, which miss by far more than the rest."""
    typical = float(np.median(np.abs(gaps) / errors)) if len(gaps) else 0.0
    tolerances = np.maximum(OUTLYING * max(typical, 1) * errors, NEAR_MISS)
    return robust_weights(gaps, tolerances) / errors**2


def _aimed(shot: Shot, axes: Floats, points: Floats, places: Floats) -> Pinhole:
    """Match (M, 3) points to (M, 2) places by a similarity in the picture, as complex numbers."""
    flat, seen = points @ axes[:2].T @ (1, 1j), places @ (1, -1j)
    turn, shift = np.linalg.lstsq(np.column_stack([flat, np.ones(len(flat))]), seen)[0]
    scale, roll, place = abs(turn), np.angle(turn), np.array([shift.real, -shift.imag])
    focal, centre = shot.photograph.focal, shot.photograph.size / 2
    # The points lie nearer the lens than the head's middle does, and so look larger.
    ahead = float(np.mean(points @ axes[2]))
    if focal is None or focal / scale + ahead < NEAREST:
        focal, centre = scale * (USUAL_DISTANCE - ahead), place
    origin = np.append((place - centre) * (1, -1) / scale, -focal / scale - ahead)
    return Pinhole(axes, origin, focal, centre).moved(np.array([0, 0, roll, 0, 0, 0]))


def _camera_rows(
    camera: Pinhole, observations: Observations, control: Floats
) -> tuple[Floats, Floats, Floats]:
    """(M + 8, 6) derivatives by a camera's step, and the gaps and weights of those rows.

    After the observations come two rows for the camera's sway, and six that damp its step.
    """
    axis = 0 if sees_profile(camera) else 2

    def gaps_of(moved: Pinhole) -> Floats:
        sway = np.delete(moved.position, axis) / np.linalg.norm(moved.origin)
        return np.append(observations.gaps(moved, control) * moved.scale / camera.scale, sway)

    gaps = gaps_of(camera)
    rows = np.column_stack([gaps - gaps_of(camera.moved(step)) for step in NUDGE * np.eye(6)])
    sway = FRONT_SWAY if axis else SIDE_SWAY
    weights = [
        robust_precisions(gaps[:-2], observations.errors),
        np.full(2, sway**-2),
        np.full(6, 100.0),
    ]
    return (
        np.vstack([rows / NUDGE, np.eye(6)]),
        np.append(gaps, np.zeros(6)),
        np.concatenate(weights),
    )


def _bounded(matrix: Floats, right: Floats, low: Floats, high: Floats) -> Floats:
    """Minimise a convex quadratic whose last unknowns are bounded."""
    upper, free = cholesky(matrix), np.full(len(right) - len(low), np.inf)
    target = solve_triangular(upper, right, trans="T")
    limits = (np.append(-free, low), np.append(free, high))
    return np.asarray(lsq_linear(upper, target, limits, "bvls").x)


@cache
def _modes() -> Floats:
    """(N, 3 K) the modes of identity and then the expressions, by vertex."""
    template = load_template()
    modes = np.concatenate([template.modes, [template.shapes[name] for name in EXPRESSIONS]])
    return np.ascontiguousarray(modes.transpose(1, 2, 0), float).reshape(len(template.vertices), -1)

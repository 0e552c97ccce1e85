"""The morphable model (3DMM): fit pose, identity and expression by bounded Gauss–Newton steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import lsq_linear
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Floats
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.correspondences import choose_samples, two_way_terms
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.settings import MODEL_FIT_POINTS, MODEL_FIT_SAMPLES
from mien.fitting.landmarks.constraints import Constraints
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.transforms import similarity
from mien.template import load_template

# What people do in front of a scanner. The other shapes would only stand in for identity.
EXPRESSIONS = (
    *("eyeBlinkLeft", "eyeBlinkRight", "mouthSmileLeft", "mouthSmileRight", "jawOpen"),
    *("mouthUpperUpLeft", "mouthUpperUpRight", "mouthLowerDownLeft", "mouthLowerDownRight"),
)
IDENTITY_COST = 0.002**2  # Of one standard deviation, as a squared distance at one vertex.
EXPRESSION_COST = 0.004**2  # Of a full shape. It is linear, so that unused shapes stay at zero.
BEYOND_FACE = 0.3  # The weight of neck and scalp, which may be hair or cloth.
ON_EAR = 0.1  # Its many vertices, far from their places as yet, would press an ear flat.
OVER_SKULL = 0.05  # And of scan outside the scalp: hair lies on a skull, never in it.


@dataclass(frozen=True, eq=False)
class ModelParams:
    """The morphable model's parameters, and the similarity that aligns the scan to it.

    Attributes:
        motion: The similarity that takes the scan's cloud to this head.
        identity: (K,) in standard deviations.
        weights: One for each of EXPRESSIONS.
    """

    motion: Floats
    identity: Floats
    weights: Floats

    @classmethod
    def average(cls) -> Self:
        return cls(np.eye(4), np.zeros(len(load_template().modes)), np.zeros(len(EXPRESSIONS)))

    @property
    def expression(self) -> dict[str, float]:
        return {n: float(w) for n, w in zip(EXPRESSIONS, self.weights, strict=True) if w > 1e-3}

    @cached_property
    def proxy(self) -> ProxyMesh:
        amounts = np.append(self.identity, self.weights).astype(np.float32)
        offsets = np.dot(_modes().reshape(-1, len(amounts)), amounts).reshape(-1, 3)
        return ProxyMesh(load_template().vertices + offsets)


def fit_shape(
    shape: ModelParams,
    cloud: Surfels,
    constraints: Sequence[Constraints],
    tolerances: Sequence[float],
    bounds: Bounds,
    data_weight: Floats | None = None,
) -> ModelParams:
    """Refine the parameters by ICP: one step for each tolerance, with the weights within bounds.

    `data_weight` is (N,): the weight of the scan's surface about each vertex, if that is not one.
    """
    cloud, visibility = cloud.thinned(MODEL_FIT_POINTS), shape.proxy.visibility
    samples = choose_samples(shape.proxy, cloud.moved(shape.motion), MODEL_FIT_SAMPLES)
    samples = samples.moved(np.linalg.inv(shape.motion))
    for tolerance in tolerances:
        proxy, motion = shape.proxy, shape.motion
        surface = two_way_terms(
            proxy, cloud.moved(motion), samples.moved(motion), visibility, tolerance
        )
        if data_weight is not None:
            surface = surface.weighted(surface.places @ data_weight)
        pulls = [
            _trusted(surface),
            *(constraint.terms(proxy, motion) for constraint in constraints),
        ]
        shape = step_shape(shape, DistanceTerms.joined(pulls), bounds)
    return shape


def step_shape(shape: ModelParams, terms: DistanceTerms, bounds: Bounds) -> ModelParams:
    """One Gauss–Newton step, with fixed correspondences."""
    control, count = shape.proxy.control, len(shape.identity)
    modes = np.concatenate([motion_modes(control).transpose(1, 2, 0), _modes()], 2, dtype="f4")
    matrix, right = terms.in_basis(modes.transpose(2, 0, 1))
    matrix += np.diag(
        np.repeat([1e-9, IDENTITY_COST, EXPRESSION_COST], [7, count, len(EXPRESSIONS)])
    )
    right[7:] -= np.append(IDENTITY_COST * shape.identity, EXPRESSION_COST * (shape.weights + 1))
    low, high = np.array([bounds.get(name, (0, 0)) for name in EXPRESSIONS]).T - shape.weights
    step = _solve_with_bounded_tail(matrix, right, low - 1e-9, high)
    return replace(
        shape,
        motion=np.linalg.inv(motion_of(step[:7])) @ shape.motion,
        identity=shape.identity + step[7 : 7 + count],
        weights=np.clip(shape.weights + step[7 + count :], 0, 1),
    )


def motion_modes(control: Floats) -> Floats:
    """(7, N, 3) the three shifts, the three small turns and a small growth of (N, 3) vertices."""
    shifts = [np.broadcast_to(axis, control.shape) for axis in np.eye(3)]
    return np.array([*shifts, *(np.cross(axis, control) for axis in np.eye(3)), control])


def motion_of(step: Floats) -> Floats:
    """The similarity that a (7,) step along the `motion_modes` stands for."""
    move = similarity(Rotation.from_rotvec(step[3:6]).as_matrix(), np.exp(step[6]))
    move[:3, 3] = step[:3]
    return move


def _trusted(terms: DistanceTerms) -> DistanceTerms:
    face, scalp = terms.places @ region("face"), terms.places @ region("scalp")
    hair = np.where(terms.heights > 0, 1 - (1 - OVER_SKULL) * scalp, 1)
    ear = 1 - (1 - ON_EAR) * (terms.places @ region("ear"))
    return terms.weighted((face + BEYOND_FACE * (1 - face)) * hair * ear)


def _solve_with_bounded_tail(matrix: Floats, right: Floats, low: Floats, high: Floats) -> Floats:
    """Minimise a convex quadratic whose last unknowns are bounded.

    The Cholesky factor's last block is the problem in those alone, the others eliminated.
    """
    upper, free = cholesky(matrix), len(right) - len(low)
    target = solve_triangular(upper, right, trans="T")
    size = np.abs(upper[free:, free:]).max()
    tail = lsq_linear(upper[free:, free:] / size, target[free:] / size, (low, high), "bvls").x
    head = solve_triangular(upper[:free, :free], target[:free] - upper[:free, free:] @ tail)
    return np.append(head, tail)


@cache
def _modes() -> Floats:
    """(N, 3, K) identity and then expression, laid out for `DistanceTerms.in_basis`."""
    template = load_template()
    modes = np.concatenate([template.modes, [template.shapes[n] for n in EXPRESSIONS]])
    return np.ascontiguousarray(modes.transpose(1, 2, 0), np.float32)

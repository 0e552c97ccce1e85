"""Fit blendshape weights to a scan by bounded least squares.

In turn, align the scan by ICP on skin that does not move (rigid stabilisation).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import lsq_linear

from mien.compute.arrays import Floats
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.correspondences import choose_samples, mesh_to_scan, two_way_terms
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.landmarks.constraints import Constraints
from mien.fitting.registration.morphable_model import motion_modes, motion_of
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.transforms import robust_weights

TOLERANCES = (0.008, 0.005, 0.003, 0.002, 0.002, 0.001, 0.001)
SCAN_POINTS, SCAN_SAMPLES = 100_000, 4_000
SHAPE_COST = 0.008**2  # Of a full shape. It is linear, so that unused shapes stay at zero.
STILL = 0.0007  # Skin that the expression moves this far counts a quarter in the alignment.
ON_SCALP = 0.2  # Hair may lie otherwise in a second scan.
ALIGNING_STEPS = 2
# The scale is held near the first guess, as if by this many square metres of lever. A skull
# outweighs that a hundred times; a forehead alone, which hardly shows its scale, does not.
SCALE_COST = 0.03


@dataclass(frozen=True, eq=False)
class BlendshapeFit:
    """A head's blendshape weights, and the similarity that aligns a scan to it.

    Attributes:
        neutral: (N, 3).
        shapes: (N, 3) offsets by name.
        weights: One for each of those.
        motion: The similarity that takes the scan's cloud to the head.
    """

    neutral: Floats
    shapes: Mapping[str, Floats]
    weights: Floats
    motion: Floats

    @cached_property
    def proxy(self) -> ProxyMesh:
        return ProxyMesh(self.neutral + np.tensordot(self.weights, list(self.shapes.values()), 1))

    @property
    def stillness(self) -> Floats:
        """(N,) from 0 to 1, how surely each vertex is where it was in the first scan."""
        moved = np.linalg.norm(self.proxy.control - self.neutral, axis=1)
        return bony() * robust_weights(moved, STILL)


def bony() -> Floats:
    """(N,) the skin over the skull. The jaw, the lids and the neck move without it."""
    loose = region("mouth", "lips", "eyelids", "socket", "mouth_cavity", "neck")
    return (1 - loose) * (1 - (1 - ON_SCALP) * region("scalp"))


def fit_blendshapes(
    blendshape_fit: BlendshapeFit,
    cloud: Surfels,
    constraints: Sequence[Constraints],
    bounds: Bounds,
) -> BlendshapeFit:
    """Solve the weights and the alignment in turn. Only bounded shapes may pass 0 or 1."""
    cloud, visibility, start = (
        cloud.thinned(SCAN_POINTS),
        blendshape_fit.proxy.visibility,
        blendshape_fit.motion,
    )
    samples = choose_samples(blendshape_fit.proxy, cloud.moved(start), SCAN_SAMPLES).moved(
        np.linalg.inv(start)
    )
    for tolerance in TOLERANCES:
        proxy, motion = blendshape_fit.proxy, blendshape_fit.motion
        placed = cloud.moved(motion)
        surface = two_way_terms(proxy, placed, samples.moved(motion), visibility, tolerance)
        surface = surface.weighted(surface.places @ region("face"))
        pulls = DistanceTerms.joined(
            [surface, *(constraint.terms(proxy, motion) for constraint in constraints)]
        )
        blendshape_fit = replace(blendshape_fit, weights=_weights(blendshape_fit, pulls, bounds))
        blendshape_fit = replace(
            blendshape_fit,
            motion=_aligned(blendshape_fit, placed, visibility, tolerance, start) @ motion,
        )
    return blendshape_fit


def _weights(blendshape_fit: BlendshapeFit, terms: DistanceTerms, bounds: Bounds) -> Floats:
    matrix, right = terms.in_basis(np.array(list(blendshape_fit.shapes.values())))
    upper = cholesky(matrix + SHAPE_COST * np.eye(len(right)))
    target = solve_triangular(
        upper, right + matrix @ blendshape_fit.weights - SHAPE_COST, trans="T"
    )
    low, high = np.array([bounds.get(name, (0, 1)) for name in blendshape_fit.shapes], float).T
    size = np.abs(upper).max()
    weights: Floats = lsq_linear(upper / size, target / size, (low - 1e-9, high), "bvls").x
    return weights.clip(0, 1)


def _aligned(
    blendshape_fit: BlendshapeFit,
    cloud: Surfels,
    visibility: Floats,
    tolerance: float,
    start: Floats,
) -> Floats:
    """The similarity that takes the cloud, as it now lies, to the head's still parts."""
    move, stillness = np.eye(4), blendshape_fit.stillness
    for _ in range(ALIGNING_STEPS):
        proxy = ProxyMesh(blendshape_fit.proxy.control @ move[:3, :3].T + move[:3, 3])
        terms = mesh_to_scan(proxy, cloud, visibility, tolerance)
        matrix, right = terms.weighted(terms.places @ stillness).in_basis(
            motion_modes(proxy.control)
        )
        grown = np.log(np.linalg.det(move @ start) / np.linalg.det(blendshape_fit.motion)) / 3
        matrix += np.diag([*[1e-9] * 6, SCALE_COST])
        right[6] -= SCALE_COST * grown
        move = motion_of(np.linalg.solve(matrix, right)) @ move
    inverse: Floats = np.linalg.inv(move)
    return inverse

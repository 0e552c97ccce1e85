"""Fit the B-spline's control points by least squares, and measure its distance to the scan."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from mien.compute.arrays import Floats
from mien.geometry.curves.bspline import DEGREE, Surface
from mien.geometry.solvers.sparse_solve import factor
from mien.geometry.transforms import robust_weights
from mien.surfaces.mask.face_range import Face

# Weights, where all the samples of the range map weigh one together.
IN_VOID = 0.3  # Of a filled sample, against a measured one.
ON_EDGE = 10.0  # Of a sample on the outline, which would otherwise wander.
FEATURE_WEIGHT = 0.003  # Of each feature point.
FAIRNESS = 1e-8  # Enough to calm the net's edge, too little to round the nose.
TETHER = 0.15  # Of the range map once the surface may slide, so that features keep their places.
ROUNDS = 3  # A fourth gains under a hundredth of a millimetre.
SCAN_POINTS = 20_000
# Points this far from the surface, or this many times the median, lie inside a nostril or behind
# the lips. They count for little, or they would dent the skin.
STRAY, STRAY_MEDIANS = 0.002, 12


def fit_surface(
    face: Face, knots: tuple[Floats, Floats], features: tuple[Floats, Floats]
) -> Surface:
    """The surface nearest a face that has the feature points at their parameters.

    The paper's equation 6 gives a start. It holds each sample to fixed parameters, which spends
    the few control points on errors along the surface that nobody sees. So later rounds find each
    scan point's foot anew, and count only its distance along the normal.
    """
    surface = Surface(*knots, np.zeros((*(len(k) - DEGREE - 1 for k in knots), 3)))
    weights = np.where(face.measured, 1, IN_VOID) / len(face.uv)
    weights[(face.uv % 1 == 0).any(axis=1)] *= ON_EDGE
    ranged, ranged_pull = _equations(surface.blend(face.uv), weights, face.points)
    held, held_pull = _equations(
        surface.blend(features[0]), np.full(len(features[0]), FEATURE_WEIGHT), features[1]
    )
    held += FAIRNESS * surface.bending()
    surface = surface.with_points(factor(ranged + held)(ranged_pull + held_pull))
    tethers = sparse.kron(TETHER * ranged + held, np.eye(3))
    tether_pull = (TETHER * ranged_pull + held_pull).ravel()
    points = face.cloud.thinned(SCAN_POINTS).points
    for _ in range(ROUNDS):
        planes, pull = _plane_equations(surface, points, feet(surface, face, points))
        surface = surface.with_points(factor(planes + tethers)(pull + tether_pull))
    return surface


def feet(surface: Surface, face: Face, points: Floats) -> Floats:
    """Foot points: (N, 2) the parameters nearest to (N, 3) points."""
    return surface.nearest(points, face.uv[KDTree(surface(face.uv)).query(points)[1]])


def rms_distances(surface: Surface, face: Face) -> tuple[float, float]:
    """From the scanned face to the surface, and from the surface, voids aside, to the scan."""
    cloud = face.cloud.thinned(2 * SCAN_POINTS)
    gaps = cloud.points - surface(feet(surface, face, cloud.points))
    to_mask = np.average((gaps**2).sum(axis=1), weights=cloud.areas)
    uv = face.uv[face.measured]
    distances, nearest = face.cloud.nearest(points := surface(uv))
    discs = face.cloud[nearest]
    heights = np.einsum("nd,nd->n", points - discs.points, discs.normals)
    beside = (np.sqrt((distances**2 - heights**2).clip(0)) - discs.radii).clip(0)
    areas = np.linalg.norm(np.cross(*surface.tangents(uv)), axis=1)
    to_scan = np.average(heights**2 + beside**2, weights=areas)
    return float(np.sqrt(to_mask)), float(np.sqrt(to_scan))


def _equations(
    blend: sparse.csr_array, weights: Floats, targets: Floats
) -> tuple[sparse.csr_array, Floats]:
    """The normal equations of `blend @ x = targets`."""
    weighted = sparse.csr_array(blend.T * weights)
    return weighted @ blend, weighted @ targets


def _plane_equations(
    surface: Surface, points: Floats, uv: Floats
) -> tuple[sparse.csr_array, Floats]:
    """Those of the points' heights over their feet, in all coordinates of all control points."""
    blend, normals = surface.blend(uv), surface.normals(uv)
    entries = blend.data.reshape(len(uv), -1, 1) * normals[:, None]
    columns = 3 * blend.indices[:, None] + np.arange(3)
    heights = sparse.csr_array(
        (entries.ravel(), columns.ravel(), 3 * blend.indptr), (len(uv), 3 * blend.shape[1])
    )
    gaps = np.linalg.norm(points - surface(uv), axis=1)
    weights = robust_weights(gaps, max(STRAY, STRAY_MEDIANS * float(np.median(gaps))))
    return _equations(heights, weights / len(uv), (points * normals).sum(axis=1))

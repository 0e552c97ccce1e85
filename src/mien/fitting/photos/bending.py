"""Take the head beyond the shape space: on to the sightings, the measured points and the hair."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from mien.fitting.hair import CENTRE, HELD
from mien.fitting.mould import Mould, region
from mien.fitting.photos.adjusting import trust_in
from mien.fitting.photos.matte import Matte
from mien.fitting.photos.outline import find_rim
from mien.fitting.photos.sightings import MIRROR, MM, Sightings, twins
from mien.geometry.arrays import Floats
from mien.geometry.diffusion import diffuse
from mien.geometry.easing import smoothstep
from mien.geometry.mesh import graph_laplacian, unique_edges, unit
from mien.geometry.pinhole import Pinhole, triangulate
from mien.geometry.similarity import robust_weights
from mien.template import load_template
from mien.template.landmarks import RIGHT_TWINS, landmarks_on

# The width and the deviation of what the shape space misses: broad forms, features and creases.
DEPARTURES = ((28 * MM, 1.2 * MM), (11 * MM, 0.8 * MM), (4.5 * MM, 0.4 * MM))
POINT_ERROR = 0.25 * MM
THICKEST = 45 * MM  # A bun or a ponytail is no shell, and is cut down to this.
HAIR_SMOOTHNESS = 3.0
HAIR_TOLERANCES = (0.05, 0.025, 0.02)


def bend(control: Floats, cameras: Sequence[Pinhole], seen: Sequence[Sightings]) -> Floats:
    """(N, 3) control vertices after the likeliest smooth warp of space that meets the sightings."""
    views = list(zip(cameras, seen, strict=True))
    gaps = np.concatenate([sightings.gaps(camera, control) for camera, sightings in views])
    pulls = np.vstack([sightings.pulls(camera, control) for camera, sightings in views])
    every = Sightings.joined(seen)
    return _warped(control, every.places @ control, pulls, gaps, 1 / trust_in(gaps, every.errors))


def measure_points(control: Floats, cameras: Sequence[Pinhole], pairs: Floats) -> Floats:
    """(68, 3) Parke's measurement of the (2, 68, 2) places given; NaN for the other landmarks.

    A coordinate that neither view shows is the model's. A point that was measured on one half of
    the face alone is mirrored to the other.
    """
    guesses, given = landmarks_on(control), np.isfinite(pairs).any(axis=(0, 2))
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


def swell_to_mattes(mould: Mould, cameras: Sequence[Pinhole], mattes: Sequence[Matte]) -> Floats:
    """(N, 3) control vertices with the scalp moved out to the hair, as one symmetrical shell."""
    rays, count = unit(mould.control - CENTRE), len(mould.control)
    thickness, found = np.zeros(count), np.zeros(count)
    steps = np.arange(-10 * MM, THICKEST, MM)
    for camera, matte in zip(cameras, mattes, strict=True):
        rim = find_rim(mould, camera).vertices
        along = mould.control[rim, None] + steps[:, None] * rays[rim, None]
        depths = matte.depth_at(camera.project(along.reshape(-1, 3))).reshape(len(rim), -1)
        inside = np.logical_and.accumulate(depths > MM, axis=1).sum(axis=1)
        thickness[rim], found[rim] = steps[0] + MM * inside, inside > 0
    found *= smoothstep(region("scalp"), 0.5, 1) * smoothstep(
        mould.control[:, 1], -10 * MM, 30 * MM
    )
    laplacian = graph_laplacian(unique_edges(load_template().triangles)[0], count) / 6
    held = np.maximum(smoothstep(region("face", "ear"), 0.4, 1), region("socket", "mouth_cavity"))
    roughness = HAIR_SMOOTHNESS * (laplacian @ laplacian + 0.1 * laplacian)
    roughness = roughness + sparse.diags_array(HELD * held**2 + 0.3 * region("neck") + 1e-4)
    swelling: Floats = np.zeros(count)
    for tolerance in HAIR_TOLERANCES:
        swelling = diffuse(
            thickness, found * robust_weights(thickness - swelling, tolerance), roughness
        )
    return np.asarray(mould.control + np.minimum(swelling, swelling[twins()])[:, None] * rays)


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

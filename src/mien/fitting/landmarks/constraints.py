"""Landmark constraints: points on the mesh that belong at points seen on the scan.

The dense landmarks are MediaPipe's 468.

The landmark network is biased, most of all on clay. So the mesh is rendered and landmarked just as
the scan is, and each landmark on the mesh is pulled to the same one on the scan: the bias cancels.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Floats, Ints
from mien.compute.threads import each
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.core.settings import FACE_PRESENCE
from mien.fitting.landmarks.backprojection import backproject_landmarks, front_view
from mien.geometry.points.surfels import Surfels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.spatial.mesh_queries import blend_operator
from mien.geometry.transforms import robust_weights, similarity, transform
from mien.template import load_template
from mien.template.ibug import landmark_places

JITTERS = ((0, 0, 3), (6, -7, -3), (-6, -7, 0), (0, 6, 0))  # Yaw, pitch and roll in degrees.
SAMPLES = 40_000
TOLERANCE = 0.005
LONE_LASTING = 0.1
WEIGHT = 0.25  # Against a vertex on the surface: neighbouring landmarks share most of their error.
FACE_MIDDLE, FACE_RADIUS = np.array([0.0, 0.0, 0.09]), 0.06
LEAST_CONTRAST = 0.04  # Deviation over mean of a face's brightness. Real ones have 0.1 and more.
EYE_CORNERS, ABOVE_EYES = [33, 133, 362, 263], (0.008, 0.016)

Axes: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class DenseLandmarks:
    """The landmark network's reading of a face, averaged over a few views.

    Attributes:
        points: (468, 3).
        presence: Its log odds that this is a face.
        colored: Whether it saw the scan's colours, or clay.
    """

    points: Floats
    presence: float
    colored: bool


def averaged_landmarks(
    cloud: Surfels, *, colored: bool = False, rough: bool = False
) -> DenseLandmarks:
    """Landmarks on a cloud in head space, from fewer views if `rough`."""
    front = cloud[cloud.points[:, 2] > 0].thinned(2 * SAMPLES)
    turns = Rotation.from_euler("yxz", JITTERS[1:3] if rough else JITTERS, degrees=True).as_matrix()
    views = [similarity(turn) @ front_view() for turn in turns]
    looks = each(
        lambda view: backproject_landmarks(front, view, colored=colored, bridged=True), views
    )
    dense_landmarks, presences = zip(*looks, strict=True)
    return DenseLandmarks(np.mean(dense_landmarks, axis=0), float(np.mean(presences)), colored)


def face_landmarks(
    cloud: Surfels, *, colored: bool = False, rough: bool = False
) -> DenseLandmarks | None:
    """As `averaged_landmarks`, unless the network sees no face or the colours hold none."""
    if colored and not _has_features(cloud):
        return None
    dense_landmarks = averaged_landmarks(cloud, colored=colored, rough=rough)
    seen = (
        dense_landmarks.presence > (FACE_PRESENCE if colored else 0)
        and np.isfinite(dense_landmarks.points).all()
    )
    return dense_landmarks if seen else None


def _has_features(cloud: Surfels) -> bool:
    """Whether the middle of the face has more than one colour. The network can read shading too."""
    if cloud.colors is None:
        return False
    middle = np.linalg.norm(cloud.points[::8] - FACE_MIDDLE, axis=1) < FACE_RADIUS
    brightness = cloud.colors[::8][middle].mean(axis=1)
    return bool(middle.any() and brightness.std() > LEAST_CONTRAST * brightness.mean())


@dataclass(frozen=True, eq=False)
class Constraints:
    """M places on the proxy that belong at known points of the scan.

    Attributes:
        places: (M, V) blends of the proxy's vertices.
        targets: (M, 3).
        weights: (M,).
        axes: The share of that weight along X, Y and Z. A picture says little of depth.
        lasting: The share that is left once the mesh is flexible. A lone constraint would then dent
            it.
    """

    places: sparse.csr_array
    targets: Floats
    weights: Floats
    axes: Axes = (1, 1, 0.1)
    lasting: float = 1.0

    def moved(self, motion: Floats) -> Self:
        """The constraints after a similarity has moved the scan."""
        return replace(self, targets=transform(self.targets, motion))

    def weighted(self, weights: Floats | float) -> Self:
        return replace(self, weights=self.weights * weights)

    def terms(self, proxy: ProxyMesh, motion: Floats | None = None) -> DistanceTerms:
        """One for each constraint and axis. `motion` moves the scan first."""
        targets = self.targets if motion is None else transform(self.targets, motion)
        gaps = targets - self.places @ proxy.vertices
        sizes = np.linalg.norm(gaps * self.axes, axis=1)
        weights = self.weights * robust_weights(sizes, max(TOLERANCE, 2 * float(np.median(sizes))))
        normals, across = np.tile(np.eye(3), (len(gaps), 1)), np.outer(weights, self.axes).ravel()
        return DistanceTerms(
            self._rows, gaps.repeat(3, axis=0), normals, across, np.zeros(len(across))
        )

    @cached_property
    def _rows(self) -> sparse.csr_array:
        spread = ProxyMesh(load_template().vertices).spread
        return (self.places @ spread)[np.repeat(np.arange(len(self.targets)), 3)]


def twin_landmarks(
    proxy: ProxyMesh, dense_landmarks: DenseLandmarks, *, rough: bool = False
) -> Floats:
    """(468, 3) landmarks on the proxy, drawn as the scan was for its own."""
    cloud = proxy.cloud(SAMPLES, colored=dense_landmarks.colored)
    return averaged_landmarks(cloud, colored=dense_landmarks.colored, rough=rough).points


def constrain_dense_landmarks(
    proxy: ProxyMesh, dense_landmarks: DenseLandmarks, own: Floats
) -> Constraints:
    """Pair the scan's landmarks with the proxy's `own` (468, 3) twins of them."""
    owners, places = proxy.nearest(own)
    # Where the skin turns away, as along the jaw, a landmark slips far for a small change of view.
    facing = np.clip(proxy.face_normals[owners, 2] + 0.2, 0.1, 1) ** 2
    # Brows are marked by their hair, which says little of the form beneath.
    if dense_landmarks.colored:
        facing *= 1 - 0.9 * smoothstep(own[:, 1] - own[EYE_CORNERS, 1].mean(), *ABOVE_EYES)
    targets = dense_landmarks.points - (own - places @ proxy.vertices)
    return Constraints(places, targets, WEIGHT * facing, lasting=LONE_LASTING)


def on_vertices(proxy: ProxyMesh, vertices: Ints) -> sparse.csr_array:
    """Places for constraints on control vertices."""
    return blend_operator(vertices[:, None], np.ones((len(vertices), 1)), len(proxy.vertices))


def on_landmarks(proxy: ProxyMesh, indices: list[int]) -> sparse.csr_array:
    """Places for constraints on iBUG landmarks."""
    corners, weights = landmark_places()
    return blend_operator(corners[indices], weights[indices], len(proxy.vertices))


def constrain_landmarks(
    proxy: ProxyMesh, indices: list[int], targets: Floats, weight: float, axes: Axes
) -> Constraints:
    """Constrain some iBUG landmarks to (M, 3) targets."""
    weights = np.full(len(indices), weight)
    return Constraints(on_landmarks(proxy, indices), targets, weights, axes, LONE_LASTING)

"""Pins: places on the mesh that belong at points seen on the scan.

The landmark network is biased, most of all on clay. So the mesh is drawn and marked just as the
scan is, and each mark on the mesh is drawn to its twin on the scan: the bias cancels.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Floats, Ints
from mien.compute.threads import each
from mien.fitting.core.proxy import Mould
from mien.fitting.landmarks.backprojection import SURE_PRESENCE, front_view, look
from mien.geometry.points.surfels import Cloud
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.point_to_plane import Matches
from mien.geometry.spatial.mesh_queries import blend_operator
from mien.geometry.transforms import robust_weights, similarity, transform
from mien.template import load_template
from mien.template.ibug import landmark_places

GLANCES = ((0, 0, 3), (6, -7, -3), (-6, -7, 0), (0, 6, 0))  # Yaw, pitch and roll in degrees.
SAMPLES = 40_000
TOLERANCE = 0.005
LONE_LASTING = 0.1
WEIGHT = 0.25  # Against a vertex on the surface: neighbouring marks share most of their error.
FACE_MIDDLE, FACE_RADIUS = np.array([0.0, 0.0, 0.09]), 0.06
LEAST_CONTRAST = 0.04  # Deviation over mean of a face's brightness. Real ones have 0.1 and more.
EYE_CORNERS, ABOVE_EYES = [33, 133, 362, 263], (0.008, 0.016)

Axes: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Marks:
    """The landmark network's reading of a face, averaged over a few views.

    Attributes:
        points: (468, 3).
        presence: Its log odds that this is a face.
        colored: Whether it saw the scan's colours, or clay.
    """

    points: Floats
    presence: float
    colored: bool


def steady_marks(cloud: Cloud, *, colored: bool = False, rough: bool = False) -> Marks:
    """Marks on a cloud in head space, from fewer views if `rough`."""
    front = cloud[cloud.points[:, 2] > 0].thinned(2 * SAMPLES)
    turns = Rotation.from_euler("yxz", GLANCES[1:3] if rough else GLANCES, degrees=True).as_matrix()
    views = [similarity(turn) @ front_view() for turn in turns]
    looks = each(lambda view: look(front, view, colored=colored, bridged=True), views)
    marks, presences = zip(*looks, strict=True)
    return Marks(np.mean(marks, axis=0), float(np.mean(presences)), colored)


def face_marks(cloud: Cloud, *, colored: bool = False, rough: bool = False) -> Marks | None:
    """As `steady_marks`, unless the network sees no face, or the cloud's colours hold none."""
    if colored and not _has_features(cloud):
        return None
    marks = steady_marks(cloud, colored=colored, rough=rough)
    seen = marks.presence > (SURE_PRESENCE if colored else 0) and np.isfinite(marks.points).all()
    return marks if seen else None


def _has_features(cloud: Cloud) -> bool:
    """Whether the middle of the face has more than one colour. The network can read shading too."""
    if cloud.colors is None:
        return False
    middle = np.linalg.norm(cloud.points[::8] - FACE_MIDDLE, axis=1) < FACE_RADIUS
    brightness = cloud.colors[::8][middle].mean(axis=1)
    return bool(middle.any() and brightness.std() > LEAST_CONTRAST * brightness.mean())


@dataclass(frozen=True, eq=False)
class Pins:
    """M places on the mould that belong at known points of the scan.

    Attributes:
        places: (M, V) blends of the mould's vertices.
        targets: (M, 3).
        weights: (M,).
        axes: The share of that weight along X, Y and Z. A picture says little of depth.
        lasting: The share that is left once the mesh is supple. A lone pin would then dent it.
    """

    places: sparse.csr_array
    targets: Floats
    weights: Floats
    axes: Axes = (1, 1, 0.1)
    lasting: float = 1.0

    def moved(self, motion: Floats) -> Self:
        """The pins after a similarity has moved the scan."""
        return replace(self, targets=transform(self.targets, motion))

    def weighted(self, weights: Floats | float) -> Self:
        return replace(self, weights=self.weights * weights)

    def matches(self, mould: Mould, motion: Floats | None = None) -> Matches:
        """One for each pin and axis. `motion` moves the scan first."""
        targets = self.targets if motion is None else transform(self.targets, motion)
        gaps = targets - self.places @ mould.vertices
        sizes = np.linalg.norm(gaps * self.axes, axis=1)
        weights = self.weights * robust_weights(sizes, max(TOLERANCE, 2 * float(np.median(sizes))))
        normals, across = np.tile(np.eye(3), (len(gaps), 1)), np.outer(weights, self.axes).ravel()
        return Matches(self._rows, gaps.repeat(3, axis=0), normals, across, np.zeros(len(across)))

    @cached_property
    def _rows(self) -> sparse.csr_array:
        spread = Mould(load_template().vertices).spread
        return (self.places @ spread)[np.repeat(np.arange(len(self.targets)), 3)]


def twin_marks(mould: Mould, marks: Marks, *, rough: bool = False) -> Floats:
    """(468, 3) marks on the mould, drawn as the scan was for its own."""
    cloud = mould.cloud(SAMPLES, colored=marks.colored)
    return steady_marks(cloud, colored=marks.colored, rough=rough).points


def pin_marks(mould: Mould, marks: Marks, own: Floats) -> Pins:
    """Pair the scan's marks with the mould's `own` (468, 3) twins of them."""
    owners, places = mould.nearest(own)
    # Where the skin turns away, as along the jaw, a mark slips far for a small change of view.
    facing = np.clip(mould.face_normals[owners, 2] + 0.2, 0.1, 1) ** 2
    if marks.colored:  # Brows are marked by their hair, which says little of the form beneath.
        facing *= 1 - 0.9 * smoothstep(own[:, 1] - own[EYE_CORNERS, 1].mean(), *ABOVE_EYES)
    targets = marks.points - (own - places @ mould.vertices)
    return Pins(places, targets, WEIGHT * facing, lasting=LONE_LASTING)


def on_vertices(mould: Mould, vertices: Ints) -> sparse.csr_array:
    """Places for pins on control vertices."""
    return blend_operator(vertices[:, None], np.ones((len(vertices), 1)), len(mould.vertices))


def on_landmarks(mould: Mould, indices: list[int]) -> sparse.csr_array:
    """Places for pins on iBUG landmarks."""
    corners, weights = landmark_places()
    return blend_operator(corners[indices], weights[indices], len(mould.vertices))


def pin_landmarks(
    mould: Mould, indices: list[int], targets: Floats, weight: float, axes: Axes
) -> Pins:
    """Pin some iBUG landmarks to (M, 3) targets."""
    weights = np.full(len(indices), weight)
    return Pins(on_landmarks(mould, indices), targets, weights, axes, LONE_LASTING)

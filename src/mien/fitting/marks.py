"""What the landmark network sees on the scan, as targets for the mesh.

The network's marks are biased, most of all on clay. So the mesh is drawn and marked just as the
scan is, and each mark on the mesh is drawn to its twin on the scan: the bias cancels.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from mien.fitting.finding.sighting import front_view, look
from mien.fitting.matches import Matches
from mien.fitting.mould import Mould
from mien.geometry.arrays import Floats, Ints
from mien.geometry.cloud import Cloud
from mien.geometry.queries import blend_operator
from mien.geometry.similarity import robust_weights, similarity, transform

GLANCES = ((0, 0, 3), (6, -7, -3), (-6, -7, 0), (0, 6, 0))  # Yaw, pitch and roll in degrees.
SAMPLES = 40_000
TOLERANCE = 0.005
WEIGHT = 0.25  # Against a vertex on the surface: neighbouring marks share most of their error.
FORWARDS = np.array([0.0, 0.0, 1.0])


def steady_marks(cloud: Cloud, *, colored: bool = False) -> tuple[Floats, float]:
    """(468, 3) marks averaged over a few views, NaN where they miss, and the log odds of a face."""
    front = cloud[cloud.points[:, 2] > 0].thinned(2 * SAMPLES)
    turns = Rotation.from_euler("yxz", GLANCES, degrees=True).as_matrix()
    looks = [look(front, similarity(turn) @ front_view(), colored=colored) for turn in turns]
    marks, presences = zip(*looks, strict=True)
    found = np.isfinite(marks).sum(axis=0)
    means = np.where(found > 1, np.nansum(marks, axis=0) / np.maximum(found, 1), np.nan)
    return means, float(np.mean(presences))


@dataclass(frozen=True, eq=False)
class Pins:
    """M places on the mould that belong at known points of the scan.

    Attributes:
        places: (M, V) blends of the mould's vertices.
        targets: (M, 3).
        weights: (M,).
        depth: The share of that weight which counts along Z. A picture says little of depth.
    """

    places: sparse.csr_array
    targets: Floats
    weights: Floats
    depth: float = 0.1

    def moved(self, motion: Floats) -> Self:
        """The pins after a similarity has moved the scan."""
        return replace(self, targets=transform(self.targets, motion))

    def weighted(self, weights: Floats | float) -> Self:
        return replace(self, weights=self.weights * weights)

    def matches(self, mould: Mould) -> Matches:
        gaps = self.targets - self.places @ mould.vertices
        sizes = np.linalg.norm(gaps[:, :2], axis=1)
        weights = self.weights * robust_weights(sizes, max(TOLERANCE, 2 * float(np.median(sizes))))
        normals = np.tile(FORWARDS, (len(gaps), 1))
        return Matches(self.places @ mould.spread, gaps, normals, self.depth * weights, weights)


def pin_marks(mould: Mould, scan_marks: Floats) -> Pins:
    """Pair the scan's (468, 3) clay marks with the same marks on the mould."""
    own = steady_marks(mould.cloud(SAMPLES))[0]
    found = np.isfinite(own + scan_marks).all(axis=1)
    owners, places = mould.nearest(own[found])
    # Where the skin turns away, as along the jaw, a mark slips far for a small change of view.
    facing = np.clip(mould.face_normals[owners, 2] + 0.2, 0.1, 1) ** 2
    targets = scan_marks[found] - (own[found] - places @ mould.vertices)
    return Pins(places, targets, WEIGHT * facing)


def pin_vertices(
    mould: Mould, corners: Ints, blend: Floats, targets: Floats, weight: float, depth: float
) -> Pins:
    """Pins on blends of (M, K) vertices, all of one weight."""
    places = blend_operator(corners, blend, len(mould.vertices))
    return Pins(places, targets, np.full(len(targets), weight), depth)

"""What the landmark network sees on the scan, as targets for the mesh.

The network's marks are biased, most of all on clay. So the mesh is drawn and marked just as the
scan is, and each mark on the mesh is drawn to its twin on the scan: the bias cancels.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from mien.fitting.finding.sighting import front_view, look
from mien.fitting.matches import Matches
from mien.fitting.mould import Mould
from mien.geometry.arrays import Floats
from mien.geometry.cloud import Cloud
from mien.geometry.similarity import robust_weights, similarity, transform

GLANCES = ((0, 0, 3), (6, -7, -3), (-6, -7, 0), (0, 6, 0))  # Yaw, pitch and roll in degrees.
SAMPLES = 40_000
TOLERANCE = 0.005
WEIGHT = 0.25  # Against a vertex on the surface: neighbouring marks share most of their error.
FORWARDS = np.array([0.0, 0.0, 1.0])


def clay_marks(cloud: Cloud) -> Floats:
    """(468, 3) marks on the shape alone, averaged over a few views. NaN where they miss it."""
    front = cloud[cloud.points[:, 2] > 0].thinned(2 * SAMPLES)
    turns = Rotation.from_euler("yxz", GLANCES, degrees=True).as_matrix()
    marks = [look(front, similarity(turn) @ front_view(), colored=False)[0] for turn in turns]
    found = np.isfinite(marks).sum(axis=0)
    return np.where(found > 1, np.nansum(marks, axis=0) / np.maximum(found, 1), np.nan)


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

    def matches(self, mould: Mould, motion: Floats | None = None) -> Matches:
        """The pins' pull on a mould, after an optional similarity has moved the scan."""
        targets = self.targets if motion is None else transform(self.targets, motion)
        gaps = targets - self.places @ mould.vertices
        sizes = np.linalg.norm(gaps[:, :2], axis=1)
        weights = self.weights * robust_weights(sizes, max(TOLERANCE, 2 * float(np.median(sizes))))
        normals = np.tile(FORWARDS, (len(gaps), 1))
        return Matches(self.places @ mould.spread, gaps, normals, self.depth * weights, weights)


def pin_marks(mould: Mould, scan_marks: Floats) -> Pins:
    """Pair the scan's (468, 3) clay marks with the same marks on the mould."""
    own = clay_marks(mould.cloud(SAMPLES))
    found = np.isfinite(own + scan_marks).all(axis=1)
    owners, places = mould.nearest(own[found])
    # Where the skin turns away, as along the jaw, a mark slips far for a small change of view.
    facing = np.clip(mould.face_normals[owners, 2] + 0.2, 0.1, 1) ** 2
    targets = scan_marks[found] - (own[found] - places @ mould.vertices)
    return Pins(places, targets, WEIGHT * facing)

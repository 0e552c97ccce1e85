"""Pins: places on the mesh that belong at points seen on the scan.

The landmark network's marks are biased, most of all on clay. So the mesh is drawn and marked just as the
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
from mien.template import load_template

GLANCES = ((0, 0, 3), (6, -7, -3), (-6, -7, 0), (0, 6, 0))  # Yaw, pitch and roll in degrees.
SAMPLES = 40_000
TOLERANCE = 0.005
WEIGHT = 0.25  # Against a vertex on the surface: neighbouring marks share most of their error.
FORWARDS = np.array([0.0, 0.0, 1.0])


def steady_marks(cloud: Cloud, *, colored: bool = False) -> tuple[Floats, float]:
    """(468, 3) marks averaged over a few views, and the log odds of a face."""
    front = cloud[cloud.points[:, 2] > 0].thinned(2 * SAMPLES)
    turns = Rotation.from_euler("yxz", GLANCES, degrees=True).as_matrix()
    looks = [
        look(front, similarity(turn) @ front_view(), colored=colored, bridged=True)
        for turn in turns
    ]
    marks, presences = zip(*looks, strict=True)
    return np.mean(marks, axis=0), float(np.mean(presences))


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
        sizes = np.linalg.norm(gaps * (1, 1, self.depth), axis=1)
        weights = self.weights * robust_weights(sizes, max(TOLERANCE, 2 * float(np.median(sizes))))
        normals = np.tile(FORWARDS, (len(gaps), 1))
        return Matches(self.places @ mould.spread, gaps, normals, self.depth * weights, weights)


def pin_marks(mould: Mould, scan_marks: Floats) -> Pins:
    """Pair the scan's (468, 3) clay marks with the same marks on the mould."""
    own = steady_marks(mould.cloud(SAMPLES))[0]
    owners, places = mould.nearest(own)
    # Where the skin turns away, as along the jaw, a mark slips far for a small change of view.
    facing = np.clip(mould.face_normals[owners, 2] + 0.2, 0.1, 1) ** 2
    targets = scan_marks - (own - places @ mould.vertices)
    return Pins(places, targets, WEIGHT * facing)


def pin_vertices(
    mould: Mould, corners: Ints, blend: Floats, targets: Floats, weight: float, depth: float
) -> Pins:
    """Pins on blends of (M, K) vertices, all of one weight."""
    places = blend_operator(corners, blend, len(mould.vertices))
    return Pins(places, targets, np.full(len(targets), weight), depth)


def pin_loop(
    mould: Mould, loop: str, curve: Floats, weight: float, span: tuple[float, float] = (0, 1)
) -> Pins:
    """Pin a loop's vertices to a (K, 2) curve, each as far along it as it is on the template.

    Only those within a `span` of the way from the first corner to the other are pinned.
    """
    template = load_template()
    vertices = template.loops[loop]
    across = template.vertices[vertices, 0]
    shares = (across - across[0]) / (across[-1] - across[0])
    # The template's corners are rounded. Pinned to a pointed one, their vertices would pile up.
    free = (shares > 0) & (shares < 0.1) | (shares > 0.93) & (shares < 1)
    free |= (shares < span[0]) | (shares > span[1])
    vertices, shares = vertices[~free], shares[~free]
    stations = np.maximum.accumulate((curve[:, 0] - curve[0, 0]) / (curve[-1, 0] - curve[0, 0]))
    x, y = (np.interp(shares, stations, axis) for axis in curve.T)
    targets = np.column_stack([x, y, mould.control[vertices, 2]])
    return pin_vertices(mould, vertices[:, None], np.ones((len(x), 1)), targets, weight, 0)

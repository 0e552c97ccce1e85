"""Search for an ear by the cross-entropy method, near where the morphable model expects it.

Also judge how clearly the scan shows it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.proxy import SIDES, ProxyMesh, region
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.cross_entropy import posterior_mean
from mien.geometry.transforms import robust_weights

EARS = tuple(f"ear.{side}" for side in SIDES)
SEEKERS = 90
REACH, SAMPLES = 0.055, 12_000
TOLERANCE = 0.004  # A normal that is 60° off counts as much as this distance.
# How ears vary: shifts in metres, turns in radians, and logs of width, height and depth.
SPREAD = np.array([0.005, 0.007, 0.007, 0.15, 0.22, 0.12, 0.15, 0.12, 0.12])
TRIALS, TEMPERATURES, CAUTION = 256, np.geomspace(0.05, 0.02, 10), 0.006
FOUND_SCORE = (0.25, 0.55)  # Of what is no ear, and of what surely is one.
CLEAR_SCORE = (0.5, 0.68)  # Once in place: of an ear too vague to follow, and of a sharp one.
# Square metres of scan that face the skull. Hair and smoothed-over ears have no back at all.
CLEAR_BACK = (0.9e-4, 2.2e-4)


@dataclass(frozen=True, eq=False)
class EarSearch:
    """The scan about one ear, indexed by place and normal together.

    Only vertices that do not face sideways seek it, since any wall of hair matches those that do.
    """

    name: str
    near: Surfels
    tree: KDTree
    seekers: Ints

    @classmethod
    def about(cls, name: str, proxy: ProxyMesh, cloud: Surfels) -> Self:
        count = len(proxy.control)
        telling = (proxy.visibility[:count] > 0.3) & (np.abs(proxy.normals[:count, 0]) < 0.8)
        seekers = np.flatnonzero((region(name) > 0.5) & telling)
        seekers = seekers[np.linspace(0, len(seekers) - 1, SEEKERS).astype(int)]
        distances = np.linalg.norm(cloud.points - proxy.control[seekers].mean(axis=0), axis=1)
        near = cloud[distances < REACH].thinned(SAMPLES)
        return cls(name, near, KDTree(np.hstack([near.points, TOLERANCE * near.normals])), seekers)

    def best_offsets(self, proxy: ProxyMesh) -> Floats:
        """(N, 3) the affine move that best puts the ear on the scan. A descent would stall."""
        points, normals = proxy.control[self.seekers], proxy.normals[self.seekers]
        centre = points.mean(axis=0)

        def score(tried: Floats) -> Floats:
            shifts, turns, maps = _moves(tried)
            places = centre + shifts[:, None] + (points - centre) @ maps
            return self._score(places, normals @ turns)

        best = posterior_mean(score, len(SPREAD), TRIALS, TEMPERATURES, CAUTION)
        shifts, _, maps = _moves(best[None])
        offsets: Floats = shifts[0] + (proxy.control - centre) @ (maps[0] - np.eye(3))
        return offsets

    def finds(self, proxy: ProxyMesh) -> float:
        """From 0 to 1: whether the scan has anything like an ear where the proxy's now is."""
        return float(ramp(self._match(proxy), FOUND_SCORE))

    def clarity(self, proxy: ProxyMesh) -> float:
        """From 0 to 1: the scan either matches the ear where it now is, or shows its back."""
        ear = proxy.control[region(self.name) > 0.5]
        close = KDTree(ear).query(self.near.points)[0] < 2 * TOLERANCE
        inwards = self.near.normals[:, 0] * np.sign(ear[0, 0]) < -0.2
        back = float(self.near.areas[close & inwards].sum())
        return float(max(ramp(self._match(proxy), CLEAR_SCORE), ramp(back, CLEAR_BACK)))

    def _match(self, proxy: ProxyMesh) -> float:
        return float(self._score(proxy.control[self.seekers], proxy.normals[self.seekers]))

    def _score(self, places: Floats, normals: Floats) -> Floats:
        queries = np.concatenate([places, TOLERANCE * normals], axis=-1)
        distances = self.tree.query(queries, eps=0.5, distance_upper_bound=2.5 * TOLERANCE)[0]
        scores: Floats = robust_weights(distances, 1.3 * TOLERANCE).mean(axis=-1)
        return scores


def _moves(deviations: Floats) -> tuple[Floats, Floats, Floats]:
    """(M, 3) shifts, and (M, 3, 3) rotations and whole linear maps that act on rows."""
    shifts, angles, logs = np.split(deviations * SPREAD, 3, axis=1)
    turns = Rotation.from_rotvec(angles).as_matrix()
    return shifts, turns, np.exp(logs)[:, :, None] * turns

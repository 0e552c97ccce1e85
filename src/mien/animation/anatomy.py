"""Landmarks on one head's face, and smooth weight fields about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.smoothstep import smoothstep
from mien.head import Head

LIDS = tuple(f"lid.{lid}.{side}" for side in ("left", "right") for lid in ("upper", "lower"))
REGIONS = ("mouth_cavity", "socket.left", "socket.right", "lips")
# Lengths on a face are given for eyes this many millimetres apart, and scale with them.
EYE_DISTANCE = 60.0
KEPT_HEADS = 6  # So many can be posed in turn, as in a studio's tabs, with no rig made twice.


def has_anatomy(head: Head) -> bool:
    """Whether the head has lids, lips and teeth, as every fitted head does."""
    return (
        {*LIDS, "lip.upper", "lip.lower"} <= head.skin.loops.keys()
        and {*REGIONS} <= head.skin.regions.keys()
        and {"teeth", "tongue"} <= head.parts.keys()
    )


def distances(points: Floats, others: Floats) -> Floats:
    """(P, Q) distances from (P, 3) points to (Q, 3) others."""
    squared = (points**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * points @ others.T
    lengths: Floats = np.sqrt(np.maximum(squared, 0))
    return lengths


@dataclass(frozen=True, eq=False)
class Anatomy:
    """A head's neutral control mesh, measured in millimetres of an average face."""

    head: Head

    @cached_property
    def millimetre(self) -> float:
        left, right = self.head.eye_centres
        return float(np.linalg.norm(left - right)) / EYE_DISTANCE

    @cached_property
    def points(self) -> Floats:
        """(N, 3) the control vertices."""
        return self.head.skin.vertices / self.millimetre

    @cached_property
    def clear_of_lids(self) -> Floats:
        """(N,) weights that are 0 on the lids' margins and in the sockets, and 1 on the brows."""
        margins = self.points[np.concatenate([self.head.skin.loops[name] for name in LIDS])]
        sockets = self.head.skin.regions["socket.left"] + self.head.skin.regions["socket.right"]
        away = distances(self.points, margins).min(axis=1)
        return smoothstep(np.where(sockets == 0, away, 0), 1.5, 11)

    @cached_property
    def lip_line(self) -> Floats:
        """(C, 3) from the right corner of the mouth to the left."""
        return self.points[self.head.skin.loops["lip.upper"]]

    def landmark(self, *indices: int) -> Floats:
        """(3,) the mean of some of the 68 landmarks."""
        corners = self.points[self.head.landmarks[list(indices)]]
        weights = self.head.landmark_weights[list(indices)]
        point: Floats = np.einsum("lc,lcd->d", weights, corners) / len(indices)
        return point

    def about(self, centre: Floats, reach: tuple[float, float, float]) -> Floats:
        """(N,) weights that fall from 1 at a centre to 0 on an ellipsoid with these half axes."""
        return smoothstep(np.linalg.norm((self.points - centre) / reach, axis=1), 1, 0)

    def lid(self, lid: str, side: str) -> Ints:
        """The margin of the `upper` or `lower` lid on the `Left` or `Right`."""
        return self.head.skin.loops[f"lid.{lid}.{side.lower()}"]

"""Correct a shape to measured moves at landmarks, by radial basis functions (Wendland 1995)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from mien.compute.arrays import Floats, Ints
from template_build.moves import LANDMARKS, Moves
from template_build.topology import Topology

# The interpolation may miss a little, so that near landmarks that disagree raise no ripple.
SMOOTHING = 0.01
# A correction fades in over this distance from the lids' margins, which lie on the eyeballs.
LID_FADE = 0.014


@dataclass(frozen=True, eq=False)
class Corrector:
    """What the corrections of all shapes share.

    Attributes:
        shut: (N, 3) the head at rest.
        gaping: (N, 3) with its jaw open, where each lip is far from the other.
        freedom: (N,) how much of a correction each vertex takes.
        landmarks: Each one's vertex by name. `far` before a name gives its twin on the right.
        mirror: (N,) each vertex's twin.
    """

    shut: Floats
    gaping: Floats
    freedom: Floats
    landmarks: Mapping[str, int]
    mirror: Ints

    @classmethod
    def of(cls, vertices: Floats, jaw_open: Floats, topology: Topology) -> "Corrector":
        eyes = ("eye.left", "eye.right")
        margins = np.concatenate([topology.openings[eye].rim for eye in eyes])
        away = np.minimum(cdist(vertices, vertices[margins]).min(axis=1) / LID_FADE, 1)
        freedom = away**2 * (3 - 2 * away) * ~(topology.beyond[eyes[0]] | topology.beyond[eyes[1]])
        nearest = cdist(np.array(list(LANDMARKS.values())) / 1000, vertices).argmin(axis=1)
        left = dict(zip(LANDMARKS, nearest.tolist(), strict=True))
        right = {f"far {name}": int(topology.mirror[vertex]) for name, vertex in left.items()}
        return cls(vertices, vertices + jaw_open, freedom, left | right, topology.mirror)

    def corrected(self, shape: Floats, moves: Moves, both_sides: bool) -> Floats:
        """The (N, 3) shape, scaled, plus a smooth field that gives the landmarks their moves."""
        targets = {self.landmarks[name]: move for name, move in moves.at.items()}
        if both_sides:
            targets |= {int(self.mirror[v]): (-x, y, z) for v, (x, y, z) in targets.items()}
        known, points = list(targets), self.gaping if moves.lips_part else self.shut
        spans = np.minimum(cdist(points, points[known]) / (moves.reach / 1000), 1)
        basis = (1 - spans) ** 4 * (4 * spans + 1) * np.outer(self.freedom, self.freedom[known])
        misses = np.reshape(list(targets.values()), (-1, 3)) / 1000 - moves.gain * shape[known]
        weights = np.linalg.solve(basis[known] + SMOOTHING * np.eye(len(known)), misses)
        offsets: Floats = moves.gain * shape + basis @ weights
        return offsets

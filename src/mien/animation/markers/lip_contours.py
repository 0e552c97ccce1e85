"""Interpolate lip markers' motion over the skin (Moubaraki, Tanaka and Kitamura 1993, section 4.5).

Along a contour, points between two markers blend their moves. Between the inner contour and the
outer, each ring keeps its share of the way. Beyond the outer, the move fades.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csgraph, csr_array

from mien.animation.anatomy import Anatomy, distances
from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import unique_edges
from mien.geometry.smoothstep import smoothstep

# Millimetres: over which a move fades beyond the outer contour; from where to where it fades in
# the mouth; and the least width of a lip, as both contours meet at the corners.
FADE = 22.0
INSIDE = (10.0, 28.0)
NARROWEST = 2.0
SPREAD = 0.8  # Radians: the step between eight markers.
SLACK = 0.01
FEWEST_FOR_TWO = 12  # Fewer markers than this make one contour.


@dataclass(frozen=True, eq=False)
class LipChart:
    """Polar coordinates about the mouth for each control vertex.

    Attributes:
        sides: (N,) 1 on the upper lip's side and -1 on the lower's.
        angles: (N,) radians round the mouth from its left corner.
        away: (N,) millimetres from the line where the lips meet.
        outside: (N,) 1 on the face, and 0 in the mouth.
    """

    sides: Floats
    angles: Floats
    away: Floats
    outside: Floats

    @classmethod
    def of(cls, face: Anatomy) -> Self:
        line, (x, y, _) = face.lip_line, face.points.T
        half = (line[-1, 0] - line[0, 0]) / 2
        across = (x - line[0, 0]) / half - 1
        outside = 1.0 * (face.head.skin.regions["mouth_cavity"] == 0)
        sides = _sides(face)
        above = outside * (y - np.interp(x, np.maximum.accumulate(line[:, 0]), line[:, 1]))
        # Elliptic coordinates, with the corners as foci: smooth everywhere but between the lips.
        turn = np.arccos(across + 1j * np.abs(above) / half).real
        angles = turn * np.where((np.abs(across) > 1) & (above != 0), np.sign(above), sides)
        return cls(sides, angles, distances(face.points, line).min(axis=1), outside)

    def fields(self, sites: Ints) -> Floats:
        """(N, L) the share that each vertex takes of the move of a marker at each of L vertices."""
        away = self.outside * self.away
        inner, outer = self._contours(sites)
        shares = np.zeros((2, len(away), len(sites)))
        for contour, members in zip(shares, (inner, outer), strict=True):
            contour[:, members] = _round_the_mouth(self.angles[sites[members]], self.angles)
        near, far = shares @ away[sites]
        way = np.clip((away - near) / np.maximum(far - near, NARROWEST), 0, 1)[:, None]
        fade = np.where(
            self.outside, smoothstep(away - far, FADE, 0), smoothstep(self.away, *INSIDE[::-1])
        )
        fields: Floats = fade[:, None] * ((1 - way) * shares[0] + way * shares[1])
        return fields

    def _contours(self, sites: Ints) -> tuple[Ints, Ints]:
        """The inner and the outer contour, as places in `sites`. A lone contour is both."""
        if len(sites) < FEWEST_FOR_TWO:
            return np.arange(len(sites)), np.arange(len(sites))
        pairs = np.argsort(self.angles[sites])
        gaps = np.diff(self.angles[sites[pairs]], append=self.angles[sites[pairs[0]]] + 2 * np.pi)
        if gaps[1::2].sum() < gaps[::2].sum():
            pairs = np.roll(pairs, 1)
        twins = np.resize(pairs, (-(-len(pairs) // 2), 2))
        order = np.argsort(self.away[sites[twins]], axis=1)
        inner, outer = np.take_along_axis(twins, order, axis=1).T
        return np.unique(inner), np.unique(outer)


def _round_the_mouth(stations: Floats, angles: Floats) -> Floats:
    """(N, L) the share of each of L stations at N angles.

    The paper's straight lines put a kink in the lip at each marker. These are Gaussians, solved to
    pass through the stations, and a little slack so that two at one angle do not fight.
    """

    def affinity(others: Floats) -> Floats:
        near: Floats = np.exp((np.cos(others[:, None] - stations) - 1) / SPREAD**2)
        return near + 1

    slack = SLACK * np.eye(len(stations))
    shares: Floats = affinity(angles) @ np.linalg.inv(affinity(stations) + slack)
    return shares


def _sides(face: Anatomy) -> Floats:
    """(N,) which lip is nearer along the skin, as through the air the two touch."""
    skin, count = face.head.skin, len(face.points)
    first, second = unique_edges(skin.triangles)[0].T.astype(np.int32)
    lengths = np.linalg.norm(face.points[first] - face.points[second], axis=1) + 1e-6
    graph = csr_array((lengths, (first, second)), (count, count))
    upper, lower = (
        csgraph.dijkstra(graph, directed=False, indices=skin.loops[lip][1:-1], min_only=True)
        for lip in ("lip.upper", "lip.lower")
    )
    return np.where(upper < lower, 1.0, -1.0)

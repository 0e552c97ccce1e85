"""Surfels from points or triangles, with normal estimation and outlier removal.

A surfel is a small oriented disc of a surface.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.compute.jit import kernel
from mien.compute.threads import in_slices
from mien.geometry.mesh.operators import area_vectors, unit
from mien.geometry.spatial.knn import PointTree
from mien.geometry.transforms import rotation_of, scale_of, transform

NEIGHBOURS = 14  # Enough for a steady normal, and few enough to stay on one side of an ear.
COVER = 1.5  # Discs this many spacings in radius leave one gap in a thousand in a random cloud.
LONELY = 2.5  # An outlier's neighbourhood is this many times wider than its neighbours' are,
REMOTE = 7.0  # or this many times wider than most, which catches outliers that cluster.
SPIKE = 4.0  # A spike stands this many deviations off its neighbours' plane.


@dataclass(frozen=True, eq=False)
class Surfels:
    """Samples of a surface, as oriented discs.

    Attributes:
        points: (N, 3).
        normals: (N, 3) of unit length. Their sign means nothing until they have been oriented.
        radii: (N,) of discs that together cover the surface.
        noise: (N,) the scatter of the points about the surface there.
        colors: (N, 3).
        spacing: (N,) between the measured points there. Samples of a mesh may lie much closer.
    """

    points: Floats
    normals: Floats
    radii: Floats
    noise: Floats
    colors: Pixels | None = None
    spacing: Floats | None = None

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, chosen: Bools | Ints) -> Self:
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        colors = None if self.colors is None else self.colors.take(rows, axis=0)
        columns = (self.points, self.normals, self.radii, self.noise)
        points, normals, radii, noise = (column.take(rows, axis=0) for column in columns)
        spacing = None if self.spacing is None else self.spacing.take(rows)
        return type(self)(points, normals, radii, noise, colors, spacing)

    @cached_property
    def tree(self) -> PointTree:
        return PointTree(self.points)

    @property
    def areas(self) -> Floats:
        """(N,) the share of the surface that each point stands for."""
        return (self.radii / COVER) ** 2

    def nearest(
        self, queries: Floats, count: int = 1, reach: float = np.inf
    ) -> tuple[Floats, Ints]:
        """Distances to, and indices of, the nearest points. Beyond `reach`: infinity and N."""
        return self.tree.nearest(queries, count, reach)

    def moved(self, matrix: Floats) -> Self:
        """The cloud under a similarity."""
        scale = scale_of(matrix)
        points, normals = transform(self.points, matrix), self.normals @ rotation_of(matrix).T
        spacing = None if self.spacing is None else scale * self.spacing
        radii, noise = scale * self.radii, scale * self.noise
        return type(self)(points, normals, radii, noise, self.colors, spacing)

    def thinned(self, count: int) -> Self:
        """At most `count` of the points, with discs grown to cover as much."""
        kept = self[choose(len(self), count)]
        return replace(kept, radii=kept.radii * np.sqrt(len(self) / max(len(kept), 1)))


def choose(total: int, count: int) -> Ints:
    """Stratified sample of at most `count` rising indices below `total`: one from each equal run.

    They are always the same, and they are even in space where the points are in a tree's order.
    """
    if total <= count:
        return np.arange(total)
    ends = np.arange(count + 1) * total // max(count, 1)
    return ends[:-1] + (np.random.default_rng(0).random(count) * np.diff(ends)).astype(np.int64)


def sample_triangles(vertices: Floats, triangles: Ints, count: int) -> tuple[Surfels, Ints, Floats]:
    """Samples spread evenly by area, with each one's triangle and (count, 3) barycentrics."""
    vectors = area_vectors(vertices, triangles)
    running = np.cumsum(np.linalg.norm(vectors, axis=1))
    owners = np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])
    # The plastic number's sequence covers each triangle more evenly than random points do.
    pairs = np.arange(count)[:, None] * np.array([0.7548776662466927, 0.5698402909980532]) % 1
    pairs = np.where(pairs.sum(axis=1, keepdims=True) > 1, 1 - pairs, pairs)
    weights = np.column_stack([pairs, 1 - pairs.sum(axis=1)])
    points = np.einsum("nc,ncd->nd", weights, vertices[triangles[owners]])
    radii = np.full(count, COVER * np.sqrt(running[-1] / count))
    return Surfels(points, unit(vectors)[owners], radii, np.zeros(count)), owners, weights


def estimate_surfels(points: Floats, colors: Pixels | None = None) -> Surfels:
    """Estimate surfels by fitting a plane to each point's nearest neighbours, and remove outliers.

    Needs more than NEIGHBOURS distinct (N, 3) points.
    """
    tree = PointTree(points)
    order, places = tree.order, np.empty(len(points), np.int64)
    points, places[order] = np.array(points.take(order, axis=0), float), np.arange(len(points))
    distances, found = tree.nearest(points, NEIGHBOURS + 1)
    neighbours, widths = places.take(found[:, 1:]), distances[:, -1].copy()
    planes = np.empty((len(points), 5))
    in_slices(lambda s: _fit_planes(points, neighbours[s], s.start, planes[s]), len(points))
    noise, heights = planes[:, 3], planes[:, 4]
    lonely = widths > np.minimum(
        LONELY * widths[neighbours[:, :8]].mean(axis=1), REMOTE * np.median(widths)
    )
    spiked = np.abs(heights) > SPIKE * noise + 0.25 * widths
    radii = COVER * widths * np.sqrt(np.pi / NEIGHBOURS)
    colors = None if colors is None else colors[order]
    cloud = Surfels(points, planes[:, :3], radii, noise, colors, radii / COVER)
    return cloud[~(lonely | spiked)]


@kernel
def _fit_planes(points: Floats, neighbours: Ints, first: int, planes: Floats) -> None:
    """Each row: the neighbours' normal, their scatter along it, and the point's own height."""
    count = neighbours.shape[1]
    mean, spread, cofactors = np.empty(3), np.empty((3, 3)), np.empty((3, 3))
    for row in range(len(neighbours)):
        for a in range(3):
            mean[a] = 0.0
            for other in neighbours[row]:
                mean[a] += points[other, a] / count
        for a in range(3):
            for b in range(3):
                spread[a, b] = 0.0
                for other in neighbours[row]:
                    spread[a, b] += (points[other, a] - mean[a]) * (points[other, b] - mean[b])
        # The cofactor matrix is the inverse up to scale, and exists for flat points too. Power
        # iteration on it, from its longest row, finds the direction of least spread.
        best, size = 0, spread[0, 0] + spread[1, 1] + spread[2, 2] + 1e-300
        for a in range(3):
            for b in range(3):
                i, j, k, m = (a + 1) % 3, (a + 2) % 3, (b + 1) % 3, (b + 2) % 3
                minor = spread[i, k] * spread[j, m] - spread[i, m] * spread[j, k]
                cofactors[a, b] = minor / size / size + (1e-12 if a == b else 0.0)
            if cofactors[a, a] > cofactors[best, best]:
                best = a
        x, y, z = cofactors[best, 0], cofactors[best, 1], cofactors[best, 2]
        for _ in range(4):
            x, y, z = (
                cofactors[0, 0] * x + cofactors[0, 1] * y + cofactors[0, 2] * z,
                cofactors[1, 0] * x + cofactors[1, 1] * y + cofactors[1, 2] * z,
                cofactors[2, 0] * x + cofactors[2, 1] * y + cofactors[2, 2] * z,
            )
            length = np.sqrt(x * x + y * y + z * z)
            x, y, z = x / length, y / length, z / length
        planes[row, 0], planes[row, 1], planes[row, 2], planes[row, 4] = x, y, z, 0.0
        variance = 0.0
        for a in range(3):
            planes[row, 4] += planes[row, a] * (points[first + row, a] - mean[a])
            for b in range(3):
                variance += planes[row, a] * spread[a, b] * planes[row, b]
        planes[row, 3] = np.sqrt(max(variance, 0.0) / (count - 3))

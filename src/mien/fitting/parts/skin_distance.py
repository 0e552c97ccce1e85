"""Signed distances to the fitted skin, and the places on it that are nearest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.proxy import region
from mien.geometry.mesh.displaced_subdivision import Level
from mien.geometry.mesh.operators import vertex_normals
from mien.geometry.spatial.knn import PointTree
from mien.template import load_template

NEAR = 0.03  # Further off, a rougher nearest vertex will do, and is much quicker to find.


@dataclass(frozen=True, eq=False)
class Feet:
    """For M points, their nearest places on the skin.

    Attributes:
        vertices: (M,) the nearest of its finest vertices.
        normals: (M, 3) there.
        heights: (M,) along those.
        distances: (M,) which exceed the heights beyond the rim of the neck.
    """

    vertices: Ints
    normals: Floats
    heights: Floats
    distances: Floats


@dataclass(frozen=True, eq=False)
class SkinSurface:
    """The (V, 3) finest vertices of a skin, and the levels that led to them."""

    vertices: Floats
    levels: tuple[Level, ...]

    def spread(self, values: Floats) -> Floats:
        """Values at the control vertices, carried linearly to the finest."""
        for level in self.levels:
            values = level.spread(values)
        return values

    @cached_property
    def generic(self) -> Floats:
        """(V, 3) each vertex's place on the template."""
        return self.spread(load_template().vertices)

    @cached_property
    def from_rim(self) -> Floats:
        """(V,) distances to the rim of the neck, on the template."""
        rim = load_template().vertices[load_template().loops["neck"]]
        dense = np.linspace(rim, np.roll(rim, 1, axis=0), 8).reshape(-1, 3)
        return self.spread(PointTree(dense).nearest(load_template().vertices)[0])

    def feet(self, points: Floats) -> Feet:
        outer, fine, coarse = self._index
        distances, nearest = fine.nearest(points, 1, NEAR)
        far = np.isinf(distances)
        distances[far], nearest[far] = coarse.nearest(points[far])
        nearest = outer[nearest]
        normals = self._normals[nearest]
        heights = np.einsum("md,md->m", points - self.vertices[nearest], normals)
        return Feet(nearest, normals, heights, distances)

    @cached_property
    def _normals(self) -> Floats:
        return vertex_normals(self.vertices, self.levels[-1].triangles)

    @cached_property
    def _index(self) -> tuple[Ints, PointTree, PointTree]:
        """The outer vertices, and trees of them all and of the control vertices that come first."""
        inside = region("socket", "mouth_cavity")
        outer = np.flatnonzero(self.spread(inside) < 0.5)
        points = self.vertices[outer]
        return outer, PointTree(points), PointTree(points[outer < len(inside)])

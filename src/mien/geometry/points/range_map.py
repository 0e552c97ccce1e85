"""A surface as a cylindrical scanner records it: one radius for each angle and height."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mien.compute.arrays import Floats
from mien.geometry.points.surfels import Surfels

NEIGHBOURS = 6
GRAZING = 0.15  # Cosine between a ray and a normal, below which a scanner sees nothing.
SHEET = 3.0  # Disc radii. Points further than this behind the outermost are hidden by it.


@dataclass(frozen=True)
class Cylinder:
    """An upright cylinder about x = 0, z = `depth`.

    A place on it is the arc from +Z towards +X, and the height.
    """

    depth: float
    radius: float

    def places(self, points: Floats) -> Floats:
        """(N, 2) where the rays through (N, 3) points cross it."""
        angles = np.arctan2(points[:, 0], points[:, 2] - self.depth)
        return np.column_stack([self.radius * angles, points[:, 1]])

    def rays(self, places: Floats) -> Floats:
        """(N, 3) outward directions at (N, 2) places."""
        angles = places[:, 0] / self.radius
        return np.column_stack([np.sin(angles), np.zeros(len(places)), np.cos(angles)])

    def points(self, places: Floats, ranges: Floats) -> Floats:
        """(N, 3) points at (N,) distances from the axis."""
        feet = places[:, 1:] * (0, 1, 0) + (0, 0, self.depth)
        return np.asarray(feet + ranges[:, None] * self.rays(places))

    def ranges(self, cloud: Surfels, places: Floats) -> Floats:
        """(N,) distances from the axis to a cloud's outermost sheet, NaN where it is void.

        The cloud's normals must point outwards.
        """
        own = self.places(cloud.points)
        seen = np.einsum("nd,nd->n", self.rays(own), cloud.normals) > GRAZING
        if seen.sum() < NEIGHBOURS:
            return np.full(len(places), np.nan)
        cloud = cloud[seen]
        apart, near = KDTree(own[seen], balanced_tree=False).query(places, NEIGHBOURS)
        radii, normals = cloud.radii[near], cloud.normals[near]
        own_ranges = np.hypot(cloud.points[:, 0], cloud.points[:, 2] - self.depth)[near]
        # Each ray is cut with the planes of the discs about it, so that slopes leave no steps.
        gaps = cloud.points[near] - self.points(places, np.zeros(len(places)))[:, None]
        cosines = np.einsum("nkd,nd->nk", normals, self.rays(places)).clip(GRAZING)
        cuts = np.einsum("nkd,nkd->nk", normals, gaps) / cosines
        cuts = cuts.clip(own_ranges - SHEET * radii, own_ranges + SHEET * radii)
        weights = np.maximum(1 - (apart / (2 * radii)) ** 2, 0) ** 2
        outermost = np.where(weights > 0, cuts, 0).max(axis=1, keepdims=True)
        weights *= cuts > outermost - SHEET * (radii + cloud.noise[near])
        total = weights.sum(axis=1)
        return np.asarray((weights * cuts).sum(axis=1) / np.where(total > 0, total, np.nan))

"""Surface reconstruction from oriented points: implicit moving least squares and marching cubes."""

import numpy as np
from scipy import ndimage

from mien.compute.arrays import Floats, Ints
from mien.geometry.points.surfels import Surfels

NEIGHBOURS = 12
BAND = 2  # Voxels to either side of a point in which the distance is found.
OVERHANG = 0.8  # Voxels beyond a point's disc that the surface may reach.


def reconstructed(cloud: Surfels, voxel: float) -> tuple[Floats, Ints]:
    """(N, 3) vertices and (T, 3) triangles that face as the points do. Holes stay open."""
    from skimage.measure import marching_cubes

    corner = cloud.points.min(axis=0) - (BAND + 1) * voxel
    cells = np.rint((cloud.points - corner) / voxel).astype(int)
    band = np.zeros(cells.max(axis=0) + BAND + 2, bool)
    band[tuple(cells.T)] = True
    band = ndimage.maximum_filter(band, 2 * BAND + 1)
    places = corner + voxel * np.argwhere(band)
    distances, near = cloud.nearest(places, NEIGHBOURS)
    weights = np.exp(-(distances**2 - distances[:, :1] ** 2) / voxel**2)
    levels = np.einsum("nd,nd->n", cloud.points, cloud.normals)
    normals = np.einsum("mk,mkd->md", weights, cloud.normals.astype(np.float32)[near])
    heights = np.einsum("md,md->m", normals, places) - (weights * levels[near]).sum(axis=1)
    field = np.full(band.shape, voxel, np.float32)
    field[band] = heights / weights.sum(axis=1)
    if field.min() >= 0:
        return np.empty((0, 3)), np.empty((0, 3), np.int64)
    vertices, triangles, _, _ = marching_cubes(field, 0, mask=ndimage.minimum_filter(band, 3))
    vertices = corner + voxel * vertices
    distances, nearest = cloud.nearest(vertices)
    supported = distances < np.minimum(cloud.radii[nearest], voxel) + OVERHANG * voxel
    return vertices, triangles[supported[triangles].all(axis=1)].astype(np.int64)

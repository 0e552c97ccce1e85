"""Nearest points and rays on a triangle mesh."""

import numpy as np
from scipy import sparse

from mien.geometry.arrays import Floats, Ints
from mien.geometry.similarity import sphere_directions


def closest_points(points: Floats, vertices: Floats, triangles: Ints) -> tuple[Ints, Floats]:
    """For each of (M, 3) points, the nearest triangle and (M, 3) barycentrics within it."""
    import igl

    _, owners, feet = igl.point_mesh_squared_distance(
        points.astype(float), vertices.astype(float), triangles.astype(np.int64)
    )
    a, b, c = (vertices[corner] - feet for corner in triangles[owners].T)
    weights = np.linalg.norm([np.cross(b, c), np.cross(c, a), np.cross(a, b)], axis=2).T + 1e-30
    return owners, weights / weights.sum(axis=1, keepdims=True)


def blend_operator(corners: Ints, weights: Floats, count: int) -> sparse.csr_array:
    """(M, count) matrix whose rows blend (M, K) vertices by (M, K) weights."""
    starts = np.arange(0, corners.size + 1, corners.shape[1])
    return sparse.csr_array((weights.flatten(), corners.flatten(), starts), (len(corners), count))


def exposure(
    points: Floats, normals: Floats, vertices: Floats, triangles: Ints, directions: int = 48
) -> Floats:
    """(M,) the share of the sky that points on a mesh see past it, weighted by cosine."""
    from embreex import mesh_construction, rtcore_scene

    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, vertices.astype(np.float32), triangles.astype(np.int32))
    sky = sphere_directions(directions)
    cosines = np.maximum(normals @ sky.T, 0)
    source, direction = np.nonzero(cosines)
    lift = 1e-4 * np.ptp(vertices)  # Far above single precision's error, far below any feature.
    origins = (points + lift * normals)[source].astype(np.float32)
    free = scene.run(origins, sky[direction].astype(np.float32), query="OCCLUDED") < 0
    seen = np.bincount(source, free * cosines[source, direction], len(points))
    share: Floats = seen / np.maximum(cosines.sum(axis=1), 1e-9)
    return share

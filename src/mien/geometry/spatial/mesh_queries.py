"""Closest-point, ray and ambient occlusion queries on a triangle mesh."""

from typing import Any

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import inlined, kernel
from mien.geometry.spatial.aabb_tree import DEEPEST, AabbTree, next_leaf
from mien.geometry.transforms import sphere_directions

LEAF_SIZE = 4


def closest_points(points: Floats, vertices: Floats, triangles: Ints) -> tuple[Ints, Floats]:
    """For each of (M, 3) points, the nearest triangle and (M, 3) barycentrics within it."""
    corners = np.asarray(vertices, float).take(triangles, axis=0)
    tree, points = AabbTree.over(corners, LEAF_SIZE), np.array(points, float, order="C")
    index = (corners.take(tree.order, axis=0), tree.starts, tree.boxes)
    owners, weights = np.empty(len(points), np.int64), np.empty((len(points), 3))
    _find_closest(*index, points, owners, weights)
    return tree.order[owners], weights


def blend_operator(corners: Ints, weights: Floats, count: int) -> sparse.csr_array:
    """(M, count) matrix whose rows blend (M, K) vertices by (M, K) weights."""
    starts = np.arange(0, corners.size + 1, corners.shape[1])
    return sparse.csr_array((weights.flatten(), corners.flatten(), starts), (len(corners), count))


def ray_scene(vertices: Floats, triangles: Ints) -> Any:
    """Embree's scene of a mesh. Its `run` takes float32 origins and directions."""
    from embreex import mesh_construction, rtcore_scene

    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, vertices.astype(np.float32), triangles.astype(np.int32))
    return scene


def ambient_visibility(
    points: Floats, normals: Floats, vertices: Floats, triangles: Ints, directions: int = 48
) -> Floats:
    """(M,) ambient occlusion, as the cosine-weighted share of the sky that points on a mesh see."""
    scene, sky = ray_scene(vertices, triangles), sphere_directions(directions)
    cosines = np.maximum(normals @ sky.T, 0)
    source, direction = np.nonzero(cosines)
    lift = 1e-4 * np.ptp(vertices)  # Far above single precision's error, far below any feature.
    origins = (points + lift * normals)[source].astype(np.float32)
    free = scene.run(origins, sky[direction].astype(np.float32), query="OCCLUDED") < 0
    seen = np.bincount(source, free * cosines[source, direction], len(points))
    share: Floats = seen / np.maximum(cosines.sum(axis=1), 1e-9)
    return share


@kernel
def _find_closest(
    corners: Floats, starts: Ints, boxes: Floats, points: Floats, owners: Ints, weights: Floats
) -> None:
    waiting, gaps = np.empty(DEEPEST, np.int64), np.empty(DEEPEST)
    for q in range(len(points)):
        x, y, z = points[q, 0], points[q, 1], points[q, 2]
        waiting[0], waiting[1], gaps[1] = 1, 1, 0.0
        bound, owner, to_b, to_c = np.inf, 0, 0.0, 0.0
        while True:
            leaf = next_leaf(boxes, waiting, gaps, x, y, z, bound)
            if leaf < 0:
                break
            for t in range(starts[leaf], starts[leaf + 1]):
                square, b, c = _foot(corners, t, x, y, z)
                if square < bound:
                    bound, owner, to_b, to_c = square, t, b, c
        owners[q], weights[q, 1], weights[q, 2] = owner, to_b, to_c
        weights[q, 0] = max(1 - to_b - to_c, 0.0)


@inlined
def _foot(corners: Floats, t: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The squared distance to triangle `t`, and the weights of its last two corners there."""
    ax, ay, az = corners[t, 0, 0], corners[t, 0, 1], corners[t, 0, 2]
    ux, uy, uz = corners[t, 1, 0] - ax, corners[t, 1, 1] - ay, corners[t, 1, 2] - az
    vx, vy, vz = corners[t, 2, 0] - ax, corners[t, 2, 1] - ay, corners[t, 2, 2] - az
    x, y, z = x - ax, y - ay, z - az
    uu, vv = ux * ux + uy * uy + uz * uz, vx * vx + vy * vy + vz * vz
    uv, up, vp = ux * vx + uy * vy + uz * vz, ux * x + uy * y + uz * z, vx * x + vy * y + vz * z
    area, b, c = uu * vv - uv * uv, vv * up - uv * vp, uu * vp - uv * up
    if b > 0 and c > 0 and b + c < area:
        b, c = b / area, c / area
    else:  # The foot is on a side. Each side's is scored by its squared distance, less a constant.
        s, r = min(max(up / (uu + 1e-300), 0.0), 1.0), min(max(vp / (vv + 1e-300), 0.0), 1.0)
        third = max(uu - 2 * uv + vv, 1e-300)
        m = min(max((vp - up + uu - uv) / third, 0.0), 1.0)
        first, second = s * (s * uu - 2 * up), r * (r * vv - 2 * vp)
        b, c = (s, 0.0) if first < second else (0.0, r)
        if uu - 2 * up + m * (m * third - 2 * (vp - up + uu - uv)) < min(first, second):
            b, c = 1 - m, m
    x, y, z = x - b * ux - c * vx, y - b * uy - c * vy, z - b * uz - c * vz
    return x * x + y * y + z * z, b, c

"""Keep hidden skin inside what hides it, by compressing it towards the head's axis.

The map is monotonic along each ray, so an ear under tight hair lies flatter and does not fold.
"""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.registration.fold_removal import remove_folds
from mien.fitting.registration.segmentation import Segmentation
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.knn import PointTree

AXIS_TOP, AXIS_DEPTH = 0.01, -0.005  # Rays start from a line that runs down from here.
CAPSULE = 0.09  # Two rays are as far apart as where they leave a capsule of this radius.
RAY_SAMPLES, RAY_WIDTH = 8, 0.005
CLEARANCE = 0.003  # Brows can be raised within it.
COVERED = (0.0, 0.008)  # Distances under an edge at which skin is left alone, and is kept clear.
LEAST_GIVE = 0.004  # The depth of skin that takes up a compression, or half of that if it is more.
LEAST_FACING = 0.3  # A sheet that faces further from the ray is no wall about the head.
NEIGHBOURS, SPREAD = 24, 0.008
DEEPEST = 0.03  # What lies further inside the skin does not hide it.


def contained(proxy: ProxyMesh, labels: Segmentation) -> ProxyMesh:
    """The proxy, inside the scan's nearest and outermost sheets wherever those are not skin."""
    if not labels.covering.any():
        return proxy
    radii, rays, keys = _radial(proxy.control)
    reach, _, sample_keys = _radial(labels.samples.points)
    apart, near = PointTree(sample_keys).nearest(keys, RAY_SAMPLES)
    outermost = np.where(apart < RAY_WIDTH, reach[near], 0).max(axis=1)
    covered = smoothstep(labels.clearance(~labels.covering, proxy.control), *COVERED)
    distances, found = labels.samples.nearest(proxy.control)
    nearest = labels.samples[found]
    outside = np.einsum("nd,nd->n", proxy.control - nearest.points, nearest.normals)
    outside[np.einsum("nd,nd->n", rays, nearest.normals) < LEAST_FACING] = -np.inf
    outside[distances**2 - outside**2 > RAY_WIDTH**2] = -np.inf  # Beyond the sheet's edge.
    outside = np.maximum(outside, np.where(radii - outermost < DEEPEST, radii - outermost, -1))
    excess = covered * (1 - region("socket", "mouth_cavity")) * np.maximum(outside + CLEARANCE, 0)
    apart, near = PointTree(keys).nearest(keys, NEIGHBOURS)
    closeness = np.exp(-((apart / SPREAD) ** 2))
    most = (excess[near] * smoothstep(apart, 2 * SPREAD, SPREAD / 2)).max(axis=1)
    most = np.maximum(np.average(most[near], axis=1, weights=closeness), excess)
    top = np.where(apart < SPREAD, radii[near], 0).max(axis=1)
    share = np.clip(1 - (top - radii) / (most + np.maximum(most / 2, LEAST_GIVE)), 0, 1)
    moves = np.maximum(covered * most * share, excess)
    return ProxyMesh(remove_folds(proxy.control - moves[:, None] * rays))


def _radial(points: Floats) -> tuple[Floats, Floats, Floats]:
    """(N,) distances from the axis, (N, 3) directions from it, and places on the capsule."""
    origins = np.minimum(points, (0, AXIS_TOP, 0)) * (0, 1, 0) + (0, 0, AXIS_DEPTH)
    rays = unit(points - origins)
    return np.linalg.norm(points - origins, axis=1), rays, origins + CAPSULE * rays

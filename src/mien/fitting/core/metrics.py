"""Error metrics: how near a fitted surface is to its scan, and how much of it the scan covers."""

from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.proxy import SIDES, ProxyMesh, region
from mien.geometry.points.surfels import Surfels
from mien.geometry.spatial.mesh_queries import closest_points

REGIONS = {
    "face": "face",
    "nose": "nose",
    "mouth": "mouth",
    **{f"{side} eye": f"eyelids.{side}" for side in SIDES},
    **{f"{side} ear": f"ear.{side}" for side in SIDES},
    "scalp": "scalp",
    "neck": "neck",
}
REACH = 0.006  # A vertex further than this from the scan is not covered by it.
EXPOSED = 0.35  # No scanner sees the vertices with less ambient visibility, so they are not missed.
FACE_SAMPLES = 3_000

Doubt: TypeAlias = tuple[str, str]
"""What the user should check, if anything, and a warning that says why."""


def errors_at(vertices: Floats, cloud: Surfels) -> Floats:
    """(N,) distances to the scan's surface, NaN where it has a hole or is out of reach."""
    distances, nearest = cloud.nearest(vertices, reach=REACH)
    found = cloud[np.minimum(nearest, len(cloud) - 1)]
    heights = np.abs(np.einsum("nd,nd->n", found.points - vertices, found.normals))
    over = distances**2 - heights**2 < (1.5 * found.radii + 0.3 * heights) ** 2
    return np.where(over, heights, np.nan)


def region_errors(proxy: ProxyMesh, cloud: Surfels) -> dict[str, tuple[float, float]]:
    """For each of REGIONS, the share of its area that the scan covers, and the mean error there."""
    count = len(proxy.control)
    errors = errors_at(proxy.control, cloud)
    areas = proxy.areas[:count] * (proxy.visibility[:count] > EXPOSED)
    figures = {}
    for title, name in REGIONS.items():
        weights = areas * (region(name) > 0.5)
        covered = max(float(weights @ np.isfinite(errors)), 1e-12)
        error = float(weights @ np.nan_to_num(errors)) / covered
        figures[title] = (covered / max(float(weights.sum()), 1e-12), error)
    return figures


def face_points(proxy: ProxyMesh, cloud: Surfels) -> Floats:
    """(M, 3) an even sample of the scan's points that lie on the fitted face, eyeballs aside."""
    points = cloud[cloud.points[:, 2] > 0].thinned(3 * FACE_SAMPLES).points
    owners, blend = proxy.nearest(points)
    near = np.linalg.norm(blend @ proxy.vertices - points, axis=1) < REACH
    on_face = ~proxy.on_eye[owners] & (blend @ (proxy.spread @ region("face")) > 0.9)
    return points.compress(near & on_face, axis=0)


def eye_points(proxy: ProxyMesh, cloud: Surfels) -> Floats:
    """(M, 3) the scan's points that lie between the fitted lids."""
    caps = proxy.vertices[len(proxy.control) :]
    points = cloud.points[np.unique(cloud.nearest(caps, 8)[1])]
    return points[proxy.on_eye[proxy.nearest(points)[0]]]


def mean_distance(points: Floats, vertices: Floats, triangles: Ints) -> float:
    owners, weights = closest_points(points, vertices, triangles)
    feet = np.einsum("nc,ncd->nd", weights, vertices[triangles[owners]])
    return float(np.linalg.norm(feet - points, axis=1).mean())

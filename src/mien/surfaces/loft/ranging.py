"""Cylindrical range sampling of a surface, along level rays that run in to the Y axis."""

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.geometry.mesh.operators import unit
from mien.geometry.points.surfels import Surfels
from mien.geometry.spatial.mesh_queries import ray_scene

COLUMNS = 512  # As a Cyberware scanner has.
NEIGHBOURS = 12  # Averaging so many brings a cloud's noise down to what slopes can bear.
GRAZING = 0.3  # The cosine below which a ray is too nearly along the surface to slide far.
RIM = 1.2  # A ray is beyond a cloud's edge if its neighbours' mean is this many radii to one side.


def directions() -> Floats:
    """(COLUMNS, 3) level unit vectors."""
    angles = 2 * np.pi * np.arange(COLUMNS) / COLUMNS
    return np.column_stack([np.sin(angles), np.zeros(COLUMNS), np.cos(angles)])


def points_at(radii: Floats, heights: Floats) -> Floats:
    """(R, COLUMNS, 3) places of (R, COLUMNS) radii at (R,) heights."""
    points: Floats = radii[..., None] * directions()
    points[..., 1] = heights[:, None]
    return points


def mesh_radii(vertices: Floats, triangles: Ints, heights: Floats, reach: float) -> Floats:
    """(R, COLUMNS) radii of the outermost surface within `reach`; NaN where there is none."""
    scene = ray_scene(vertices, triangles)
    starts = points_at(np.full((len(heights), COLUMNS), reach), heights).reshape(-1, 3)
    ways = np.tile(-directions(), (len(heights), 1))
    hits = scene.run(starts.astype(np.float32), ways.astype(np.float32), output=True)
    radii = np.where(hits["primID"] >= 0, reach - hits["tfar"].astype(float), 0)
    return np.where(radii > 0, radii, np.nan).reshape(-1, COLUMNS)


def cloud_radii(cloud: Surfels, heights: Floats, reach: float) -> Floats:
    """As `mesh_radii`: rays find the outermost disc, and then slide to its neighbours' surface."""
    corners = _disc_triangles(cloud).reshape(-1, 3)
    radii = mesh_radii(corners, np.arange(len(corners)).reshape(-1, 3), heights, reach)
    hit = np.isfinite(radii)
    ways = directions()[np.nonzero(hit)[1]]
    places = points_at(radii, heights)[hit]
    near = cloud.nearest(places, NEIGHBOURS)[1]
    offsets, normals = cloud.points[near] - places[:, None], cloud.normals[near]
    normals = normals * np.sign(np.einsum("nkd,nd->nk", normals, normals[:, 0]))[..., None]
    normal = unit(normals.sum(axis=1))
    aside = (offsets**2).sum(axis=2) - np.einsum("nkd,nd->nk", offsets, normal) ** 2
    weights = np.exp(-2 * aside / aside.max(axis=1, keepdims=True))
    mean = np.einsum("nk,nkd->nd", weights / weights.sum(axis=1, keepdims=True), offsets)
    above, cosines = (mean * normal).sum(axis=1), (ways * normal).sum(axis=1)
    slid = radii[hit] + above * cosines / np.maximum(cosines**2, GRAZING**2)
    beyond = (mean**2).sum(axis=1) - above**2 > (RIM * cloud.radii[near[:, 0]]) ** 2
    radii[hit] = np.where(beyond | (slid <= 0), np.nan, slid)
    return radii


def colors_at(cloud: Surfels, points: Floats) -> Pixels | None:
    """(..., 3) the cloud's colours near (..., 3) points, which may be NaN."""
    if cloud.colors is None:
        return None
    colors, present = np.zeros(points.shape, np.uint8), np.isfinite(points[..., 0])
    distances, near = cloud.nearest(points[present], 3)
    weights = 1 / (distances + 0.1 * cloud.radii[near]) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    colors[present] = np.einsum("nk,nkd->nd", weights, cloud.colors[near]).round()
    return colors


def _disc_triangles(cloud: Surfels) -> Floats:
    """(N, 3, 3) the corners of a triangle of about each disc's area."""
    across = unit(np.cross(cloud.normals, np.eye(3)[np.abs(cloud.normals).argmin(axis=1)]))
    plane = np.stack([across, np.cross(cloud.normals, across)], axis=1)
    angles = 2 * np.pi * np.arange(3) / 3
    corners = np.sqrt(4 * np.pi / 27**0.5) * np.column_stack([np.cos(angles), np.sin(angles)])
    triangles: Floats = cloud.points[:, None] + cloud.radii[:, None, None] * (corners @ plane)
    return triangles

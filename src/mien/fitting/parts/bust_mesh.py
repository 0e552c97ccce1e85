"""The scan about the head and shoulders as one welded mesh of bounded size, in head space."""

import numpy as np
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.sampling import OVERLONG, Ball, sample_scan
from mien.fitting.registration.visible_points import outer_surface
from mien.geometry.mesh.edge_splits import compacted
from mien.geometry.mesh.operators import area_vectors, boundary_vertices, component_labels
from mien.geometry.mesh.welding import weld
from mien.geometry.mesh.winding import reversed_triangles
from mien.geometry.points.marching_cubes import reconstructed
from mien.geometry.transforms import scale_of, transform
from mien.scan import Scan

BOTTOM, TOP, RADIUS = -0.27, 0.33, 0.31  # A bust ends at mid chest, and takes in the upper arms.
MARGIN = 0.02  # Beyond those, so that the final cut goes through whole triangles.
MOST_TRIANGLES = 70_000
MOST_SIMPLIFIED = 1_000_000  # A denser mesh is rebuilt from samples, which takes less memory.
CRACK = 0.0003
SAMPLES = 150_000
FINEST_VOXEL = 0.002
TRIANGLES_A_VOXEL = 2.8  # For each square of its side, from marching cubes.


def within_bust(points: Floats) -> Floats:
    """(N,) how far inside the bust's bounds each point is."""
    x, y, z = points.T
    return np.asarray(np.min([y - BOTTOM, TOP - y, RADIUS - np.hypot(x, z)], axis=0))


def near_bust(points: Floats) -> Bools:
    return within_bust(points) > -MARGIN


def bust_mesh(scan: Scan, scan_to_head: Floats) -> tuple[Floats, Ints]:
    """(N, 3) vertices and (T, 3) triangles, wound alike. A cloud gets a surface first."""
    if scan.triangles is not None and len(scan.triangles):
        points = transform(scan.points, scan_to_head)
        triangles = scan.triangles[near_bust(points)[scan.triangles].any(axis=1)]
        if len(triangles) <= MOST_SIMPLIFIED:
            return _simplified(*_cleaned(points, triangles))
    inverse = np.linalg.inv(scan_to_head)
    ball = Ball(inverse[:3, 3], np.hypot(BOTTOM, RADIUS) * scale_of(inverse))
    cloud = sample_scan(scan, SAMPLES, ball).moved(scan_to_head)
    cloud = outer_surface(cloud[near_bust(cloud.points)], TOP)
    voxel = np.sqrt(TRIANGLES_A_VOXEL * cloud.areas.sum() / MOST_TRIANGLES)
    return _cleaned(*reconstructed(cloud, max(voxel, FINEST_VOXEL, float(np.median(cloud.radii)))))


def _cleaned(points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    """The mesh welded, and without flat, doubled or overlong triangles."""
    if not len(triangles):
        return points[:0], triangles
    points, triangles = compacted(points, triangles)
    welded, places = weld(points)
    vertices, triangles = welded.astype(float), places[triangles].astype(np.int64)
    triangles = _stitched(vertices, triangles)
    triangles = triangles[area_vectors(vertices, triangles).any(axis=1)]
    keys = np.sort(triangles) @ len(vertices) ** np.arange(3, dtype=np.uint64).astype(np.int64)
    triangles = triangles[np.sort(np.unique(keys, return_index=True)[1])]
    if not len(triangles):
        return vertices, triangles
    corners = vertices[triangles]
    lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    triangles = triangles[lengths < OVERLONG * np.quantile(lengths, 0.9)]
    turned = reversed_triangles(triangles)
    return compacted(vertices, np.where(turned[:, None], triangles[:, ::-1], triangles))


def _stitched(vertices: Floats, triangles: Ints) -> Ints:
    """The triangles with nearly coincident border vertices joined. Quantising opens seams."""
    border = np.flatnonzero(boundary_vertices(triangles, len(vertices)))
    pairs = border[KDTree(vertices[border]).query_pairs(CRACK, output_type="ndarray")]
    groups = component_labels(pairs, len(vertices))
    return np.asarray(np.unique(groups, return_index=True)[1][groups[triangles]])


def _simplified(vertices: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    if len(triangles) <= MOST_TRIANGLES:
        return vertices, triangles
    from fast_simplification import simplify

    # Its thresholds on the quadric error suit a mesh a few units wide.
    scaled, triangles = simplify(10 * vertices, triangles, target_count=MOST_TRIANGLES)[:2]
    return _cleaned(scaled / 10, triangles)

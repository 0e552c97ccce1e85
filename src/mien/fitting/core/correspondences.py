"""Two-way closest-point correspondences with robust weights: Jeong's distance term."""

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.spatial.knn import PointTree
from mien.geometry.transforms import robust_weights
from mien.template import load_template

SLIDE = 0.03  # The cost of an offset along the surface, against one across it.
SQUARE_ON = (0.3, 0.8)  # Cosines between normals at which a pair counts not at all, and fully.
# Ambient visibilities at which a vertex looks for the scan not at all, and fully.
HIDDEN = (0.12, 0.4)
NOISY = 0.0005  # Scatter at which a scan counts half.
SPARSE = 0.003  # Discs wider than this cannot show a lip or a lid.
# An ear's rim may settle on the ridge inside it, until the true rim draws it out.
EAR_REACH = 0.007
SAMPLE_REACH = 0.02  # An ear may start this far from its place.


def ramp(values: Floats | float, ends: tuple[float, float]) -> Floats:
    """Zero at the first end and one at the second, linear between them and level beyond."""
    return np.clip((values - ends[0]) / (ends[1] - ends[0]), 0, 1)


def mesh_to_scan(
    proxy: ProxyMesh, cloud: Surfels, visibility: Floats, tolerance: float
) -> DistanceTerms:
    """Each exposed vertex with the scan's nearest point, unless that is on the edge of a hole."""
    seekers = np.flatnonzero(visibility > HIDDEN[0])
    distances, nearest = cloud.nearest(proxy.vertices[seekers], reach=6 * tolerance + 0.003)
    reached = np.isfinite(distances)
    seekers, distances, found = seekers[reached], distances[reached], cloud[nearest[reached]]
    gaps = found.points - proxy.vertices[seekers]
    heights = np.einsum("md,md->m", gaps, found.normals)
    aside = np.sqrt(np.maximum(distances**2 - heights**2, 0))
    weights = (
        ramp(visibility[seekers], HIDDEN)
        * ramp(np.einsum("md,md->m", proxy.normals[seekers], found.normals), SQUARE_ON)
        * ramp(aside / (found.radii + 0.4 * np.abs(heights)), (1.5, 0.8))
        * robust_weights(heights, tolerance)
    )
    gaps = heights[:, None] * found.normals
    return DistanceTerms(proxy.spread[seekers], gaps, found.normals, weights, SLIDE * weights)


def scan_to_mesh(proxy: ProxyMesh, samples: Surfels, tolerance: float) -> DistanceTerms:
    """Each scan sample with the mesh's nearest place. Their weights sum to about one a vertex."""
    owners, blend = proxy.nearest(samples.points)
    gaps = samples.points - blend @ proxy.vertices
    reach = np.maximum(tolerance, EAR_REACH * (blend @ (proxy.spread @ region("ear"))))
    crowding = blend @ np.maximum(blend.sum(axis=0), 1)
    weights = (
        ramp(np.einsum("md,md->m", proxy.face_normals[owners], samples.normals), SQUARE_ON)
        * robust_weights(np.linalg.norm(gaps, axis=1), reach)
        * (blend @ (proxy.spread @ _inside_boundary()) > 0.01)
        / crowding
    )
    return DistanceTerms(blend @ proxy.spread, gaps, samples.normals, weights, SLIDE * weights)


def two_way_terms(
    proxy: ProxyMesh, cloud: Surfels, samples: Surfels, visibility: Floats, tolerance: float
) -> DistanceTerms:
    inwards = scan_to_mesh(proxy, samples, tolerance)
    terms = DistanceTerms.joined([mesh_to_scan(proxy, cloud, visibility, tolerance), inwards])
    return terms.weighted(cleanness(cloud))


def cleanness(cloud: Surfels) -> float:
    """A data weight from 0 to 1: a noisy or sparse scan counts for less against the priors."""
    if len(cloud) == 0:
        return 1.0
    radius, noise = (float(np.median(values[::16])) for values in (cloud.radii, cloud.noise))
    sparseness = max(radius / SPARSE - 1, 0.0)
    return float(1 / (1 + (noise / NOISY) ** 2 + 4 * sparseness**2))


def choose_samples(proxy: ProxyMesh, cloud: Surfels, count: int) -> Surfels:
    """Sample about `count` scan points near the mesh, most densely where its vertices are."""
    cloud, visible = cloud.thinned(12 * count), proxy.areas > 0
    distances, nearest = PointTree(proxy.vertices[visible]).nearest(cloud.points, 1, SAMPLE_REACH)
    reached = np.flatnonzero(np.isfinite(distances))
    crowd = np.bincount(nearest[reached])[nearest[reached]]
    running = np.cumsum(crowd**-0.8)
    steps = np.floor(running * count / running.max(initial=1))
    return cloud[reached[np.diff(steps, prepend=-1) > 0]]


def _inside_boundary() -> Floats:
    """(N,) zero on the neck's rim, which is the nearest place to all of the shoulders."""
    template = load_template()
    inside = np.ones(len(template.vertices))
    inside[template.loops["neck"]] = 0
    return inside

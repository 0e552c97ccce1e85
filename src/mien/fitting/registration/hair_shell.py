"""Fit the scalp to hair or a hat, as a smooth offset shell that leaves the face and ears alone."""

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.proxy import ProxyMesh, region
from mien.geometry.mesh.operators import graph_laplacian, unique_edges, unit
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.sparse_solve import diffuse
from mien.geometry.spatial.knn import PointTree
from mien.geometry.transforms import robust_weights
from mien.template import load_template

CENTRE = np.array([0.0, 0.01, 0.005])  # The whole scalp, and most hats, are in sight from here.
THICKNESS = (-0.02, 0.13)  # Anything further from the skull is not worn on it.
CONE = 0.045  # Radians about each vertex's ray within which the scan's points are taken.
RAY_SAMPLES, RAY_POINTS = 60_000, 9
HALF_A_HEAD = 0.65  # Of the scalp.
SMOOTHNESS = 0.6
TOLERANCES = (0.1, 0.04, 0.02, 0.012)
SINKING = 0.0003  # Where the scan has no crown or back, the shell carries on, and thins slowly.
TORN_EDGE = 0.05  # The weight of a scan's rim, which often curls outwards.
STRAYING = (0.003, 0.006)  # Beyond this from the shell, the scan is a tuft or a flap.
HELD = 100.0  # The weight that keeps the face and ears where they are.


def swell_to_hair(proxy: ProxyMesh, cloud: Surfels) -> tuple[ProxyMesh, Floats]:
    """The proxy with its scalp moved out to the scan, and (N,) where the scan strays from that.

    The scalp moves along rays from the head's centre.
    """
    rays = unit(proxy.control - CENTRE)
    thickness, found = _thickness(proxy.control, cloud.thinned(RAY_SAMPLES))
    scalp, held = ramp(region("scalp"), (0.5, 1)), ramp(region("face", "ear"), (0.4, 1))
    held = np.maximum(held, region("socket", "mouth_cavity"))
    edges = unique_edges(load_template().triangles)[0]
    laplacian = graph_laplacian(edges, len(rays)) / 6
    missed = np.bincount(edges.ravel(), (1 - found)[edges[:, ::-1]].ravel(), len(rays))
    inland = found * np.where(missed > 0.5, TORN_EDGE, 1)
    roughness = SMOOTHNESS * (laplacian @ laplacian + 0.3 * laplacian)
    roughness = roughness + sparse.diags_array(HELD * held**2 + 0.05 * region("neck") + SINKING)
    swelling: Floats = np.zeros(len(rays))
    for tolerance in TOLERANCES:
        confidence = inland * scalp * robust_weights(thickness - swelling, tolerance)
        swelling = diffuse(thickness, confidence, roughness)
    straying = scalp * np.maximum(found, missed < 2) * ramp(np.abs(thickness - swelling), STRAYING)
    return ProxyMesh(proxy.control + swelling[:, None] * rays), straying


def skull_under_hair(proxy: ProxyMesh, skin: Surfels, whole: Surfels) -> tuple[ProxyMesh, Floats]:
    """As `swell_to_hair`, where the hair is kept apart: the scalp moves out to bare skin alone.

    But half a head of hair would stand off the skull with its edge in the air. So if the whole
    scan misses much of the scalp, that swells to carry the hair's surface on.
    """
    found = _thickness(proxy.control, whole.thinned(RAY_SAMPLES))[1]
    seen = np.average(found, weights=proxy.areas[: len(found)] * (region("scalp") > 0.5))
    return swell_to_hair(proxy, whole if seen < HALF_A_HEAD else skin)[0], np.zeros(len(found))


def _thickness(control: Floats, cloud: Surfels) -> tuple[Floats, Floats]:
    """(N,) how far past each vertex its ray meets the scan, and how surely it does."""
    offsets = cloud.points - CENTRE
    offsets = offsets[np.einsum("nd,nd->n", unit(offsets), cloud.normals) > 0.1]
    if len(offsets) < RAY_POINTS:
        return np.zeros(len(control)), np.zeros(len(control))
    angles, near = PointTree(unit(offsets)).nearest(unit(control - CENTRE), RAY_POINTS)
    reach = np.median(np.linalg.norm(offsets, axis=1)[near], axis=1)
    thickness = reach - np.linalg.norm(control - CENTRE, axis=1)
    worn = (thickness > THICKNESS[0]) & (thickness < THICKNESS[1])
    return thickness, worn * ramp(angles[:, 2], (CONE, CONE / 2))


def bald(proxy: ProxyMesh) -> tuple[ProxyMesh, Floats]:
    """The proxy with its modelled skull, and (N,) where the scan is therefore to be ignored."""
    return proxy, ramp(region("scalp"), (0, 0.3))

"""Curved PN triangles (Vlachos et al. 2001): a smooth surface through a coarse mesh's vertices.

Nothing here depends on the winding, which scans do not keep.
"""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep

CREASE = (0.45, 0.75)  # Cosines to a vertex's normal at which a triangle keeps its own, and not.


def corner_normals(corners: Floats) -> Floats:
    """(T, 3, 3) smooth normals at (T, 3, 3) corners, each on its own triangle's side.

    Corners at one place are one vertex, so the cuts of a texture leave no crease.
    """
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    flat = np.repeat(unit(np.cross(ahead[:, 0], behind[:, 0])), 3, axis=0)
    cosines = np.einsum("tcd,tcd->tc", unit(ahead), unit(behind)).ravel()
    angles = np.arccos(cosines.clip(-1, 1))
    vertices = np.unique(corners.reshape(-1, 3) @ np.sqrt([1, 2, 3]), return_inverse=True)[1]
    smooth, widest = np.empty((vertices.max() + 1, 3)), np.argsort(angles)
    smooth[vertices[widest]] = flat[widest]
    for _ in range(2):  # The first sum only finds which side each triangle counts for.
        weights = angles * np.sign(np.einsum("nd,nd->n", smooth[vertices], flat))
        smooth = unit(np.column_stack([np.bincount(vertices, weights * axis) for axis in flat.T]))
    agreement = np.einsum("nd,nd->n", smooth[vertices], flat)[:, None]
    shared = smoothstep(np.abs(agreement), *CREASE)
    return unit(shared * np.sign(agreement) * smooth[vertices] + (1 - shared) * flat).reshape(
        corners.shape
    )


def curved_points(corners: Floats, owners: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """(S, 3) points and unit normals at (S, 3) barycentrics in (S,) of the (T, 3, 3) triangles."""
    normals = corner_normals(corners)
    # How far each corner's two neighbours lie off its tangent plane, in all and towards each.
    rises = np.einsum("tijd,tid->tij", corners[:, None] - corners[:, :, None], normals)
    normals, rises = normals.take(owners, axis=0), rises.take(owners, axis=0)
    # The cubic's departure from the flat triangle, with the paper's central control point.
    towards = np.einsum("sij,sj->si", rises, weights) * weights**2
    central = rises.sum(axis=2) * weights.prod(axis=1, keepdims=True) / 2
    flat = np.einsum("sc,scd->sd", weights, corners.take(owners, axis=0))
    points = flat - np.einsum("si,sid->sd", towards + central, normals)
    return points, unit(np.einsum("sc,scd->sd", weights, normals))

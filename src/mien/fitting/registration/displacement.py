"""Fit the displacements of a displaced subdivision surface to the scan (Jeong et al. 2002, 5)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.correspondences import cleanness, ramp
from mien.fitting.core.settings import DISPLACEMENT_FOLD_COSINE
from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.geometry.mesh.displaced_subdivision import Level, surface_normals
from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.points.mls_projection import project_along_normals
from mien.geometry.points.surfels import Surfels, sample_triangles
from mien.geometry.solvers.sparse_solve import conjugate_gradients
from mien.geometry.transforms import robust_weights

NEIGHBOURS = (16, 90)  # The fewest and most points in a local surface.
NOISE_A_NEIGHBOUR = 0.004e-3  # Noisier scans average over more points.
REACH = 0.008
TOLERANCE = (0.004, 0.002)  # For the first level and the others. More is hair, cloth or a stray.
ROUGH = 0.0005  # Scatter beyond the scan's noise at which a surface is hair, and is smoothed.
SMOOTHNESS = 0.03  # Between the ends of an edge of USUAL_EDGE; shorter edges are tied harder.
USUAL_EDGE = 0.001
FADE = 0.002  # Draws offsets to zero where the scan has nothing.
FAIRING_SAMPLES, FAIRING_NEIGHBOURS = 25_000, 60  # Together they smooth over about 10 mm.
LEAST_FAIRING = 0.05
UNFOLD_ROUNDS = 12


def measure_detail(
    control: Floats, levels: Sequence[Level], cloud: Surfels, share: Floats, faired: Floats
) -> tuple[tuple[Floats, ...], Floats]:
    """Offsets for each level, and the (V, 3) finest vertices that they give.

    `share` is (N,): how much of the scan's detail each control vertex takes. So is
    `faired`: how far it is smoothed instead, since an irregular mesh subdivides with ripples.
    """
    noise = float(np.median(cloud.noise))
    neighbours = int(np.clip(noise / NOISE_A_NEIGHBOUR, *NEIGHBOURS))
    vertices, detail = control, []
    for depth, level in enumerate(levels):
        vertices, share = level.refine @ vertices, level.spread(share)
        normals = surface_normals(vertices, level.triangles)
        taking, joints = np.flatnonzero(share), edge_flaps(level.triangles)
        heights = project_along_normals(cloud, vertices[taking], normals[taking], neighbours, REACH)
        measured, confidence = np.zeros((2, len(vertices)))
        measured[taking] = heights.offsets
        confidence[taking] = (
            np.minimum(2 * share[taking], 1)
            * cleanness(cloud) ** 2
            * heights.support
            * ramp(np.abs(heights.offsets) / TOLERANCE[min(depth, 1)], (1.5, 0.5))
            * robust_weights(heights.scatter, ROUGH + 2 * noise)
        )
        offsets = share * smoothed(measured, confidence, vertices, joints[:, :2])
        faired = level.spread(faired)
        offsets += _fairing(vertices, normals, level.triangles, faired)
        detail.append(_unfolded(offsets, vertices, normals, joints))
        vertices = vertices + detail[-1][:, None] * normals
    return tuple(detail), vertices


def smoothed(offsets: Floats, confidence: Floats, vertices: Floats, edges: Ints) -> Floats:
    """Laplacian smoothing of offsets, which follow the confident ones and fade across holes."""
    lengths = np.linalg.norm(np.subtract(*vertices.take(edges.T, axis=0)), axis=1)
    ties = SMOOTHNESS * np.clip(USUAL_EDGE / lengths, 0.3, 4) ** 2
    matrix = graph_laplacian(edges, len(vertices), ties) + sparse.diags_array(confidence + FADE)
    diagonal = matrix.diagonal()
    start = np.zeros(len(vertices))
    return conjugate_gradients(matrix.dot, confidence * offsets, start, lambda r: r / diagonal, 40)


def _fairing(vertices: Floats, normals: Floats, triangles: Ints, weights: Floats) -> Floats:
    """(V,) a share of the way to the moving-least-squares surface of the mesh's own samples."""
    offsets, chosen = np.zeros(len(vertices)), np.flatnonzero(weights > LEAST_FAIRING)
    if len(chosen):
        own = sample_triangles(vertices, triangles, FAIRING_SAMPLES)[0]
        heights = project_along_normals(
            own, vertices[chosen], normals[chosen], FAIRING_NEIGHBOURS, 0.02
        )
        offsets[chosen] = (weights[chosen] - LEAST_FAIRING) * heights.offsets
    return offsets


def _unfolded(offsets: Floats, vertices: Floats, normals: Floats, joints: Ints) -> Floats:
    """The offsets, evened out and drawn in wherever they would fold the surface."""
    offsets = offsets.copy()
    limits = np.minimum(fold_cosines(vertices, joints) - 0.05, DISPLACEMENT_FOLD_COSINE)
    suspects = np.arange(len(joints))
    for _ in range(UNFOLD_ROUNDS):
        cosines = fold_cosines(vertices + offsets[:, None] * normals, joints[suspects])
        folded = joints[suspects[cosines < limits[suspects]]]
        if len(folded) == 0:
            break
        offsets[folded] = 0.5 * offsets[folded] + 0.25 * offsets[folded].mean(axis=1, keepdims=True)
        touched = np.zeros(len(vertices), bool)
        touched[folded] = True
        # An edge flap's four flags are one number.
        suspects = np.flatnonzero(touched.take(joints).view(np.uint32))
    return offsets

"""Non-rigid ICP: the global fit, in which every control vertex moves (Jeong et al. 2002, 4.3).

It minimises point-to-plane distances under a Laplacian regulariser.

The energy has the paper's four terms. Its smoothness and binding terms shrink a mesh where data
are missing, so here both measure the deformation from the starting shape, not the shape itself.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.correspondences import choose_samples, two_way_terms
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.core.settings import (
    NONRIGID_ICP_FOLD_COSINE,
    NONRIGID_ICP_SAMPLES,
    NONRIGID_ICP_SCHEDULE,
)
from mien.fitting.landmarks.constraints import Constraints
from mien.fitting.registration.fold_removal import remove_folds
from mien.fitting.registration.vertex_weights import VertexWeights
from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.geometry.mesh.operators import graph_laplacian, unique_edges, vertex_normals
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.point_to_plane import DistanceTerms
from mien.geometry.solvers.sparse_solve import Solver, conjugate_gradients, factor
from mien.geometry.spatial.knn import PointTree
from mien.template import load_template

STRETCH = 0.15  # Against bending, for an edge of USUAL_EDGE. Shorter ones resist more, as strain.
USUAL_EDGE = 0.002
BINDING = 0.15
BINDING_REACH = 0.005  # Sheets this close move together: an ear's two sides, the lips, shut lids.
CONSTRAINT = 1e-5  # Holds what neither the scan nor its neighbours say anything about.
SOLVER_STEPS = 12


def nonrigid_icp(
    start: ProxyMesh,
    cloud: Surfels,
    vertex_weights: VertexWeights,
    constraints: Sequence[Constraints],
) -> ProxyMesh:
    """Register the proxy mesh to the scan by non-rigid ICP.

    Stiffness and tolerance fall at each step.
    """
    start, visibility = ProxyMesh(remove_folds(start.control)), start.visibility
    triangles = load_template().triangles
    edges, joints = unique_edges(triangles)[0], edge_flaps(triangles)
    binding = _binding(start.control, triangles)
    limits = np.minimum(fold_cosines(start.control, joints) - 0.15, NONRIGID_ICP_FOLD_COSINE)
    proxy, stiffness, stiffened = start, vertex_weights.stiffness.copy(), True
    moved: Floats = np.zeros(start.control.shape)
    for index, (step_stiffness, tolerance) in enumerate(NONRIGID_ICP_SCHEDULE):
        if index % (len(NONRIGID_ICP_SCHEDULE) // 2) == 0:
            samples = choose_samples(
                proxy, cloud, NONRIGID_ICP_SAMPLES if index else NONRIGID_ICP_SAMPLES // 2
            )
        surface = two_way_terms(proxy, cloud, samples, visibility, tolerance)
        surface = surface.weighted(surface.places @ vertex_weights.data_weight)
        terms = DistanceTerms.joined(
            [surface, *(constraint.terms(proxy) for constraint in constraints)]
        )
        if stiffened:
            roughness = _smoothness(start.control, edges, stiffness) + binding
        prior = step_stiffness * roughness + CONSTRAINT * sparse.eye_array(len(moved))
        if stiffened or index % 2 == 0:
            one_axis = factor(prior + terms.overlap(0.15 * terms.across + terms.along))
        moved = _solve(terms, prior, one_axis, moved)
        proxy = ProxyMesh(start.control + moved)
        folded = joints[fold_cosines(proxy.control, joints) < limits]
        stiffness[folded] *= 4
        stiffened = len(folded) > 0
    return ProxyMesh(remove_folds(proxy.control))


def _solve(
    terms: DistanceTerms, prior: sparse.csr_array, one_axis: Solver, moved: Floats
) -> Floats:
    """Solve by conjugate gradients for the (N, 3) deformation that meets the terms made at `moved`.

    Distances to planes couple the three axes, and that system fills in badly. The preconditioner is
    the N×N point-to-point system, which factors in a tenth of the time and serves for two steps.
    """

    def product(step: Floats) -> Floats:
        forces: Floats = terms.resistance(step) + prior @ step
        return forces

    right = terms.pulls + terms.resistance(moved)
    return conjugate_gradients(product, right, moved, one_axis, SOLVER_STEPS)


def _smoothness(control: Floats, edges: Ints, stiffness: Floats) -> sparse.csr_array:
    """(N, N) the cost of bending, as each vertex's way from its neighbours' mean, and of strain."""
    lengths = np.linalg.norm(control[edges[:, 0]] - control[edges[:, 1]], axis=1)
    closeness = np.clip(USUAL_EDGE / lengths, 0.1, 4)
    laplacian = graph_laplacian(edges, len(control), closeness)
    umbrella = sparse.diags_array(np.sqrt(stiffness) / laplacian.diagonal()) @ laplacian
    strain = graph_laplacian(edges, len(control), closeness**2 * stiffness[edges].min(axis=1))
    return sparse.csr_array(umbrella.T @ umbrella + STRETCH / 6 * strain)


def _binding(control: Floats, triangles: Ints) -> sparse.csr_array:
    """(N, N) ties from each vertex to the nearest one that faces the other way."""
    normals = vertex_normals(control, triangles)
    distances, near = PointTree(control).nearest(control, 40)
    opposed = (np.einsum("nd,nkd->nk", normals, normals[near]) < -0.5) & (distances < BINDING_REACH)
    bound = np.flatnonzero(opposed.any(axis=1))
    pairs = np.column_stack([bound, near[bound, opposed[bound].argmax(axis=1)]])
    return BINDING * graph_laplacian(pairs, len(control))

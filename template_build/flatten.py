"""Flattening a patch with little distortion and no flipped triangle."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import graph_laplacian, unique_edges

ITERATIONS = 40


def circle(count: int) -> Floats:
    """(count, 2) points counter-clockwise about the unit circle."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def tutte(triangles: Ints, boundary: Ints, outline: Floats) -> Floats:
    """(N, 2) places with each vertex at the mean of its neighbours, inside a convex outline."""
    count = int(triangles.max()) + 1
    laplacian = graph_laplacian(unique_edges(triangles)[0], count)
    free = np.setdiff1d(triangles, boundary)
    places = np.zeros((count, 2))
    places[boundary] = outline
    places[free] = splu(laplacian[free][:, free].tocsc()).solve(-(laplacian @ places)[free])
    return places


def flatten(triangles: Ints, shapes: Floats, boundary: Ints) -> Floats:
    """(N, 2) places at which the triangles are most like their (T, 3, 2) shapes.

    Minimises the symmetric Dirichlet energy from a Tutte embedding, by the reweighted steps of
    Rabinovich et al. 2017, Scalable Locally Injective Mappings.
    """
    sides = np.swapaxes(shapes[:, 1:] - shapes[:, :1], 1, 2)
    areas = np.linalg.det(sides) / 2
    places = tutte(triangles, boundary, circle(len(boundary)) * np.sqrt(areas.sum() / np.pi))
    gradient = _jacobian_operator(triangles, sides, len(places))

    def jacobians(flat: Floats) -> Floats:
        matrices: Floats = (gradient @ flat.ravel()).reshape(-1, 2, 2)
        return matrices

    for _ in range(ITERATIONS):
        step = 2 * _descent(jacobians(places), areas, gradient)
        energy = _energy(jacobians(places), areas)
        while _energy(jacobians(places + step), areas) > energy:
            step /= 2
        places = places + step
    return places


def _jacobian_operator(triangles: Ints, sides: Floats, count: int) -> sparse.csr_array:
    """(4T, 2N) operator from places to each triangle's Jacobian, both flattened by rows."""
    inverse = np.linalg.inv(sides)
    slopes = np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)
    triangle, corner, output, direction = np.indices((len(triangles), 3, 2, 2)).reshape(4, -1)
    rows, columns = 4 * triangle + 2 * output + direction, 2 * triangles[triangle, corner] + output
    entries = slopes[triangle, corner, direction], (rows, columns)
    return sparse.csr_array(entries, shape=(4 * len(triangles), 2 * count))


def _energy(jacobians: Floats, areas: Floats) -> float:
    determinants = np.linalg.det(jacobians)
    if determinants.min() <= 0:
        return np.inf
    return float(areas @ ((jacobians**2).sum(axis=(1, 2)) * (1 + determinants**-2)))


def _descent(jacobians: Floats, areas: Floats, gradient: sparse.csr_array) -> Floats:
    """(N, 2) step towards each triangle's nearest rotation, weighted to match the energy."""
    left, stretches, right = np.linalg.svd(jacobians)
    squared = (stretches + 1) * (stretches**2 + 1) / stretches**3 * areas[:, None]
    metrics = (left * squared[:, None]) @ np.swapaxes(left, 1, 2)
    count = len(areas)
    weights = sparse.bsr_array(
        (np.kron(metrics, np.eye(2)), np.arange(count), np.arange(count + 1))
    )
    weighted = gradient.T @ weights.tocsr()
    # A faint spring fixes where the chart lies, and the places of unused vertices.
    system = weighted @ gradient + 1e-6 * sparse.eye_array(gradient.shape[1])
    solver = splu(system.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    step: Floats = solver.solve(weighted @ (left @ right - jacobians).ravel())
    return step.reshape(-1, 2)

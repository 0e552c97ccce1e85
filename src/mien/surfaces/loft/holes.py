"""Fill a Stack's small holes by harmonic interpolation, and drop its specks."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mien.compute.arrays import Bools, Ints
from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.solvers.harmonic_fill import fill_harmonic, grid_edges
from mien.surfaces.loft.stack import Stack

# As shares of the scanned area.
LARGEST_HOLE = 0.02  # More than an eye or a brow, which scanners often miss, and less than a scalp.
LARGEST_SPECK = 0.01


def mended(stack: Stack) -> Stack:
    """The stack without its specks, and with each small hole filled harmonically."""
    shape = stack.measured.shape
    edges = grid_edges(shape, closed=stack.closed)
    seen = stack.measured.ravel()
    sizes = _patch_sizes(seen, edges)[1]
    seen = seen & (sizes >= min(LARGEST_SPECK * seen.sum(), sizes[seen].max()))
    patches, sizes = _patch_sizes(~seen, edges)
    border = np.zeros(shape, bool)
    border[[0, -1]] = True
    border[:, [0, -1]] |= not stack.closed
    holes = ~seen & (sizes < LARGEST_HOLE * seen.sum()) & ~np.isin(patches, patches[border.ravel()])
    laplacian = graph_laplacian(edges, seen.size)
    offsets = np.where(seen[:, None], stack.offsets.reshape(-1, 3), np.nan)
    offsets, colors = fill_harmonic(offsets, holes, laplacian).reshape(*shape, 3), stack.colors
    if colors is not None:
        spread = fill_harmonic(colors.reshape(-1, 3).astype(float), holes, laplacian)
        colors = spread.round().astype(np.uint8).reshape(*shape, 3)
    return replace(stack, offsets=offsets, measured=seen.reshape(shape), colors=colors)


def _patch_sizes(member: Bools, edges: Ints) -> tuple[Ints, Ints]:
    """For each point, the connected patch of members that it is in, and that patch's size."""
    inner = edges[member[edges].all(axis=1)]
    graph = sparse.coo_array((np.ones(len(inner)), tuple(inner.T)), (member.size, member.size))
    patches = connected_components(graph, directed=False)[1]
    return patches, np.bincount(patches)[patches]

"""Find a head's skin in a mesh file by its connectivity, and tell its level of subdivision."""

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.mesh.operators import component_labels, unique_edges
from mien.head import FINEST_LEVEL, Skin

KEEP_THE_ORDER = (
    "Start from an OBJ or PLY that mien wrote of this head, only move its vertices, and save it as "
    "OBJ, or as PLY without UVs or normals. Do not remesh, subdivide, merge or delete. In Blender, "
    "leave Split By Group and Dyntopo off. In ZBrush, avoid DynaMesh, ZRemesher and Sculptris Pro, "
    "and export the level that you imported, with Grp off."
)


def find_skin(skin: Skin, points: Floats, triangles: Ints | None) -> tuple[Floats, int]:
    """The (V, 3) vertices of the connected piece that is the skin, and their level.

    Raises:
        InputError: No piece has a level's count of vertices, in that level's order.
    """
    if triangles is None or not len(triangles):
        raise InputError(f"it has no faces. {KEEP_THE_ORDER}")
    edges = unique_edges(triangles)[0]
    pieces = component_labels(edges, len(points))
    sizes, counts = np.bincount(pieces), _vertex_counts(skin)
    candidates = np.flatnonzero(np.isin(sizes, counts))
    for piece in candidates:
        level, inside = counts.index(sizes[piece]), pieces == piece
        renumbered = (np.cumsum(inside) - 1)[edges[inside[edges[:, 0]]]]
        if _are_near(renumbered, triangles_at(skin, level)):
            if not np.isfinite(points[inside]).all() or not np.ptp(points[inside], axis=0).all():
                raise InputError("its skin is flat, or has a NaN or infinite coordinate.")
            return points[inside].astype(float), level
    if len(candidates):
        raise InputError(f"its vertices are in another order than the skin's. {KEEP_THE_ORDER}")
    choices = ", ".join(f"{count:,}" for count in counts[:-1])
    raise InputError(
        f"its largest piece has {sizes.max():,} vertices, but the skin has {choices} or "
        f"{counts[-1]:,}, by its level. {KEEP_THE_ORDER}"
    )


def triangles_at(skin: Skin, level: int) -> Ints:
    return build_levels(skin.triangles, level)[-1].triangles if level else skin.triangles


def _vertex_counts(skin: Skin) -> list[int]:
    counts = [len(skin.vertices)]
    edges, faces = len(unique_edges(skin.triangles)[0]), len(skin.triangles)
    for _ in range(FINEST_LEVEL):
        counts.append(counts[-1] + edges)
        edges, faces = 2 * edges + 3 * faces, 4 * faces
    return counts


def _are_near(edges: Ints, triangles: Ints) -> bool:
    """Whether each edge's ends share a neighbour in the triangles, as a quad's diagonals do too."""
    starts, ends = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    links = np.ones(2 * len(starts), bool), (np.r_[starts, ends], np.r_[ends, starts])
    neighbours = sparse.csr_array(links)
    return bool(neighbours[edges[:, 0]].multiply(neighbours[edges[:, 1]]).sum(axis=1).all())

"""Fold-over removal by local Laplacian smoothing, so that the subdivided surface has no folds.

The edges about lids, lips and ears are a fraction of a millimetre long, so a deformation that
looks smooth can still turn one over. There it is evened out until the fold is gone.
"""

from functools import cache

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.settings import REMOVED_FOLD_COSINE
from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.mesh.operators import graph_laplacian, unique_edges
from mien.template import load_template

ROUNDS = 25


def remove_folds(control: Floats) -> Floats:
    """(N, 3) control vertices, drawn towards the template's local shape wherever they fold."""
    generic = load_template().vertices
    refine, joints, limits, owners, averaging = _operators()
    moved = control - generic
    for _ in range(ROUNDS):
        folded = fold_cosines(refine @ (generic + moved), joints) < limits
        if not folded.any():
            break
        rough = np.unique(owners[joints[folded]])
        moved[rough] += 0.6 * (averaging @ moved - moved)[rough]
    return generic + moved


@cache
def _operators() -> tuple[sparse.csr_array, Ints, Floats, Ints, sparse.csr_array]:
    """The first level's refinement, edge flaps, their limits and vertex parents; a smoother."""
    template = load_template()
    count, level = len(template.vertices), build_levels(template.triangles, 1)[0]
    joints = edge_flaps(level.triangles)
    limits = np.minimum(
        fold_cosines(level.refine @ template.vertices, joints) - 0.1, REMOVED_FOLD_COSINE
    )
    owners = np.vstack([np.repeat(np.arange(count), 2).reshape(-1, 2), level.edges])
    edges = unique_edges(template.triangles)[0]
    lengths = np.linalg.norm(np.subtract(*template.vertices[edges.T]), axis=1)
    laplacian = graph_laplacian(edges, count, 1 / lengths**2)
    averaging = sparse.eye_array(count) - sparse.diags_array(1 / laplacian.diagonal()) @ laplacian
    return level.refine, joints, limits, owners, sparse.csr_array(averaging)

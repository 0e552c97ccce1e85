"""Fairing: local Laplacian smoothing of the control mesh."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.settings import RIG_FOLD_COSINE
from mien.geometry.mesh.dihedral import edge_flaps, fold_cosines
from mien.geometry.mesh.operators import graph_laplacian, unique_edges
from mien.template import Opening, Template

# An edge bent past 120 degrees is folded. The template has none about its lids and lips.
UNFOLD_ROUNDS = 30
SWELL_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Fairing:
    """Smoothing on the template's topology.

    Attributes:
        blur: (N, N) moves each vertex half way to the mean of its neighbours.
        joints: (H, 4) the mesh's edge flaps.
    """

    blur: sparse.csr_array
    joints: Ints

    def smoothed(self, values: Floats, chosen: Ints, rounds: int) -> Floats:
        """(N, 3) values with the chosen ones relaxed between the others."""
        values, blur = values.copy(), self.blur[chosen]
        for _ in range(rounds):
            values[chosen] = blur @ values
        return values

    def swelling(self, pushes: Floats) -> Floats:
        """(N,) a smooth field that is nowhere below the (N,) pushes."""
        swollen = pushes
        for _ in range(SWELL_ROUNDS):
            swollen = np.maximum(pushes, 1.15 * (self.blur @ swollen))
        return swollen

    def unfolded(self, vertices: Floats, plain: Floats, movable: Ints) -> Floats:
        """(N, 3) vertices that, at each fold, take on more of the form of a `plain` mesh."""
        free = np.zeros(len(vertices), dtype=bool)
        free[movable] = True
        joints = self.joints[free[self.joints].any(axis=1)]
        departure: Floats = vertices - plain
        for _ in range(UNFOLD_ROUNDS):
            folded = np.unique(joints[fold_cosines(plain + departure, joints) < RIG_FOLD_COSINE])
            if not len(folded):
                break
            departure = self.smoothed(departure, folded[free[folded]], 1)
        return plain + departure


@lru_cache(maxsize=1)
def fairing_of(template: Template) -> Fairing:
    count = len(template.vertices)
    laplacian = graph_laplacian(unique_edges(template.triangles)[0], count)
    blur = sparse.eye_array(count) - sparse.diags_array(0.5 / laplacian.diagonal()) @ laplacian
    return Fairing(sparse.csr_array(blur), edge_flaps(template.triangles))


def evened(
    vertices: Floats, generic: Floats, opening: Opening, degree: int, shares: tuple[float, ...]
) -> Floats:
    """(N, 3) vertices with the wobble taken out of the rings from an opening's margin outwards.

    Along each side, a ring departs from the `generic` one by a polynomial of the given degree.
    Each ring moves towards that by its share.
    """
    x = generic[opening.rim, 0]
    along = 2 * (x - x[0]) / (x[opening.corner] - x[0]) - 1
    bulges = np.vander(along, degree - 1) * (1 - along**2)[:, None]
    basis = np.column_stack([np.vander(along, 2), bulges, bulges * opening.sides[:, None]])
    rings = opening.rings[opening.margin : opening.margin + len(shares)]
    departure, moved = (vertices - generic)[rings], vertices.copy()
    wobble = departure - basis @ np.linalg.pinv(basis) @ departure
    moved[rings] -= np.reshape(shares, (-1, 1, 1)) * wobble
    return moved

"""Maps from the template onto one face, and the template's shapes carried through them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.geometry.arrays import Floats
from mien.geometry.mesh import vertex_areas
from mien.geometry.similarity import fit_similarity, scale_of
from mien.template import Template

# How far from an opening its own proportions hold.
REACH = {"eye.left": 0.016, "eye.right": 0.016, "mouth": 0.028}
# A direction in which a feature spans less than this keeps the whole face's scale.
STIFFNESS_LENGTH = 0.008


@dataclass(frozen=True, eq=False)
class Proportions:
    """How a face differs from the template, as a whole and about each opening.

    Attributes:
        face: (4, 4) similarity.
        openings: (4, 4) affine maps by the opening's name.
        linear: (N, 3, 3) their blend at each vertex, for offsets.
    """

    face: Floats
    openings: Mapping[str, Floats]
    linear: Floats

    @property
    def size(self) -> float:
        return scale_of(self.face)

    def carry(self, offsets: Floats) -> Floats:
        """(N, 3) offsets on the template as offsets on this face."""
        carried: Floats = np.einsum("nij,nj->ni", self.linear, offsets)
        return carried


def blend(shapes: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """(N, 3) the weighted sum of shapes."""
    total = np.zeros_like(next(iter(shapes.values())))
    for name, weight in weights.items():
        total += weight * shapes[name]
    return total


def measure(template: Template, scanned: Floats, expression: Mapping[str, float]) -> Proportions:
    """The proportions of an (N, 3) face, against the template in the same expression."""
    generic = template.vertices + blend(template.shapes, expression)
    areas = vertex_areas(template.vertices, template.triangles) * template.regions["face"]
    face = fit_similarity(generic, scanned, areas)
    openings, linear = {}, np.tile(face[:3, :3], (len(generic), 1, 1))
    for name, reach in REACH.items():
        middle = template.vertices[template.openings[name].rim].mean(axis=0)
        nearness = np.exp(-((template.vertices - middle) ** 2).sum(axis=1) / (2 * reach**2))
        openings[name] = _affine_near(face, generic, scanned, np.sqrt(areas) * nearness)
        linear += np.minimum(2 * nearness, 1)[:, None, None] * (openings[name][:3, :3] - linear)
    return Proportions(face, openings, linear)


def _affine_near(prior: Floats, source: Floats, target: Floats, weights: Floats) -> Floats:
    """The (4, 4) map that best fits weighted pairs while its linear part stays near the prior's."""
    weights = weights / weights.sum()
    start, end = weights @ source, weights @ target
    weighted, ridge = (source - start) * weights[:, None], STIFFNESS_LENGTH**2 * np.eye(3)
    matrix = np.eye(4)
    matrix[:3, :3] = np.linalg.solve(
        weighted.T @ (source - start) + ridge, weighted.T @ (target - end) + ridge @ prior[:3, :3].T
    ).T
    matrix[:3, 3] = end - matrix[:3, :3] @ start
    return matrix

"""Blendshape transfer from the template to one face, by blended affine maps.

This is simpler than deformation transfer: one map for the whole face, and one about each opening.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.morphs import blend
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.transforms import fit_similarity, scale_of
from mien.template import Template

# How far from an opening its own proportions hold.
REACH = {"eye.left": 0.016, "eye.right": 0.016, "mouth": 0.028}
# A direction in which a feature spans less than this keeps the whole face's scale.
STIFFNESS_LENGTH = 0.008


@dataclass(frozen=True, eq=False)
class TransferMaps:
    """The affine maps from the template to a face, as a whole and about each opening.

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
        """Transfer (N, 3) offsets on the template to this face."""
        carried: Floats = np.einsum("nij,nj->ni", self.linear, offsets)
        return carried


def fit_transfer_maps(
    template: Template, scanned: Floats, expression: Mapping[str, float]
) -> TransferMaps:
    """Fit the maps to an (N, 3) face from the template in the same expression."""
    generic = blend(template.vertices, template.shapes, expression)
    areas = vertex_areas(template.vertices, template.triangles) * template.regions["face"]
    face = fit_similarity(generic, scanned, areas)
    nearness, spans = {}, {}
    for name, reach in REACH.items():
        middle = template.vertices[template.openings[name].rim].mean(axis=0)
        nearness[name] = np.exp(-((template.vertices - middle) ** 2).sum(axis=1) / (2 * reach**2))
        spans[name] = _linear_near(face[:3, :3], generic, scanned, np.sqrt(areas) * nearness[name])
    spans["eye.left"], spans["eye.right"] = _paired(spans["eye.left"], spans["eye.right"], face)
    openings, linear = {}, np.tile(face[:3, :3], (len(generic), 1, 1))
    for name, span in spans.items():
        openings[name] = np.eye(4)
        openings[name][:3, :3] = span
        openings[name][:3, 3] = np.average(
            scanned - generic @ span.T, 0, np.sqrt(areas) * nearness[name]
        )
        linear += np.minimum(2 * nearness[name], 1)[:, None, None] * (span - linear)
    return TransferMaps(face, openings, linear)


def _paired(left: Floats, right: Floats, face: Floats) -> tuple[Floats, Floats]:
    """Two (3, 3) maps made mirror images, so that both eyes open and move alike."""
    flip = np.diag([-1.0, 1.0, 1.0])
    mirror = face[:3, :3] @ flip @ np.linalg.inv(face[:3, :3])
    mean = (left + mirror @ right @ flip) / 2
    return mean, mirror @ mean @ flip


def _linear_near(prior: Floats, source: Floats, target: Floats, weights: Floats) -> Floats:
    """The (3, 3) map that best fits weighted pairs about their means, held near a prior."""
    weights = weights / weights.sum()
    source, target = source - weights @ source, target - weights @ target
    weighted, ridge = source.T * weights, STIFFNESS_LENGTH**2 * np.eye(3)
    span: Floats = np.linalg.solve(weighted @ source + ridge, weighted @ target + ridge @ prior.T).T
    return span

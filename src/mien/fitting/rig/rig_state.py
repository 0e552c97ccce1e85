"""The state that passes between the rig's steps: their input, and a mesh with blendshapes."""

from collections.abc import Mapping
from dataclasses import dataclass

from mien.compute.arrays import Floats
from mien.fitting.rig.blendshape_transfer import TransferMaps
from mien.geometry.mesh.morphs import blend
from mien.geometry.transforms import transform
from mien.template import Template


@dataclass(frozen=True, eq=False)
class RigInput:
    """The rig's input: what is known of the scanned face.

    Attributes:
        template: The generic head.
        transfer_maps: How this face differs from it.
        scanned: (N, 3) control vertices in the scan's expression.
        expression: Its ARKit weights.
        eye_points: (M, 3) points of the scan that seem to lie on the open eyes.
    """

    template: Template
    transfer_maps: TransferMaps
    scanned: Floats
    expression: Mapping[str, float]
    eye_points: Floats

    def generic(self, opening: str) -> Floats:
        """(N, 3) the template, placed so that one of its openings lies on this face's."""
        return transform(self.template.vertices, self.transfer_maps.openings[opening])


@dataclass(frozen=True, eq=False)
class Blendshapes:
    """(N, 3) neutral control vertices, and (N, 3) offsets by name."""

    neutral: Floats
    shapes: dict[str, Floats]

    def posed(self, weights: Mapping[str, float]) -> Floats:
        return blend(self.neutral, self.shapes, weights)

"""The rig's steps, in order."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.blendshape_transfer import fit_transfer_maps
from mien.fitting.rig.eyes.eye_occlusion import eye_shade, shade_texture
from mien.fitting.rig.eyes.eye_rig import SIDES, rig_eye
from mien.fitting.rig.eyes.eyeballs import cornea, eyeball
from mien.fitting.rig.eyes.gaze import ScannedIrises, resting_iris
from mien.fitting.rig.eyes.iris import eye_texture
from mien.fitting.rig.eyes.lashes import lash_texture, lashes
from mien.fitting.rig.mouth.mouth_materials import mouth_materials
from mien.fitting.rig.mouth.mouth_rig import mouth_parts, rig_mouth
from mien.fitting.rig.primitives import joined
from mien.fitting.rig.residual import add_residual
from mien.fitting.rig.rig_state import Blendshapes, RigInput
from mien.fitting.rig.scanned_smile import with_scanned_smile
from mien.geometry.mesh.morphs import blend
from mien.head.head import Material, Part
from mien.template import Template


@dataclass(frozen=True, eq=False)
class Rig:
    """A face at rest, and all that moves it.

    Attributes:
        neutral: (N, 3) control vertices, with eyes open and lips together.
        shapes: The 52 ARKit shapes by name, as (N, 3) offsets.
        parts: `eyes`, `cornea`, `eye_shade`, `lashes`, `teeth`, `gums` and `tongue`.
        materials: One for each part, and `mouth` for the cavity.
        eye_centres: (2, 3) centres of the left and right eyeballs.
        eye_radius: Of each eyeball.
        expression: The ARKit weights at which it gives the scanned face back.
    """

    neutral: Floats
    shapes: dict[str, Floats]
    parts: dict[str, Part]
    materials: dict[str, Material]
    eye_centres: Floats
    eye_radius: float
    expression: Mapping[str, float]


def build_rig(
    template: Template,
    scanned: Floats,
    expression: Mapping[str, float],
    eye_points: Floats | None = None,
    irises: ScannedIrises | None = None,
    incisor_edge: float | None = None,
) -> Rig:
    """The rig that gives the scanned face back at the scan's expression.

    Args:
        template: The generic head.
        scanned: (N, 3) its vertices fitted to a scan, in head space.
        expression: The scan's ARKit weights.
        eye_points: (M, 3) points of the scan that seem to lie on the open eyes.
        irises: As the scan shows them.
        incisor_edge: The height at which the scan shows the upper teeth to end.
    """
    points = np.zeros((0, 3)) if eye_points is None else np.reshape(eye_points, (-1, 3))
    transfer_maps = fit_transfer_maps(template, scanned, expression)
    rig_input = RigInput(template, transfer_maps, scanned, expression, points)
    shapes = {name: transfer_maps.carry(shape) for name, shape in template.shapes.items()}
    undone = blend(scanned, shapes, {name: -weight for name, weight in expression.items()})
    face = with_scanned_smile(rig_input, Blendshapes(undone, shapes))
    face, arch = rig_mouth(rig_input, face, incisor_edge)
    eyes = {}
    for side in SIDES:
        face, eyes[side] = rig_eye(rig_input, face, side)
    face = add_residual(rig_input, face, eyes)
    resting = {s: resting_iris(eyes[s], s, face.neutral, expression, irises) for s in SIDES}
    parts = {
        "eyes": joined([eyeball(lids.ball, side, resting[side]) for side, lids in eyes.items()]),
        "cornea": joined([cornea(lids.ball, side, resting[side]) for side, lids in eyes.items()]),
        "eye_shade": joined([eye_shade(lids, face.neutral, face.shapes) for lids in eyes.values()]),
        "lashes": joined([lashes(lids, face.neutral, face.shapes) for lids in eyes.values()]),
        **mouth_parts(template, arch),
    }
    centres, radius = (
        np.stack([lids.ball.centre for lids in eyes.values()]),
        eyes["Left"].ball.radius,
    )
    return Rig(face.neutral, face.shapes, parts, _materials(template), centres, radius, expression)


def _materials(template: Template) -> dict[str, Material]:
    return {
        "eyes": Material(roughness=0.4, texture=eye_texture()),
        "cornea": Material(color=(0.0, 0.0, 0.0, 0.08), roughness=0.05),
        "eye_shade": Material(roughness=1.0, texture=shade_texture()),
        "lashes": Material(roughness=0.8, texture=lash_texture(), double_sided=True),
        **mouth_materials(template),
    }

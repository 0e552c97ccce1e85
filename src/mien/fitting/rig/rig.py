"""The rig's steps, in order."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.fitting.rig import lids, lips, teeth, tongue
from mien.fitting.rig.arch import place_arch
from mien.fitting.rig.carry import Proportions, blend, measure
from mien.fitting.rig.eyeballs import cornea, eyeball
from mien.fitting.rig.iris import eye_texture
from mien.fitting.rig.lashes import lash_texture, lashes
from mien.fitting.rig.mouth import mouth_parts, mouth_shapes
from mien.fitting.rig.sheets import joined
from mien.geometry.arrays import Floats
from mien.geometry.similarity import transform
from mien.head.head import Material, Part
from mien.template import Template

SIDES = ("left", "right")
# How closely each ring from the margin outwards is put back on the scan, once contacts are solved.
LID_FIDELITY = (0.0, 0.0, 0.5)
LIP_FIDELITY = (0.0, 0.0, 0.3, 0.7)


@dataclass(frozen=True, eq=False)
class Rig:
    """A face at rest, and all that moves it.

    Attributes:
        neutral: (N, 3) control vertices, with eyes open and lips together.
        shapes: The 52 ARKit shapes by name, as (N, 3) offsets.
        parts: `eyes`, `cornea`, `lashes`, `teeth`, `gums` and `tongue`.
        materials: One for each part, and `mouth` for the cavity.
        eye_centres: (2, 3) centres of the left and right eyeballs.
        eye_radius: Of each eyeball.
    """

    neutral: Floats
    shapes: dict[str, Floats]
    parts: dict[str, Part]
    materials: dict[str, Material]
    eye_centres: Floats
    eye_radius: float


def build_rig(
    template: Template,
    scanned: Floats,
    expression: Mapping[str, float],
    eye_points: Floats | None = None,
) -> Rig:
    """The rig that gives the scanned face back at the scan's expression.

    Args:
        template: The generic head.
        scanned: (N, 3) its vertices fitted to a scan, in head space.
        expression: The scan's ARKit weights.
        eye_points: (M, 3) points of the scan that seem to lie on the open eyes.
    """
    points = np.zeros((0, 3)) if eye_points is None else np.reshape(eye_points, (-1, 3))
    proportions = measure(template, scanned, expression)
    shapes = {name: proportions.carry(shape) for name, shape in template.shapes.items()}
    neutral = scanned - blend(shapes, expression)

    to_mouth = proportions.openings["mouth"]
    neutral = lips.with_cavity(lips.sealed(neutral, template.openings["mouth"]), template, to_mouth)
    arch = place_arch(template, neutral, to_mouth)
    shapes = mouth_shapes(template, arch, neutral, shapes)

    eyes = {}
    for side in SIDES:
        shut = expression.get(f"eyeBlink{side.title()}", 0.0)
        eyes[side], neutral, shapes = _rig_eye(
            template, side, proportions, neutral, shapes, shut, scanned, points
        )
    neutral, shapes = _back_on_scan(template, eyes, neutral, shapes, scanned, expression)

    parts = {
        "eyes": joined([eyeball(eye.ball, side.title()) for side, eye in eyes.items()]),
        "cornea": joined([cornea(eye.ball, side.title()) for side, eye in eyes.items()]),
        "lashes": joined([lashes(eye, neutral, shapes) for eye in eyes.values()]),
        **mouth_parts(template, arch),
    }
    centres = np.stack([eye.ball.centre for eye in eyes.values()])
    return Rig(neutral, shapes, parts, _materials(template), centres, eyes["left"].ball.radius)


def _rig_eye(
    template: Template,
    side: str,
    proportions: Proportions,
    neutral: Floats,
    shapes: dict[str, Floats],
    shut: float,
    scanned: Floats,
    points: Floats,
) -> tuple[lids.Lids, Floats, dict[str, Floats]]:
    opening, blink = template.openings[f"eye.{side}"], f"eyeBlink{side.title()}"
    generic = transform(template.vertices, proportions.openings[f"eye.{side}"])
    opened = lids.relaxed(neutral, generic, opening, shut**2)
    radius = lids.eye_radius(template, proportions)
    eye = lids.find_lids(template, side, radius, {"neutral": opened, "scanned": scanned}, points)
    opened = eye.rest_on_ball(lids.tuck_socket(opened, template, side, eye.ball))
    socket = template.regions[f"socket.{side}"][:, None]
    solved = {}
    for name, shape in shapes.items():
        shape = shape * (1 - socket)
        if name == blink:
            solved[name] = eye.shut(opened, shape * lids.closure(opened, shape, opening))
        else:
            solved[name] = eye.slide(opened, shape) if shape[opening.rim].any() else shape
    return eye, opened, solved


def _back_on_scan(
    template: Template,
    eyes: Mapping[str, lids.Lids],
    neutral: Floats,
    shapes: dict[str, Floats],
    scanned: Floats,
    expression: Mapping[str, float],
) -> tuple[Floats, dict[str, Floats]]:
    """Undo what solving the contacts did to the scanned pose, away from the contacts themselves.

    About an eye, the open and the shut lids share the change by how near the scan is to each.
    """
    fidelity = 1 - sum(template.regions[n] for n in ("mouth_cavity", "socket.left", "socket.right"))
    for name, opening in template.openings.items():
        shares = LIP_FIDELITY if name == "mouth" else LID_FIDELITY
        for ring, share in zip(opening.rings[opening.margin :], shares, strict=False):
            fidelity[ring] = share
    miss = (scanned - neutral - blend(shapes, expression)) * fidelity[:, None]
    neutral, shapes = neutral + miss, dict(shapes)
    for side, eye in eyes.items():
        blink = f"eyeBlink{side.title()}"
        weight = expression.get(blink, 0.0)
        share = np.zeros_like(miss)
        share[eye.skin] = miss[eye.skin] / (weight**2 + (1 - weight) ** 2)
        opened = neutral.copy()
        opened[eye.skin] += (1 - weight) * share[eye.skin] - miss[eye.skin]
        shut = opened + shapes[blink] + (2 * weight - 1) * share
        neutral = eye.keep_clear(opened, 0.7)
        shapes[blink] = eye.keep_clear(shut, 0.7) - neutral
    return neutral, shapes


def _materials(template: Template) -> dict[str, Material]:
    return {
        "mouth": Material(roughness=0.45, texture=lips.cavity_texture(template)),
        "eyes": Material(roughness=0.4, texture=eye_texture()),
        "cornea": Material(color=(0.0, 0.0, 0.0, 0.08), roughness=0.05),
        "lashes": Material(roughness=0.8, texture=lash_texture(), double_sided=True),
        "teeth": Material(roughness=0.25, texture=teeth.shaded(teeth.ENAMEL)),
        "gums": Material(roughness=0.35, texture=teeth.shaded(teeth.GUM)),
        "tongue": Material(roughness=0.4, texture=teeth.shaded(tongue.COLORS)),
    }

"""The mouth's rig: lips, and the teeth, gums and tongue that the jaw moves."""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.fairing import evened, fairing_of
from mien.fitting.rig.mouth import lip_seal
from mien.fitting.rig.mouth.dental_arch import Arch, place_arch
from mien.fitting.rig.mouth.teeth import LOWER, UPPER, gums, teeth
from mien.fitting.rig.mouth.tongue import AT_REST, STUCK_OUT, tongue
from mien.fitting.rig.primitives import joined
from mien.fitting.rig.rig_state import Blendshapes, RigInput
from mien.fitting.rig.scanned_smile import SMILES
from mien.geometry.mesh.morphs import blend
from mien.geometry.transforms import transform
from mien.head.head import Part
from mien.template import Template

# A lip line has a cupid's bow, so it needs a higher degree than a lid does.
LIP_DEGREE = 6
EVENING = (1.0, 0.7, 0.3)
# `tongueOut` opens the jaw this far, to let the tongue through.
TONGUE_JAW = 0.5
BROAD_SMILE = dict.fromkeys(SMILES, 1.0) | {"mouthUpperUpLeft": 0.4, "mouthUpperUpRight": 0.4}
SEALED = (
    "mouthSmile",
    "mouthDimple",
    "mouthFrown",
    "mouthStretch",
    "mouthPress",
    "mouthPucker",
    "mouthLeft",
    "mouthRight",
    "cheekPuff",
)
# Shapes that draw the lips back, and often come together. The last of each makes room for the sum.
COMBINATIONS = tuple(
    {f"mouthSmile{side}": 1.0, f"{other}{side}": 1.0}
    for side in ("Left", "Right")
    for other in ("mouthDimple", "mouthStretch", "mouthUpperUp")
)


def rig_mouth(
    rig_input: RigInput, face: Blendshapes, incisor_edge: float | None = None
) -> tuple[Blendshapes, Arch]:
    """The face with its lips together at rest, and outside the teeth in every shape.

    `incisor_edge` is the height at which the scan shows the upper teeth to end.
    """
    neutral = _at_rest(rig_input, face.neutral)
    smile = blend(np.zeros_like(neutral), face.shapes, BROAD_SMILE)
    to_face = rig_input.transfer_maps.openings["mouth"]
    arch = place_arch(rig_input.template, neutral, smile, to_face, incisor_edge)
    return _moving(rig_input, arch, Blendshapes(neutral, dict(face.shapes))), arch


def _at_rest(rig_input: RigInput, neutral: Floats) -> Floats:
    template, generic = rig_input.template, rig_input.generic("mouth")
    mouth = template.openings["mouth"]
    neutral = lip_seal.sealed(evened(neutral, generic, mouth, LIP_DEGREE, EVENING), mouth)
    neutral = lip_seal.with_cavity(lip_seal.rounded(neutral, mouth), template, generic)
    return fairing_of(template).unfolded(neutral, generic, mouth.rings[: mouth.margin + 4].ravel())


def _moving(rig_input: RigInput, arch: Arch, face: Blendshapes) -> Blendshapes:
    template = rig_input.template
    mouth, fairing = template.openings["mouth"], fairing_of(template)
    neutral, shapes = face.neutral, face.shapes
    for name, shape in shapes.items():
        if name.startswith(SEALED):
            shape = lip_seal.sealed(neutral + shape, mouth) - neutral
        if name.startswith(("mouth", "cheekPuff")) and name != "mouthClose":
            shapes[name] = shape + arch.push(neutral + shape, fairing)
    for weights in COMBINATIONS:
        last = list(weights)[-1]
        shapes[last] = shapes[last] + arch.push(face.posed(weights), fairing)
    gaping = neutral + shapes["jawOpen"]
    closed = lip_seal.sealed(gaping + shapes["mouthClose"], mouth, 2 * lip_seal.OVERLAP)
    closed = lip_seal.with_cavity(closed, template, rig_input.generic("mouth"))
    shapes |= {"mouthClose": closed - gaping, "tongueOut": TONGUE_JAW * shapes["jawOpen"]}
    return face


def mouth_parts(template: Template, arch: Arch) -> dict[str, Part]:
    """`teeth`, `gums` and `tongue` in head space."""

    def fixed(part: Part) -> Part:
        return replace(part, vertices=transform(part.vertices, arch.to_head))

    def on_jaw(part: Part, stuck_out: Part | None = None) -> Part:
        shapes = {n: _travel(part, m, arch) for n, m in template.jaw_motions.items()}
        end = stuck_out or part
        opening = TONGUE_JAW * _travel(end, template.jaw_motions["jawOpen"], arch)
        shapes["tongueOut"] = fixed(end).vertices - fixed(part).vertices + opening
        return replace(fixed(part), shapes=shapes)

    return {
        "teeth": joined([fixed(teeth(UPPER)), on_jaw(teeth(LOWER))]),
        "gums": joined([fixed(gums(UPPER)), on_jaw(gums(LOWER))]),
        "tongue": on_jaw(tongue(AT_REST), tongue(STUCK_OUT)),
    }


def _travel(part: Part, motion: Floats, arch: Arch) -> Floats:
    """(N, 3) offsets in head space of a part in arch space, under one of the jaw's motions."""
    points = transform(part.vertices, arch.to_template)
    to_face = arch.to_head @ np.linalg.inv(arch.to_template)
    return (transform(points, motion) - points) @ to_face[:3, :3].T

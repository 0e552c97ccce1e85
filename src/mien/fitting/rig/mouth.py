"""The mouth's rig: lips, and the teeth, gums and tongue that the jaw moves."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mien.fitting.rig import lips
from mien.fitting.rig.arch import Arch
from mien.fitting.rig.sheets import joined
from mien.fitting.rig.teeth import LOWER, UPPER, gums, teeth
from mien.fitting.rig.tongue import AT_REST, STUCK_OUT, tongue
from mien.geometry.arrays import Floats
from mien.geometry.similarity import transform
from mien.head.head import Part
from mien.template import Template

# `tongueOut` opens the jaw this far, to let the tongue through.
TONGUE_JAW = 0.33


def mouth_shapes(
    template: Template, arch: Arch, neutral: Floats, shapes: Mapping[str, Floats]
) -> dict[str, Floats]:
    """The shapes with the lips outside the teeth, and together where they should be."""
    mouth, solved = template.openings["mouth"], dict(shapes)
    for name, shape in shapes.items():
        if name in lips.SEALED:
            shape = lips.sealed(neutral + shape, mouth) - neutral
        if name not in (*template.jaw_motions, "mouthClose") and shape[mouth.rim].any():
            solved[name] = arch.kept_outside(neutral + shape) - neutral
    gaping = neutral + shapes["jawOpen"]
    solved["mouthClose"] = (
        lips.sealed(gaping + shapes["mouthClose"], mouth, 2 * lips.OVERLAP) - gaping
    )
    solved["tongueOut"] = TONGUE_JAW * shapes["jawOpen"]
    return solved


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

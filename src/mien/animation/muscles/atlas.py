"""The muscles of the face, placed on the template. Their strengths were chosen by eye."""

from collections.abc import Mapping

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.animation.muscles.fibres import Linear, Sheet, Sphincter
from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import vertex_normals
from mien.geometry.smoothstep import smoothstep

ATLAS: Mapping[str, Linear | Sphincter] = {
    "frontalis_inner": Sheet((15, 112, 86), (12, 47, 103), 30, 7.5, spread=(7, 0, -1)),
    "frontalis_outer": Sheet((41, 106, 70), (42, 49, 92), 30, 7, spread=(8, -1, -7)),
    "corrugator": Linear((2, 35, 104), (25, 50, 101), 30, 9, bulge=3.5),
    "procerus": Sheet((3, 16, 107), (7, 50, 104), 26, 5.5, bulge=3, spread=(5, 0, 0)),
    "orbicularis_oculi": Sphincter((28, 36, 90), (42, 56, 52), (0.15, 0.3), bulge=1.5),
    "levator_labii": Sheet(
        (25, 12, 94), (14, -36, 106), 22, 8, bulge=3.5, lip="upper", spread=(4, 0, -2)
    ),
    "zygomaticus_major": Linear((58, 4, 68), (28, -39, 95), 39, 15.5, bulge=10),
    "zygomaticus_minor": Linear((42, 8, 86), (18, -36, 103), 25, 9, bulge=4.5, lip="upper"),
    "risorius": Linear((62, -35, 56), (26, -41, 95), 32, 13, bulge=3.5),
    "depressor_anguli_oris": Linear((38, -74, 76), (25, -42, 96), 25, 11, bulge=3),
    "depressor_labii": Sheet(
        (19, -78, 96), (9, -45, 105), 20, 8.5, bulge=2, lip="lower", spread=(5, 0, -2)
    ),
    "mentalis": Linear((4, -18, 128), (6, -66, 101), 30, 8, bulge=3, lip="lower"),
    "orbicularis_oris": Sphincter((0, -41, 102), (60, 36, 54), (0.48, 0.02), bulge=9),
}
# Millimetres either side of the middle of the face, over which one side's muscles hand over.
MIDLINE = 12.0
CARTILAGE = 0.75  # The lower nose resists this share of a pull.


def muscle_draws(face: Anatomy, on_jaw: Floats) -> dict[str, Floats]:
    """(N, 3) metres by which each muscle displaces the skin of a head, by its sided channel.

    `on_jaw` is (N,) how far each vertex follows the jaw, which tells one lip from the other.
    """
    skin = face.head.skin
    template = 1000 * skin.generic
    normals = vertex_normals(template, skin.triangles)
    # The inside of a cheek goes the way of its outside.
    normals[skin.regions["mouth_cavity"] > 0] = 0
    to_head = skin.from_template[:3] / 1000
    lower = smoothstep(on_jaw, 0.15, 0.75)
    lips = {"upper": 1 - lower, "lower": lower, None: 1.0}
    soft = 1 - CARTILAGE * skin.regions["nose"] * smoothstep(template[:, 1], 15, 0)
    draws = {}
    for side, mirror in (("left", np.array([1, 1, 1])), ("right", np.array([-1, 1, 1]))):
        points = template * mirror
        ours = soft * smoothstep(points[:, 0], -MIDLINE, MIDLINE)
        for name, muscle in ATLAS.items():
            held = ours * lips[muscle.lip if isinstance(muscle, Linear) else None]
            drawn = held[:, None] * muscle.draw(points, normals * mirror)
            draws[f"muscle.{name}.{side}"] = (drawn * mirror) @ to_head
    return draws

"""The dental arches, and the lips kept outside them.

Arch space is in millimetres on the template's axes. Its origin is on the front of the upper central
incisors, at their biting edge.
"""

from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.rig.fairing import Fairing
from mien.geometry.mesh.operators import unit
from mien.geometry.transforms import transform
from mien.template import Template

# The outer faces of the upper teeth lie on an ellipse with these half axes, across and along.
HALF_WIDTH = 30.0
LENGTH = 43.0
# The arch's origin from the middle of the lip line: upper incisors hang a little below it.
FROM_LIPS = (0.0, -2.2, -5.5)
# A smile bares this much of them, and so no gum, if they then hang within these depths below the
# lip line. Teeth that the scan shows may hang within the wider range.
SMILE_DISPLAY = 9.0
USUAL_HANG, SCANNED_HANG = (1.4, 2.8), (0.0, 4.5)
# The heights between which teeth and gums lie, with the jaw shut, and a fade beyond them.
HEIGHTS = (-22.0, -15.0, 15.0, 22.0)
# The least room between the arch and each ring from the lip line outwards, and all other skin.
ROOM = (1.5, 2.0, 2.5, 3.0)
# At rest, lips leave this much more, to move in.
SLACK = 1.5
SETTLING_ROUNDS = 4


def along_arch(distances: Floats, inset: float) -> tuple[Floats, Floats]:
    """(..., 3) points and outward normals at signed distances from the midline.

    The curve lies `inset` inside the upper teeth's outer faces.
    """
    angles = np.linspace(-2, 2, 401)
    x, z = (HALF_WIDTH - inset) * np.sin(angles), (LENGTH - inset) * np.cos(angles) - LENGTH
    lengths = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(z))))
    at = np.interp(distances, lengths - lengths[-1] / 2, angles)
    sin, cos, across, along = np.sin(at), np.cos(at), HALF_WIDTH - inset, LENGTH - inset
    points = np.stack([across * sin, 0 * at, along * cos - LENGTH], axis=-1)
    return points, unit(np.stack([along * sin, 0 * at, across * cos], axis=-1))


@dataclass(frozen=True, eq=False)
class Arch:
    """The teeth's place in one head.

    Attributes:
        to_head: (4, 4) from arch space.
        to_template: (4, 4) likewise, to where the jaw's motions are given.
        room: (N,) how far each vertex of the lips, cheeks and chin stays from the teeth, in
            millimetres. It is minus infinity for the others.
    """

    to_head: Floats
    to_template: Floats
    room: Floats

    def intrusions(self, vertices: Floats) -> tuple[Floats, Floats]:
        """(N,) how far each vertex lacks its room, and (N, 3) the way out, in arch space."""
        points = transform(vertices, np.linalg.inv(self.to_head))
        axes = np.array([HALF_WIDTH, np.inf, LENGTH])
        spokes = (points - (0, 0, -LENGTH)) / axes
        reach, slopes = np.linalg.norm(spokes, axis=1), spokes / axes
        distances = (reach - 1) * reach / np.linalg.norm(slopes, axis=1)
        level = np.interp(points[:, 1], HEIGHTS, (0, 1, 1, 0))
        return level * np.maximum(self.room - distances, 0), unit(slopes)

    def push(self, vertices: Floats, fairing: Fairing) -> Floats:
        """(N, 3) smooth offsets that take the lips and cheeks off the teeth."""
        depths, outwards = self.intrusions(vertices)
        return fairing.swelling(depths)[:, None] * outwards @ self.to_head[:3, :3].T


def place_arch(
    template: Template, neutral: Floats, smile: Floats, to_face: Floats, edge: float | None = None
) -> Arch:
    """The arch behind the lip line of an (N, 3) neutral face, as far back as the skin needs.

    The upper incisors end at the height `edge` in head space, or else where they suit the (N, 3)
    offsets of a broad `smile`.
    """
    mouth = template.openings["mouth"]
    middle = mouth.rim[mouth.corner // 2 - 3 : mouth.corner // 2 + 4]
    to_template = np.diag([0.001, 0.001, 0.001, 1.0])
    to_template[:3, 3] = template.vertices[middle].mean(axis=0) + np.divide(FROM_LIPS, 1000)
    to_head = to_face @ to_template
    to_head[:3, 3] += (neutral - transform(template.vertices, to_face))[middle].mean(axis=0)
    millimetre = to_head[1, 1]
    if edge is None:
        hang = np.clip(SMILE_DISPLAY - smile[middle, 1].mean() / millimetre, *USUAL_HANG)
    else:
        hang = np.clip((neutral[middle, 1].mean() - edge) / millimetre, *SCANNED_HANG)
    for placed in (to_head, to_template):
        placed[:3, 3] -= placed[:3, 1] * (hang + FROM_LIPS[1])
    near = (template.regions["face"] > 0.5) & (template.vertices[:, 1] < 0)
    room = np.where(near, ROOM[-1], -np.inf)
    for ring, least in zip(mouth.rings[mouth.margin :], ROOM, strict=False):
        room[ring] = least
    for _ in range(SETTLING_ROUNDS):
        depths, outwards = Arch(to_head, to_template, room + SLACK).intrusions(neutral)
        to_head[:3, 3] -= to_head[:3, 2] * (depths * outwards[:, 2]).max()
    return Arch(to_head, to_template, room)

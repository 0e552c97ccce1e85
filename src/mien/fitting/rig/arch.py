"""The dental arches, and the lips kept outside them.

Arch space is in millimetres on the template's axes. Its origin is on the front of the upper central
incisors, at their biting edge.
"""

from dataclasses import dataclass

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.mesh import unit
from mien.geometry.similarity import transform
from mien.template import Template

# The outer faces of the upper teeth lie on an ellipse with these half axes, across and along.
HALF_WIDTH = 31.0
LENGTH = 43.0
# The arch's origin from the middle of the lip line: upper incisors hang a little below it.
FROM_LIPS = (0.0, -2.2, -5.5)
# The heights between which teeth and gums lie, with the jaw shut, and a fade beyond them.
HEIGHTS = (-22.0, -15.0, 15.0, 22.0)
# The least room between the arch and each ring from the lip line outwards, and all other skin.
ROOM = (1.5, 2.0, 2.5, 3.0)
# At rest, lips leave this much more, to move in.
SLACK = 2.0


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
        skin: (K,) the vertices of the lips, cheeks and chin.
        room: (K,) how far each stays from the teeth, in millimetres.
    """

    to_head: Floats
    to_template: Floats
    skin: Ints
    room: Floats

    def intrusions(self, vertices: Floats) -> Floats:
        """(K, 3) offsets in arch space that would give the skin its room."""
        points = transform(vertices[self.skin], np.linalg.inv(self.to_head))
        axes = np.array([HALF_WIDTH, np.inf, LENGTH])
        spokes = (points - (0, 0, -LENGTH)) / axes
        reach, slopes = np.linalg.norm(spokes, axis=1), spokes / axes
        distances = (reach - 1) * reach / np.linalg.norm(slopes, axis=1)
        level = np.interp(points[:, 1], HEIGHTS, (0, 1, 1, 0))
        return unit(slopes) * (level * np.maximum(self.room - distances, 0))[:, None]

    def kept_outside(self, vertices: Floats) -> Floats:
        """(N, 3) vertices with the lips and cheeks pushed off the teeth."""
        moved = vertices.copy()
        moved[self.skin] += self.intrusions(vertices) @ self.to_head[:3, :3].T
        return moved


def place_arch(template: Template, neutral: Floats, to_face: Floats) -> Arch:
    """The arch behind the lip line of an (N, 3) neutral face, as far back as the skin needs."""
    mouth = template.openings["mouth"]
    middle = mouth.rim[mouth.corner // 2 - 3 : mouth.corner // 2 + 4]
    to_template = np.diag([0.001, 0.001, 0.001, 1.0])
    to_template[:3, 3] = template.vertices[middle].mean(axis=0) + np.divide(FROM_LIPS, 1000)
    to_head = to_face @ to_template
    to_head[:3, 3] += (neutral - transform(template.vertices, to_face))[middle].mean(axis=0)
    room = np.full(len(neutral), ROOM[-1])
    for ring, least in zip(mouth.rings[mouth.margin :], ROOM, strict=False):
        room[ring] = least
    skin = np.flatnonzero((template.regions["face"] > 0.5) & (template.vertices[:, 1] < 0))
    for _ in range(4):
        needed = Arch(to_head, to_template, skin, room[skin] + SLACK).intrusions(neutral)
        to_head[:3, 3] -= to_head[:3, 2] * needed[:, 2].max()
    return Arch(to_head, to_template, skin, room[skin])

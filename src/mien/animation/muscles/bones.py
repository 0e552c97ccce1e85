"""Collision surfaces under the skin: the skull, the jaw with its teeth, and the eyeballs.

A scan shows no bone, so it is put under the head's own skin, at the usual depth of the flesh.
"""

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.compute.arrays import Bools, Floats
from mien.geometry.mesh.operators import unit
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.radial_map import heights_over, radial_map_over, radial_map_through

SKULL, JAW, LEFT_EYE, RIGHT_EYE = range(4)
# All in the template's millimetres. From this point the whole face is in sight.
CENTRE = (0.0, -10.0, 20.0)
# Flesh is this deep on the forehead, and deeper by so much about a place, within half axes.
THINNEST = 4.5
PADS = (
    (11.0, (46, -28, 74), (38, 48, 48)),
    (8.0, (0, -42, 106), (44, 34, 40)),
    (5.0, (0, -72, 98), (36, 24, 30)),
)
BLUR = 2.5  # Cells of a radial map: bone shows none of the skin's folds.
TOOTH_SLOPE = 2.0  # Millimetres a cell, gentle enough for a lip to ride up.
LID_HEIGHT = 6.0  # Skin nearer than this to an eyeball lies on it.


def flesh_depth(template: Floats) -> Floats:
    """(N,) millimetres from skin to bone, at (N, 3) places on the template."""
    folded = np.c_[np.abs(template[:, 0]), template[:, 1:]]
    pads = [
        depth * smoothstep(np.linalg.norm((folded - centre) / reach, axis=1), 1, 0.2)
        for depth, centre, reach in PADS
    ]
    depths: Floats = THINNEST + np.max(pads, axis=0)
    return depths


class Bones:
    """The collision surfaces of one head.

    Attributes:
        on_jaw: (N,) how far each control vertex follows the jaw, from 0 to 1.
        owners: (N,) the part that each lies on, or -1 if it is not among the (N,) `moving` ones.
    """

    def __init__(self, face: Anatomy, moving: Bools) -> None:
        head, teeth = face.head, face.head.parts["teeth"]
        self._lower = np.flatnonzero(teeth.shapes["jawOpen"].any(axis=1))
        self._from_teeth = np.linalg.pinv(_homogeneous(teeth.vertices[self._lower]))
        opened = self.jaw(teeth.vertices + teeth.shapes["jawOpen"]) - np.eye(4)
        rigid = _homogeneous(head.skin.vertices) @ opened[:3].T
        followed = (rigid * head.skin.shapes["jawOpen"]).sum(axis=1)
        self.on_jaw: Floats = np.clip(followed / np.maximum((rigid**2).sum(axis=1), 1e-12), 0, 1)
        self.owners = np.where(self.on_jaw > 0.5, JAW, SKULL)
        for eye, centre in zip((LEFT_EYE, RIGHT_EYE), head.eye_centres, strict=True):
            height = np.linalg.norm(head.skin.vertices - centre, axis=1) - head.eye_radius
            self.owners[height < LID_HEIGHT * face.millimetre] = eye
        self.owners[~moving] = -1
        middle = np.append(np.divide(CENTRE, 1000), 1) @ head.skin.from_template
        bone = _bone(face, middle)
        self._radial_maps = np.stack([bone, bone, *np.full((2, *bone.shape), head.eye_radius)])
        self._placements = np.tile(np.eye(4), (4, 1, 1))
        self._placements[:, :3, 3] = middle, middle, *head.eye_centres

    def jaw(self, teeth: Floats) -> Floats:
        """(4, 4) the jaw's motion, read from (T, 3) posed teeth."""
        return np.vstack([(self._from_teeth @ teeth[self._lower]).T, (0, 0, 0, 1)])

    def heights(self, vertices: Floats, jaw: Floats) -> tuple[Floats, Floats]:
        """(N,) heights of the control vertices over what they lie on, and (N, 3) ways up."""
        placements = self._placements.copy()
        placements[JAW] = jaw @ placements[JAW]
        return heights_over(vertices, self.owners, self._radial_maps, placements)


def _bone(face: Anatomy, middle: Floats) -> Floats:
    """The radial map of the skull and the shut jaw. The nose and ears have no bone to speak of."""
    skin = face.head.skin
    hollow = ("mouth_cavity", "socket.left", "socket.right", "ear.left", "ear.right", "nose")
    over_bone = np.sum([skin.regions[name] for name in hollow], axis=0) < 0.5
    over_bone &= skin.generic[:, 2] > 0
    spokes = skin.vertices[over_bone] - middle
    depths = face.millimetre * flesh_depth(1000 * skin.generic[over_bone])
    bone = radial_map_through(spokes - depths[:, None] * unit(spokes), BLUR)
    teeth = face.head.parts["teeth"].vertices - middle
    return radial_map_over(bone, teeth, TOOTH_SLOPE * face.millimetre)


def _homogeneous(points: Floats) -> Floats:
    return np.column_stack([points, np.ones(len(points))])

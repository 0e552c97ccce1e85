"""The tear meniscus: the water that stands between a lower lid and its eye."""

from dataclasses import dataclass

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.animation.tears.base_surfaces import BaseSurface
from mien.animation.tears.flow_paths import Cheeks, lid_margin
from mien.animation.tears.running import LIFT
from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.head import Mesh
from mien.performance.patterns import SIDES

# In millimetres of an average face: how far a full well covers the lid's rim, climbs the eye,
# and bulges between the two.
RIM, CLIMB, BULGE = 1.2, 1.3, 0.5
ALONG = np.linspace(0, 1, 33)
ACROSS = np.linspace(0, 1, 7)[:, None]


@dataclass(frozen=True, eq=False)
class Meniscus:
    """The meniscus of one lower lid.

    Attributes:
        base: Rows from the subject's left to right, of the lid's margin and the front of its rim.
        eye: (3,) the eyeball's centre on the neutral head.
        millimetre: In metres.
    """

    base: BaseSurface
    eye: Floats
    millimetre: float

    @classmethod
    def of(cls, face: Anatomy, cheeks: Cheeks, side: str) -> "Meniscus":
        eye = face.head.eye_centres[SIDES.index(side)]
        margin = lid_margin(face.head, side, ALONG[::-1] if side == "left" else ALONG)
        rim = margin + RIM * face.millimetre * unit(unit(margin - eye) - (0, 0.5, 0))
        return cls(BaseSurface.under(np.stack([margin, rim], axis=1), cheeks), eye, face.millimetre)

    def shell(self, skin: Mesh, motion: Floats, fill: float) -> tuple[Floats, Floats]:
        """(A, B, 3) the water's top and its (A, B) wetness, with the skull moved by (4, 4)."""
        margin, rim = self.base.of(skin.vertices).transpose(1, 0, 2)
        outward = unit(margin - motion[:3, :3] @ self.eye - motion[:3, 3])
        up = unit(np.cross(np.gradient(margin, axis=0), outward))
        depth = (fill * np.sin(np.pi * ALONG).clip(0) ** 0.5)[:, None]
        on_eye = margin + self.millimetre * (CLIMB * depth * up + LIFT * outward)
        lift = LIFT * self.millimetre * self.base.of(skin.normals)[:, 1]
        on_lid = margin + depth * (rim - margin) + lift
        swell = 4 * BULGE * self.millimetre * depth * unit(up + outward)
        top = on_lid[:, None] + ACROSS * (on_eye - on_lid)[:, None]
        inside = ACROSS * (1 - ACROSS)
        return (top + inside * swell[:, None])[:, ::-1], depth * np.sqrt(4 * inside.T)

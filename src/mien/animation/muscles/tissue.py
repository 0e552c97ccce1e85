"""One head's soft tissue: a mass-spring mesh whose rest shape is the blendshape pose.

With no muscle at work and nothing in motion, the flesh is exactly that pose.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from mien.animation.anatomy import KEPT_HEADS, LIDS, Anatomy, has_anatomy
from mien.animation.muscles.atlas import muscle_draws
from mien.animation.muscles.bones import THINNEST, Bones, flesh_depth
from mien.animation.muscles.seal import Seal
from mien.compute.arrays import Bools, Floats
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.mesh.springs import Projection, SpringMesh, membrane
from mien.geometry.smoothstep import smoothstep
from mien.head import Head

STEP = 1 / 60  # Seconds. An implicit step this long damps a cheek about as flesh does.
# Lengths are millimetres of an average face.
SPREAD = 6.0  # A pull on one spot fades over this distance.
CLEARANCE = 1.0  # Flesh is squeezed no thinner than this.
SETTLED = 0.002  # The state at rest is found to about this.
GRIP = 1.0  # How firmly skin keeps its height over the bone, beside how it keeps its place.
# Hertz at which flesh would swing on its anchors alone. Lips are taut, so speech stays crisp.
TAUT, SLACK = 16.0, 5.5
SLACK_DEPTH = 13.0
# On the template: the skin moves before this depth, and between these heights.
BACK, BOTTOM, TOP = 15.0, -108.0, 128.0


@dataclass(frozen=True, eq=False)
class Load:
    """What acts on the flesh at one instant, before the head is turned.

    Attributes:
        rest: (N, 3) the control vertices as the shapes pose them.
        jaw: (4, 4) its motion.
        heights: (N,) of the pose over the bone.
        forces: (N, 3) of the muscles.
    """

    rest: Floats
    jaw: Floats
    heights: Floats
    forces: Floats

    def towards(self, other: Self, share: float) -> "Load":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Load(*(ours + share * (theirs - ours) for ours, theirs in pairs))


class Tissue:
    """The springs, bones and muscles of one head. It holds no motion, so it can be shared."""

    def __init__(self, head: Head) -> None:
        self._face = Anatomy(head)
        self.millimetre = self._face.millimetre
        moving = _moving(head)
        self.bones = Bones(self._face, moving)
        self._seal = Seal(self._face, self.bones.on_jaw)
        self._springs = _springs(self._face, moving)

    def load(self, rest: Floats, teeth: Floats, activations: Mapping[str, float]) -> Load:
        """From the posed control vertices and teeth, and activations by sided channel."""
        forces = np.zeros(rest.shape)
        for name, activation in activations.items():
            forces += activation * self._forces[name]
        jaw = self.bones.jaw(teeth)
        return Load(rest, jaw, self.bones.heights(rest, jaw)[0], forces)

    def at_rest(self, load: Load) -> Floats:
        """(N, 3) offsets from the load's pose, once all motion has died away."""
        if not load.forces.any():
            return np.zeros(load.rest.shape)
        within = SETTLED * self.millimetre
        return self._springs.settled(load.rest, load.forces, self._sliding(load), within)

    def stepped(self, load: Load, coasting: Floats) -> Floats:
        """(N, 3) offsets a `STEP` later, given those that momentum alone reaches."""
        return self._springs.stepped(load.rest, load.forces, self._sliding(load), coasting)

    def placed(self, load: Load, offsets: Floats) -> Floats:
        """(N, 3) control vertices at those offsets. Springs give a little; contacts here do not."""
        floor = np.minimum(load.heights, CLEARANCE * self.millimetre)
        # Lifting a lip off the teeth may close the mouth a little, so the two take turns.
        for _ in range(3):
            offsets = self._seal.pressed(load.rest, offsets)
            heights, up = self.bones.heights(load.rest + offsets, load.jaw)
            offsets = offsets + np.maximum(floor - heights, 0)[:, None] * up
        return load.rest + offsets

    @cached_property
    def _forces(self) -> dict[str, Floats]:
        anchors = (self._springs.anchors * self._face.clear_of_lids)[:, None]
        draws = muscle_draws(self._face, self.bones.on_jaw)
        return {name: anchors * draw for name, draw in draws.items()}

    def _sliding(self, load: Load) -> Projection:
        """Skin keeps its height over the bone as it slides, and one lip bears on the other."""

        def project(offsets: Floats) -> Floats:
            heights, projected = self.bones.heights(load.rest + offsets, load.jaw)
            projected *= (load.heights - heights)[:, None]
            return self._seal.pressed(load.rest, offsets + projected)

        return project


def has_tissue(head: Head) -> bool:
    """Whether the head has a face with a jaw to hang flesh on, as every fitted head does."""
    return has_anatomy(head) and "jawOpen" in head.parts["teeth"].shapes


@lru_cache(maxsize=KEPT_HEADS)
def tissue_of(head: Head) -> Tissue:
    """The head's tissue, which is built and factored once."""
    return Tissue(head)


def _moving(head: Head) -> Bools:
    """(N,) the face. The lids' margins stay where their shapes put them, with the lashes."""
    skin = head.skin
    _, height, depth = 1000 * skin.generic.T
    moving: Bools = (depth > BACK) & (height > BOTTOM) & (height < TOP)
    for region in ("socket.left", "socket.right", "ear.left", "ear.right"):
        moving &= skin.regions[region] < 0.5
    moving[np.concatenate([skin.loops[name] for name in (*LIDS, "neck")])] = False
    return moving


def _springs(face: Anatomy, moving: Bools) -> SpringMesh:
    skin = face.head.skin
    edges, stiffness = membrane(face.points, skin.triangles)
    used = moving[edges].any(axis=1)
    areas = vertex_areas(face.points, skin.triangles)
    slackness = smoothstep(flesh_depth(1000 * skin.generic), THINNEST, SLACK_DEPTH)
    slackness *= 1 - face.about(face.lip_line.mean(axis=0), (44, 26, 44))
    slackness *= 1 - skin.regions["nose"]
    periods = 1 / TAUT + slackness * (1 / SLACK - 1 / TAUT)
    masses = areas * (periods / (2 * np.pi)) ** 2
    free = np.flatnonzero(moving)
    return SpringMesh(
        edges[used], SPREAD**2 * stiffness[used], areas, GRIP * areas, masses, free, STEP
    )

"""Lid collision avoidance, by changing blendshape weights.

It keeps one eye's lids from passing through each other or the eyeball.
"""

from collections.abc import Mapping

import numpy as np

from mien.animation.anatomy import Anatomy
from mien.animation.extra_shapes import LID_CLEARANCE
from mien.animation.recipes import SIDES
from mien.compute.arrays import Floats
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.geometry.mesh.morphs import VertexSubset
from mien.geometry.smoothstep import smoothstep

# Past this much of a blink the eye's other shapes fade, so that every blink ends cleanly shut.
FADE_FROM = 0.6
FADING = ("eyeWide", "eyeSquint", "eyeLookUp", "eyeLookDown", "eyeLookIn", "eyeLookOut")
# Shapes that narrow the eye, in the order in which they give way once the lids meet.
NARROWING = ("eyeBlink", "eyeSquint", "eyeLookDown", "cheekSquint")
# Millimetres: the least height of the lid's skin over the ball, and the most that is watched.
THINNEST = 0.2
WATCHED = 7.0
# The lids' gap is measured without this many vertices at each corner.
CORNER = 4


class Lids:
    """Collision avoidance for the `Left` or `Right` lids of one head."""

    def __init__(self, face: Anatomy, shapes: Mapping[str, Floats], side: str) -> None:
        head, self._side, self._millimetre = face.head, side, face.millimetre
        self._centre, self._radius = head.eye_centres[SIDES.index(side)], head.eye_radius
        upper, lower = face.lid("upper", side), face.lid("lower", side)
        self._upper, self._lower = (
            VertexSubset.of(head.skin.vertices, shapes, lid[CORNER:-CORNER])
            for lid in (upper, lower)
        )
        near = self._heights(head.skin.vertices) < WATCHED
        near &= head.skin.regions[f"socket.{side.lower()}"] == 0
        near[upper] = near[lower] = False
        # In a crease, subdivision puts a vertex deeper than either end of its edge.
        level = build_levels(head.skin.triangles, 1)[0]
        watched = np.flatnonzero(level.spread(near * 1.0) == 1)
        rows = level.refine[watched]
        moving = {name: rows @ shape for name, shape in shapes.items() if shape[near].any()}
        self._skin = VertexSubset(rows @ head.skin.vertices, moving)
        dents = np.maximum(-head.skin.detail[0][watched], 0) if head.skin.detail else 0
        needed = THINNEST + dents / face.millimetre
        self._thinnest = np.minimum(self._heights(self._skin.neutral), needed)
        self._shut = self._gap({f"eyeBlink{side}": 1.0})

    def kept_apart(self, weights: Mapping[str, float]) -> dict[str, float]:
        """The weights, changed only near a full blink or where something would cross."""
        return self._off_the_ball(self._uncrossed(self._faded(weights)))

    def _faded(self, weights: Mapping[str, float]) -> dict[str, float]:
        blink = np.array(weights.get(f"eyeBlink{self._side}", 0.0))
        kept, fading = float(smoothstep(blink, 1, FADE_FROM)), [s + self._side for s in FADING]
        return {name: w * kept if name in fading else w for name, w in weights.items()}

    def _uncrossed(self, weights: dict[str, float]) -> dict[str, float]:
        for name in (stem + self._side for stem in NARROWING):
            gap = self._gap(weights)
            if gap >= self._shut:
                break
            if (regained := self._gap(weights | {name: 0.0}) - gap) > 0:
                weights[name] *= max(1 - (self._shut - gap) / regained, 0)
        return weights

    def _off_the_ball(self, weights: dict[str, float]) -> dict[str, float]:
        sunk = float((self._thinnest - self._heights(self._skin.at(weights))).max())
        if sunk <= 0:
            return weights
        name = f"lidClear{self._side}"
        return weights | {name: weights.get(name, 0) + min(sunk / LID_CLEARANCE, 1)}

    def _gap(self, weights: Mapping[str, float]) -> float:
        return float(self._upper.at(weights)[:, 1].mean() - self._lower.at(weights)[:, 1].mean())

    def _heights(self, points: Floats) -> Floats:
        """(K,) millimetres over the eyeball."""
        reach: Floats = np.linalg.norm(points - self._centre, axis=1)
        return (reach - self._radius) / self._millimetre

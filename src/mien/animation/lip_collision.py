"""Lip collision avoidance, by changing blendshape weights.

It keeps the lips from passing through each other or the teeth.
"""

from collections.abc import Mapping

import numpy as np

from mien.animation.anatomy import Anatomy, distances
from mien.animation.extra_shapes import AXIS_DEPTH, OUTWARDS
from mien.animation.recipes import SIDES
from mien.compute.arrays import Floats
from mien.geometry.mesh.morphs import VertexSubset
from mien.geometry.mesh.operators import unit, vertex_normals

# Shapes that drive one lip at the other, and give way together once the two meet.
PRESSING = ("mouthClose", "mouthShrugLower", "mouthRollLower", "mouthRollUpper")
# Beside a smile, these draw a corner of the mouth outwards. They give way when all the weights
# together pass `WIDEST`, as the sum would stretch the mouth further than any mouth goes.
WIDENING = ("mouthDimple", "mouthStretch", "mouthPress")
WIDEST = 1.5
# Millimetres. Lips are soft, and press this far into each other.
SQUASH = 1.5
# The least room between skin and teeth; the width of a tooth that one of its vertices speaks for;
# and how near to the lip line skin is watched.
ROOM = 0.5
TOOTH_REACH = 2.5
WATCHED = 16.0
# The lips' gap is measured over this share of the mouth's width.
MIDDLE = 0.5


class Lips:
    """Collision avoidance for the lips and teeth of one head."""

    def __init__(self, face: Anatomy, shapes: Mapping[str, Floats]) -> None:
        skin, teeth = face.head.skin, face.head.parts["teeth"]
        self._millimetre = face.millimetre
        right, left = skin.vertices[skin.loops["lip.upper"][[0, -1]]]
        self._axis = (right + left) / 2 - (0, 0, AXIS_DEPTH * face.millimetre)
        central = np.abs(skin.vertices[:, 0] - self._axis[0]) < MIDDLE * (left - right)[0] / 2
        self._upper, self._lower = (
            VertexSubset.of(skin.vertices, shapes, loop[central[loop]])
            for loop in (skin.loops["lip.upper"], skin.loops["lip.lower"])
        )
        near = distances(face.points, face.lip_line).min(axis=1) < WATCHED
        outside = np.flatnonzero(near & (skin.regions["mouth_cavity"] == 0))
        self._skin = VertexSubset.of(skin.vertices, shapes, outside)
        normals = vertex_normals(teeth.vertices, teeth.triangles)
        facing = np.einsum("ij,ij->i", normals, self._outwards(teeth.vertices)) > 0.6
        self._teeth = VertexSubset.of(teeth.vertices, teeth.shapes, np.flatnonzero(facing))

    def kept_apart(self, weights: Mapping[str, float]) -> dict[str, float]:
        """The weights, changed only where something would cross."""
        return self._off_the_teeth(self._uncrossed(_within_reach(weights)))

    def _uncrossed(self, weights: dict[str, float]) -> dict[str, float]:
        if "mouthClose" in weights:
            weights["mouthClose"] = min(weights["mouthClose"], max(weights.get("jawOpen", 0), 0))
        pressing = {name: weights[name] for name in PRESSING if weights.get(name, 0) > 0}
        if not pressing:
            return weights
        gap, free = self._gap(weights), self._gap(weights | dict.fromkeys(pressing, 0.0))
        # A lip that pouts or rolls passes before or behind the other, as far as it does alone.
        alone = [self._gap({name: w}) for name, w in pressing.items() if name != "mouthClose"]
        least = min([-SQUASH, *alone])
        if gap >= least or free <= gap:
            return weights
        share = max((free - least) / (free - gap), 0)
        return weights | {name: share * weight for name, weight in pressing.items()}

    def _off_the_teeth(self, weights: dict[str, float]) -> dict[str, float]:
        skin = self._skin.at(weights)
        depths = self._depths(skin, self._teeth.at(weights))
        if not (sunk := depths > 0).any():
            return weights
        outwards, across = self._outwards(skin[sunk]), self._skin.neutral[sunk, 0] - self._axis[0]
        both = sum(self._skin.shapes[f"lipClear{side}"][sunk] for side in SIDES)
        needs = depths[sunk] / np.maximum((both * outwards).sum(axis=1) / self._millimetre, 1)
        for side in SIDES:
            ours = OUTWARDS[side] * across > -WATCHED * self._millimetre
            name = f"lipClear{side}"
            weights[name] = weights.get(name, 0) + min(float(needs[ours].max(initial=0)), 1)
        return weights

    def _depths(self, skin: Floats, teeth: Floats) -> Floats:
        """(K,) millimetres by which skin lacks its room from the teeth that lie along its spoke."""
        (places, reaches), (tooth_places, tooth_reaches) = self._polar(skin), self._polar(teeth)
        candidates = np.flatnonzero(reaches < tooth_reaches.max() + ROOM)
        aside = np.maximum(distances(places[candidates], tooth_places) - TOOTH_REACH, 0)
        depths = np.zeros(len(skin))
        # Beyond a tooth's reach its hold falls away steeply, yet with no jump from frame to frame.
        depths[candidates] = (tooth_reaches - 3 * aside).max(axis=1) + ROOM - reaches[candidates]
        return depths

    def _polar(self, points: Floats) -> tuple[Floats, Floats]:
        """(K, 2) millimetres round the teeth and up, and (K,) millimetres out from their axis."""
        x, y, z = ((points - self._axis) / self._millimetre).T
        return np.c_[AXIS_DEPTH * np.arctan2(x, z), y], np.hypot(x, z)

    def _outwards(self, points: Floats) -> Floats:
        return unit((points - self._axis) * (1, 0, 1))

    def _gap(self, weights: Mapping[str, float]) -> float:
        """Millimetres from the lower lip up to the upper."""
        gap = self._upper.at(weights)[:, 1].mean() - self._lower.at(weights)[:, 1].mean()
        return float(gap) / self._millimetre


def _within_reach(weights: Mapping[str, float]) -> dict[str, float]:
    reachable = dict(weights)
    for side in SIDES:
        pulls = {n: weights[n] for stem in WIDENING if weights.get(n := stem + side, 0) > 0}
        smile, total = weights.get(f"mouthSmile{side}", 0.0), sum(pulls.values())
        room = WIDEST * max([1, smile, *pulls.values()]) - smile
        if total > room:
            reachable |= {name: weight * room / total for name, weight in pulls.items()}
    return reachable

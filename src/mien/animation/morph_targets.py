"""A head's whole set of morph targets, and the weights that put them in a pose."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from mien.animation.anatomy import KEPT_HEADS, Anatomy, has_anatomy
from mien.animation.extra_shapes import part_shapes, skin_shapes
from mien.animation.head_channels import checked
from mien.animation.lid_collision import Lids
from mien.animation.lip_collision import Lips
from mien.animation.mixing import mixed
from mien.animation.recipes import SIDES, personal_recipes
from mien.compute.arrays import Floats
from mien.geometry.mesh.morphs import blend
from mien.head import Head
from mien.performance.channels import VISEMES
from mien.performance.patterns import WRINKLES

NEGLIGIBLE = 1e-9


def rigged(head: Head) -> Head:
    """The head with the 15 visemes, the shapes that ARKit lacks, and correctives, after its own.

    A head with no lids, lips or teeth gains nothing.
    """
    return _rig(head).head


def morph_weights(head: Head, pose: Mapping[str, float]) -> dict[str, float]:
    """Weights of the shapes of `rigged(head)` that give a pose's face. Those left out are 0.

    One shape alone, from 0 to 1, is always just that shape.

    Raises:
        InputError: A channel is unknown, or its value is not a reasonable number.
    """
    pose = checked(pose, head.skin.shapes)
    pose = {n: w for n, w in pose.items() if n in head.skin.shapes or n not in WRINKLES}
    if len(pose) <= 1 and all(n in head.skin.shapes and 0 <= w <= 1 for n, w in pose.items()):
        return pose
    return _rig(head).weights(pose)


class _Rig:
    def __init__(self, head: Head) -> None:
        self._sculpted = head
        self._contacts: list[Lids | Lips] = []
        self._visemes: dict[str, dict[str, float]] = {}
        self._own = set(head.skin.shapes)
        self._recipes = personal_recipes(head.scan_expression)
        if not has_anatomy(head):
            return
        face = Anatomy(head)
        skin = skin_shapes(face)
        parts = {name: part_shapes(face, name, skin) for name in head.parts}
        self._sculpted = _with_shapes(head, skin, parts)
        shapes = self._sculpted.skin.shapes
        self._contacts = [Lips(face, shapes), *(Lids(face, shapes, side) for side in SIDES)]
        self._visemes = {name: self._resolved(mixed({name: 1})) for name in VISEMES}
        # A head that is already rigged holds these very visemes, and they still follow the rules.
        if "lipTighten" in self._own:
            self._own -= set(VISEMES)

    @cached_property
    def head(self) -> Head:
        def baked(vertices: Floats, shapes: Mapping[str, Floats]) -> dict[str, Floats]:
            rest = np.zeros_like(vertices)
            return {name: blend(rest, shapes, recipe) for name, recipe in self._visemes.items()}

        head = self._sculpted
        parts = {
            name: {
                n: shape for n, shape in baked(part.vertices, part.shapes).items() if shape.any()
            }
            for name, part in head.parts.items()
        }
        return _with_shapes(head, baked(head.skin.vertices, head.skin.shapes), parts)

    def weights(self, pose: Mapping[str, float]) -> dict[str, float]:
        weights = self._resolved(mixed(pose, self._own, self._recipes))
        for name, recipe in self._visemes.items():
            if pose.get(name, 0) > 0 and name not in self._own:
                weights = _gathered(weights, name, recipe, pose[name])
        return {name: weight for name, weight in weights.items() if abs(weight) > NEGLIGIBLE}

    def _resolved(self, weights: dict[str, float]) -> dict[str, float]:
        for contact in self._contacts:
            weights = contact.kept_apart(weights)
        return {name: w for name, w in weights.items() if w and name in self._sculpted.skin.shapes}


@lru_cache(maxsize=KEPT_HEADS)
def _rig(head: Head) -> _Rig:
    return _Rig(head)


def _gathered(
    weights: Mapping[str, float], viseme: str, recipe: Mapping[str, float], most: float
) -> dict[str, float]:
    """The same face, with as much as it holds of a viseme moved to that viseme's own target."""
    share = max(min([most, *(weights.get(name, 0) / amount for name, amount in recipe.items())]), 0)
    rest = {name: weight - share * recipe.get(name, 0) for name, weight in weights.items()}
    return rest | {viseme: share}


def _with_shapes(
    head: Head, skin: Mapping[str, Floats], parts: Mapping[str, Mapping[str, Floats]]
) -> Head:
    """The head with those of the shapes whose names it does not have."""

    def extended(shapes: Mapping[str, Floats], more: Mapping[str, Floats]) -> dict[str, Floats]:
        return {**shapes, **{n: s for n, s in more.items() if n not in head.skin.shapes}}

    return replace(
        head,
        skin=replace(head.skin, shapes=extended(head.skin.shapes, skin)),
        parts={n: replace(p, shapes=extended(p.shapes, parts[n])) for n, p in head.parts.items()},
    )

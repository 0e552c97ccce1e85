"""A clip's wrinkles as morph targets of the face."""

from array import array
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from mien.animation import morph_weights, pose, rigged
from mien.animation.channels import checked
from mien.animation.morphs import blend
from mien.animation.wrinkles import Layer, Wrinkler
from mien.export.glb import morph_target
from mien.export.gltf import Document, Json
from mien.export.seams import CutMesh
from mien.geometry.arrays import Floats
from mien.head import Head
from mien.performance.patterns import Pattern

WRINKLED_LEVEL = 2  # At level 1 the forehead's edges are longer than its wrinkles are wide.
MOST_TARGETS = 128  # That engines allow.


class WrinkleClip:
    """Takes down the wrinkles key by key. Only those that ever show become targets."""

    def __init__(self, head: Head, level: int, patterns: Mapping[str, Pattern] | None) -> None:
        self._head, self._level = head, level
        self._wrinkler = Wrinkler(head, level, patterns)
        self._count = 0
        self._keys: dict[Layer, array[int]] = defaultdict(lambda: array("q"))
        self._weights: dict[Layer, array[float]] = defaultdict(lambda: array("f"))

    def follow(self, time: float, channels: Mapping[str, float]) -> None:
        """Add the next key."""
        if self._wrinkler.asked(channels := checked(channels, self._head.skin.shapes)):
            skin = rigged(self._head).skin
            control = blend(skin.vertices, skin.shapes, morph_weights(self._head, channels))
            for layer, weight in self._wrinkler.weights(channels, control, time).items():
                self._keys[layer].append(self._count)
                self._weights[layer].append(weight)
        self._count += 1

    def add_to(
        self, document: Document, mesh: Json, cuts: Mapping[str, CutMesh], shapes: Floats
    ) -> Floats:
        """Append targets to what `add_head` returned, and their weights to the (K, S) `shapes`."""
        if not self._keys:
            return shapes
        curves = np.zeros((self._count, len(self._keys)), np.float32)
        for column, layer in enumerate(sorted(self._keys)):
            neutral = pose(self._head, level=self._level)
            wrinkled = self._wrinkler.wrinkled(neutral, {layer: 1.0})
            for primitive, (name, cut) in zip(mesh["primitives"], cuts.items(), strict=True):
                zeros, meshes = document.zeros(len(cut.source)), (neutral, wrinkled)
                target = morph_target(document, zeros, cut, *(f.meshes[name] for f in meshes))
                primitive["targets"].append(target)
            mesh["extras"]["targetNames"].append(layer.name)  # The primitives share this list.
            mesh["weights"].append(0.0)
            curves[self._keys[layer], column] = self._weights[layer]
        return _within_limit(mesh, np.hstack([shapes, curves]))


def _within_limit(mesh: Json, weights: Floats) -> Floats:
    """The (K, T) weights that are left, once the last unused targets have made room if need be."""
    excess = max(weights.shape[1] - MOST_TARGETS, 0)
    unused = np.flatnonzero(~weights.any(axis=0))[::-1][:excess]
    targets = [primitive["targets"] for primitive in mesh["primitives"]]
    for entries in (mesh["weights"], mesh["extras"]["targetNames"], *targets):
        for index in unused:
            del entries[index]
    return np.delete(weights, unused, axis=1)

"""A clip's wrinkles as morph targets of the face."""

from array import array
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mien.animation import morph_weights, pose, rigged
from mien.animation.head_channels import checked
from mien.animation.wrinkles import Layer, Wrinkler
from mien.export.model.model import Body, morphs_to
from mien.geometry.mesh.morphs import blend
from mien.head import Head
from mien.performance.patterns import Pattern

WRINKLED_LEVEL = 2  # At level 1 the forehead's edges are longer than its wrinkles are wide.
MOST_TARGETS = 128  # That engines allow.


class WrinkleClip:
    """Records the wrinkles key by key. Only those that ever show become targets."""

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

    def added_to(self, face: Body) -> Body:
        """The face of a clip, with a morph and a curve for each layer that shows."""
        if not self._keys:
            return face
        morphs, curves = dict(face.morphs), dict(face.curves)
        neutral = pose(self._head, level=self._level)
        for layer in sorted(self._keys):
            wrinkled = self._wrinkler.wrinkled(neutral, {layer: 1.0})
            morphs[layer.name] = morphs_to(face.meshes, wrinkled)
            curves[layer.name] = np.zeros(self._count, np.float32)
            curves[layer.name][self._keys[layer]] = self._weights[layer]
        unused = [name for name, curve in curves.items() if not curve.any()]
        while unused and len(morphs) > MOST_TARGETS:
            del morphs[unused[-1]], curves[unused.pop()]
        return replace(face, morphs=morphs, curves=curves)

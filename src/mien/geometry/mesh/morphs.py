"""Blendshape sums, over a whole mesh or a few of its vertices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from mien.compute.arrays import Floats, Ints


def blend(neutral: Floats, shapes: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """(N, 3) the vertices with each shape's offsets added at its weight, if it has one."""
    vertices = neutral.astype(float)
    for name, weight in weights.items():
        if weight and name in shapes:
            vertices += weight * shapes[name]
    return vertices


@dataclass(frozen=True, eq=False)
class VertexSubset:
    """A few vertices that are cheap to pose: (K, 3) at rest, and the shapes that move them."""

    neutral: Floats
    shapes: Mapping[str, Floats]

    @classmethod
    def of(cls, vertices: Floats, shapes: Mapping[str, Floats], chosen: Ints) -> Self:
        offsets = {name: shape[chosen] for name, shape in shapes.items()}
        return cls(vertices[chosen], {n: o for n, o in offsets.items() if np.any(o)})

    def at(self, weights: Mapping[str, float]) -> Floats:
        return blend(self.neutral, self.shapes, weights)

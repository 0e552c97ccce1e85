"""The one way from a Head to a Frame, which every picture and file takes."""

from collections.abc import Mapping

import numpy as np

from mien.animation.channels import shape_weights
from mien.errors import InputError
from mien.geometry.arrays import Floats, Ints
from mien.geometry.hierarchy import build_levels, displaced, refine_corners, surface_normals
from mien.head import FINEST_LEVEL, Frame, Head, Mesh, Part


def pose(head: Head, weights: Mapping[str, float] | None = None, level: int | None = None) -> Frame:
    """The head's meshes with its channels at the given weights.

    Args:
        head: From `fit` or `load_head`.
        weights: By channel name, such as `{"jawOpen": 0.4}`. The others are 0.
        level: How often the skin is subdivided, from 0 to 4. The default is the finest level
            that has detail; levels beyond it are smooth.

    Raises:
        InputError: A channel is unknown, a weight is not a number, or the level is out of range.
    """
    return Poser(head, level).frame(weights or {})


class Poser:
    """Poses one head many times, working out once what no pose changes."""

    def __init__(self, head: Head, level: int | None = None) -> None:
        level = len(head.skin.detail) if level is None else level
        if not 0 <= level <= FINEST_LEVEL:
            raise InputError(f"The level is {level}. Choose one from 0 to {FINEST_LEVEL}.")
        self._head = head
        self._levels = build_levels(head.skin.triangles, level)
        self._triangles = self._levels[-1].triangles if level else head.skin.triangles
        corner_uv = head.skin.corner_uv
        for _ in self._levels:
            corner_uv = refine_corners(corner_uv)
        in_mouth = np.repeat(head.skin.in_mouth, 4**level)
        self._patches = {
            name: (self._triangles[chosen], corner_uv[chosen])
            for name, chosen in (("skin", ~in_mouth), ("mouth", in_mouth))
        }
        self._welds = {name: _first_coincident(part) for name, part in head.parts.items()}

    def frame(self, channels: Mapping[str, float]) -> Frame:
        """Shapes first, then subdivision with detail."""
        weights, skin = shape_weights(self._head, channels), self._head.skin
        control = _blend(skin.vertices, skin.shapes, weights)
        vertices = displaced(control, self._levels, skin.detail)
        normals = surface_normals(vertices, self._triangles)
        meshes = {
            name: Mesh(vertices, normals, triangles, corner_uv, self._head.materials[name])
            for name, (triangles, corner_uv) in self._patches.items()
        }
        return Frame(meshes | {name: self._part(name, weights) for name in self._head.parts})

    def _part(self, name: str, weights: Mapping[str, float]) -> Mesh:
        part, weld = self._head.parts[name], self._welds[name]
        vertices = _blend(part.vertices, part.shapes, weights)
        normals = surface_normals(vertices, weld[part.triangles])[weld]
        material = self._head.materials[name]
        return Mesh(vertices, normals, part.triangles, part.uv[part.triangles], material)


def _blend(neutral: Floats, shapes: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    vertices = neutral.astype(float)
    for name, offsets in shapes.items():
        if weight := weights.get(name):
            vertices += weight * offsets
    return vertices


def _first_coincident(part: Part) -> Ints:
    """(N,) the first vertex at each vertex's place, so that shading is smooth over UV seams."""
    microns = np.rint(part.vertices * 1e6).astype(np.int64)
    _, first, place = np.unique(microns, axis=0, return_index=True, return_inverse=True)
    return first[place.ravel()]

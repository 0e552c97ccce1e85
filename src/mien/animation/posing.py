"""Pose a Head into a Frame. Every picture and file is made through this one path."""

from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from mien.animation.neck import NeckRig, neck_rig
from mien.animation.posture import Posture, posture_at_rest
from mien.animation.tears import Tears, with_tears
from mien.animation.wrinkles import Wrinkler
from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.geometry.mesh.displaced_subdivision import build_levels, refine_corners, surface_normals
from mien.geometry.mesh.local_updates import Surface
from mien.head import (
    FINEST_LEVEL,
    Extent,
    Frame,
    Head,
    JointWeights,
    Mesh,
    part_weights,
    with_extent,
)
from mien.performance.patterns import Pattern


def pose(
    head: Head,
    weights: Mapping[str, float] | None = None,
    level: int | None = None,
    *,
    patterns: Mapping[str, Pattern] | None = None,
    extent: Extent = "bust",
) -> Frame:
    """The head's meshes with its channels at the given weights.

    Args:
        head: From `fit` or `load_head`.
        weights: By channel name, such as `{"happiness": 0.6, "head.yaw": 15}`. The others are 0.
        level: How often the skin is subdivided, from 0 to 4. The default is the finest level
            that has detail; levels beyond it are smooth.
        patterns: Changes to the wrinkles, by the name of their channel.
        extent: `bust` for all the head's parts, or `head` to leave out its body.

    Raises:
        InputError: A channel is unknown, a weight is not a number, or the level is out of range.
    """
    poser = _poser(with_extent(head, extent), level, tuple((patterns or {}).items()))
    return poser.wetted(poser.frame(weights or {}), weights or {})


class Poser:
    """Poses one head many times, working out once what no pose changes."""

    def __init__(
        self, head: Head, level: int | None = None, patterns: Mapping[str, Pattern] | None = None
    ) -> None:
        level = len(head.skin.detail) if level is None else level
        if not 0 <= level <= FINEST_LEVEL:
            raise InputError(f"The level is {level}. Choose one from 0 to {FINEST_LEVEL}.")
        self._head = head
        self._levels = build_levels(head.skin.triangles, level)
        self._surface = Surface(self._levels, head.skin.detail)
        self._wrinkler = Wrinkler(head, level, patterns)
        self._triangles = self._levels[-1].triangles if level else head.skin.triangles
        corner_uv = refine_corners(head.skin.corner_uv, level)
        in_mouth = np.repeat(head.skin.in_mouth, 4**level)
        self._patches = {
            name: (self._triangles[chosen], corner_uv[chosen])
            for name, chosen in (("skin", ~in_mouth), ("mouth", in_mouth))
        }
        self._welds = {name: part.welded for name, part in head.parts.items()}
        self._welded_triangles = {n: self._welds[n][p.triangles] for n, p in head.parts.items()}
        self._corner_uv = {name: part.uv[part.triangles] for name, part in head.parts.items()}

    def frame(self, channels: Mapping[str, float], time: float = 0.0) -> Frame:
        """Shapes, muscles, subdivision with detail, the head's rotation, and then wrinkles."""
        return self.meshed(posture_at_rest(self._head, channels), time)

    def meshed(self, posture: Posture, time: float = 0.0) -> Frame:
        """The last three of those stages. Wrinkles tremble with the `time` in seconds."""
        skin = self._surface.at(posture.control)
        frame = self._frame(*self._turned(skin, posture.parts, posture.rotations))
        layers = self._wrinkler.weights(posture.channels, posture.control, time)
        return self._wrinkler.wrinkled(frame, layers)

    def wetted(
        self, frame: Frame, channels: Mapping[str, float], tears: Tears | None = None
    ) -> Frame:
        """The stage after all those. Without `tears`, the channels give those of a still."""
        return with_tears(frame, self._head, len(self._levels), channels, tears)

    @cached_property
    def _neck(self) -> NeckRig:
        return neck_rig(self._head, len(self._levels))

    @cached_property
    def _weights(self) -> dict[str, JointWeights]:
        return part_weights(self._head)

    def _turned(
        self, skin: Floats, parts: Mapping[str, Floats], rotations: Mapping[str, Floats]
    ) -> tuple[Floats, Mapping[str, Floats]]:
        if not rotations["head"][:3].any():
            return skin, parts
        motions = self._neck.motions(rotations)
        turned = {name: self._weights[name].skinned(part, motions) for name, part in parts.items()}
        return self._neck.skinned(skin, motions), turned

    def _frame(self, skin: Floats, parts: Mapping[str, Floats]) -> Frame:
        normals, materials = surface_normals(skin, self._triangles), self._head.materials
        meshes = {
            name: Mesh(skin, normals, triangles, corner_uv, materials[name])
            for name, (triangles, corner_uv) in self._patches.items()
        }
        return Frame(meshes | {name: self._part(name, points) for name, points in parts.items()})

    def _part(self, name: str, vertices: Floats) -> Mesh:
        part, weld = self._head.parts[name], self._welds[name]
        normals = surface_normals(vertices, self._welded_triangles[name]).take(weld, axis=0)
        material = self._head.materials[name]
        return Mesh(vertices, normals, part.triangles, self._corner_uv[name], material)


@lru_cache(maxsize=2)
def _poser(head: Head, level: int | None, patterns: tuple[tuple[str, Pattern], ...]) -> Poser:
    return Poser(head, level, dict(patterns))

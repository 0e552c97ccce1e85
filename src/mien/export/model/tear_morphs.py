"""A clip's tears as meshes with morph targets.

Each lid's water and each track is a mesh on the head's joints. Its morph targets are those of the
face's shapes that move it, and then stages of its own, between which the clip blends. Each drop
is a prop that the clip moves and scales. Few engines can morph colours, so the face keeps the
clip's mean flush throughout.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mien.animation import neck_rig, rigged
from mien.animation.anatomy import has_anatomy
from mien.animation.posing import Poser
from mien.animation.tears import TearEmitter, Tears
from mien.animation.tears.base_surfaces import sampled
from mien.animation.tears.dripping import drips, drop_placement, drop_shape
from mien.animation.tears.emission import ARRIVAL, LIFE, RELEASE
from mien.animation.tears.flush import with_flush
from mien.animation.tears.running import SPACING
from mien.animation.tears.water_mesh import WaterSurfaces, water_mesh, water_surfaces
from mien.compute.arrays import Floats
from mien.export.model.model import LEAST_TRAVEL, Body, Morph, Prop
from mien.head import Frame, Head, JointWeights, Mesh, skeleton_of

ROW, STAGE = 0.75, 2.5  # Millimetres between a track's rows, and between its bead's stages.
DRYING_STAGES = 7
# Morph targets cannot remove triangles, so dry ones shrink and hide this far beneath the skin.
TUCK, SUNK = 0.0005, 0.0012


@dataclass(frozen=True, eq=False)
class _Water:
    """A body of water whose shape depends on the skin and on one number, its stage.

    Attributes:
        shape: Its mesh on a skin at a stage.
        stages: (S,) rising. At the first it is dry.
        fullest: The stage at which it covers most skin.
        joints: Its weights on the head's skeleton.
    """

    shape: Callable[[Mesh, float], Mesh]
    stages: Floats
    fullest: float
    joints: JointWeights


class TearClip:
    """Records the tears at each key of a clip, and then gives the meshes that were ever wet."""

    def __init__(self, head: Head, level: int, seed: int) -> None:
        self._head, self._level, self._seed = head, level, seed
        self._emitter, self._count = TearEmitter(seed), 0
        self._flush: dict[str, float] = defaultdict(float)  # Summed over the keys.
        # By place, and then by key.
        self._fills: dict[str, dict[int, float]] = defaultdict(dict)
        self._ages: dict[tuple[str, int], dict[int, float]] = defaultdict(dict)
        self._drops: dict[tuple[str, int], dict[int, Floats]] = defaultdict(dict)

    def follow(self, time: float, channels: Mapping[str, float]) -> None:
        """Take the next key."""
        tears, key = self._emitter.at(time, channels), self._count
        self._count += 1
        for side, flush in tears.flush.items():
            self._flush[side] += flush
        if not tears or not has_anatomy(self._head):
            return
        for side, fill in tears.wells.items():
            self._fills[side][key] = fill
        for place, age in tears.ages.items():
            self._ages[place][key] = age
            if drips(age):
                skin = self._poser.frame(channels).meshes["skin"]
                placement = drop_placement(self._ways.track(*place), skin, age)
                self._drops[place][key] = np.array(placement)

    def water(self, curves: Mapping[str, Floats]) -> list[Body]:
        """Each body of water, given the (K,) weights of each of the face's shapes."""
        bodies = [(f"well.{side}", self._well(side), keys) for side, keys in self._fills.items()]
        bodies += [(_name("tear", p), self._tear(*p), keys) for p, keys in self._ages.items()]
        if not bodies:
            return []
        neutral = self._poser.frame({}).meshes["skin"]
        moving = {name: curve for name, curve in curves.items() if curve.any()}
        posed = {name: self._poser.frame({name: 1.0}).meshes["skin"] for name in moving}
        return [
            _body(name, water, neutral, posed, moving | self._shares(water.stages, keys))
            for name, water, keys in bodies
        ]

    def flushed(self, face: Body) -> Body:
        """The face with the mean flush of the keys as its vertex colours."""
        mean = {side: total / self._count for side, total in self._flush.items()}
        frame = with_flush(Frame(face.meshes), self._head, self._level, Tears({}, {}, flush=mean))
        return replace(face, meshes=frame.meshes)

    def drops(self) -> list[Prop]:
        return [self._drop(_name("drop", place), keys) for place, keys in self._drops.items()]

    @cached_property
    def _poser(self) -> Poser:
        return Poser(rigged(self._head), self._level)

    @cached_property
    def _ways(self) -> WaterSurfaces:
        return water_surfaces(self._head, self._level, self._seed)

    def _well(self, side: str) -> _Water:
        well = self._ways.wells[side]

        def shape(skin: Mesh, fill: float) -> Mesh:
            top, wetness = well.shell(skin, np.eye(4), fill)
            inward = (0, 0, -TUCK * (fill == 0))
            return water_mesh([(top + inward, wetness)])

        full = shape(self._poser.frame({}).meshes["skin"], 1)
        joints = JointWeights.rigid(skeleton_of(self._head).skull, len(full.vertices))
        return _Water(shape, np.array([0, 0.1, 1]), 1, joints)

    def _tear(self, side: str, index: int) -> _Water:
        track = self._ways.track(side, index)
        rows = np.arange(0, track.along[-1], ROW)
        middle = np.full((len(rows), 1), track.base.shape[1] // 2)

        def beneath(values: Floats) -> Floats:
            return sampled(track.base.of(values), rows / SPACING, middle)

        def shape(skin: Mesh, age: float) -> Mesh:
            # At rest it is a whole film, sunk: Blender ties its normals to that shape's triangles.
            top, wetness = track.shell(skin, age or RELEASE, rows)
            hidden = np.convolve(wetness.max(axis=1), np.ones(3), "same") == 0
            depths = TUCK * hidden[:, None, None] if age else SUNK
            tucked = top[:, ::2] - depths * beneath(skin.normals)
            return water_mesh([(tucked, wetness[:, ::2])])

        running = np.interp(np.arange(0, track.along[-1], STAGE), track.along, track.reached)
        stages = np.r_[running, ARRIVAL, np.linspace(RELEASE, LIFE, DRYING_STAGES)]
        joints = beneath(neck_rig(self._head, self._level).weights)[:, 0].clip(0)
        columns = len(shape(self._poser.frame({}).meshes["skin"], 0).vertices) // len(rows)
        return _Water(
            shape, stages, ARRIVAL, JointWeights.from_dense(joints.repeat(columns, axis=0))
        )

    def _shares(self, stages: Floats, keys: Mapping[int, float]) -> dict[str, Floats]:
        """(K,) weights of each stage after the first."""
        reached = np.zeros(self._count)
        reached[list(keys)] = list(keys.values())
        alone = np.eye(len(stages))
        return {_stage(k): np.interp(reached, stages, alone[k]) for k in range(1, len(stages))}

    def _drop(self, name: str, keys: Mapping[int, Floats]) -> Prop:
        mesh = water_mesh([(shape := drop_shape(), np.ones(shape.shape[:2]))])
        shown, scales = np.array(list(keys)), np.zeros((self._count, 3))
        origins, scales[shown] = np.stack(list(keys.values()), axis=1)
        # While it has no size it waits where it is nearest in time, so it never streaks back.
        nearest = np.interp(np.arange(self._count), shown, np.arange(len(shown))).round()
        return Prop(Body(name, {"tears": mesh}), origins[nearest.astype(int)], scales)


def _name(kind: str, place: tuple[str, int]) -> str:
    return f"{kind}.{place[0]}.{place[1] + 1}"


def _stage(index: int) -> str:
    return f"stage.{index}"


def _body(
    name: str, water: _Water, neutral: Mesh, posed: Mapping[str, Mesh], curves: Mapping[str, Floats]
) -> Body:
    """The water with its stages, and with those shapes among the `posed` skins that move it."""
    dry, full = (water.shape(neutral, stage) for stage in (water.stages[0], water.fullest))
    moved = {shape: water.shape(skin, water.fullest) for shape, skin in posed.items()}
    morphs = {
        shape: Morph.between(full, mesh)
        for shape, mesh in moved.items()
        if abs(mesh.vertices - full.vertices).max() > LEAST_TRAVEL
    }
    for index, stage in enumerate(water.stages[1:], start=1):
        morphs[_stage(index)] = Morph.between(dry, water.shape(neutral, stage))
    return Body(
        name,
        {"tears": replace(dry, colors=full.colors)},  # Few engines can morph opacity.
        {shape: {"tears": morph} for shape, morph in morphs.items()},
        joints={"tears": water.joints},
        curves={shape: curves[shape] for shape in morphs},
    )

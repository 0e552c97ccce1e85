"""Tears in an animated GLB.

Each lid's water and each track is a mesh on the head's joints. Its morph targets are those of the
face's shapes that move it, and then stages of its own, between which the clip blends. Each drop
is a node that the clip moves and scales.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from mien.animation import neck_rig, rigged
from mien.animation.anatomy import has_anatomy
from mien.animation.posing import Poser
from mien.animation.tears import Weeping
from mien.animation.tears.beds import sampled
from mien.animation.tears.dripping import drips, drop_placement, drop_shape
from mien.animation.tears.meshes import Waterways, water_mesh, waterways
from mien.animation.tears.running import SPACING
from mien.animation.tears.weeping import ARRIVAL, LIFE, RELEASE
from mien.export.glb import LEAST_TRAVEL, morph_target, water_material
from mien.export.gltf import Document, Json
from mien.export.seams import CutMesh
from mien.geometry.arrays import Floats
from mien.head import Head, Mesh

ROW, STAGE = 0.75, 2.5  # Millimetres between a track's rows, and between its bead's stages.
DRYING_STAGES = 7
# Morph targets cannot remove triangles, so dry ones shrink and hide this far beneath the skin.
TUCK = 0.0005

Tracks = dict[tuple[int, str], Floats]


@dataclass(frozen=True, eq=False)
class _Water:
    """A body of water whose shape depends on the skin and on one number, its stage.

    Attributes:
        shape: Its mesh on a skin at a stage.
        stages: (S,) rising. At the first it is dry.
        fullest: The stage at which it covers most skin.
        joints: (N, 3) the weights of the root, neck and head.
    """

    shape: Callable[[Mesh, float], Mesh]
    stages: Floats
    fullest: float
    joints: Floats


class TearClip:
    """Follows the keys of a clip, and then adds whatever was wet to its Document."""

    def __init__(self, head: Head, level: int, seed: int) -> None:
        self._head, self._level, self._seed = head, level, seed
        self._weeping, self._count = Weeping(seed), 0
        # By place, and then by key.
        self._fills: dict[str, dict[int, float]] = defaultdict(dict)
        self._ages: dict[tuple[str, int], dict[int, float]] = defaultdict(dict)
        self._drops: dict[tuple[str, int], dict[int, Floats]] = defaultdict(dict)

    def follow(self, time: float, channels: Mapping[str, float]) -> None:
        """Take the next key."""
        tears, key = self._weeping.at(time, channels), self._count
        self._count += 1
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

    def add_to(
        self,
        document: Document,
        skin: int,
        weights: Mapping[str, Floats],
        bind: Callable[[Document, Floats], Json],
    ) -> Tracks:
        """Add a node for each body of water, and return what the clip does with those nodes.

        Args:
            document: Holds the head.
            skin: The index of the head's glTF skin.
            weights: (K,) of each of the face's shapes.
            bind: Gives the attributes for (N, 3) weights of the joints.
        """
        bodies = [(f"well.{side}", self._well(side), keys) for side, keys in self._fills.items()]
        bodies += [(_name("tear", p), self._tear(*p), keys) for p, keys in self._ages.items()]
        if not bodies:
            return {}
        material = document.add("materials", water_material(document))
        posed = cache(lambda name: self._poser.frame({name: 1.0}).meshes["skin"])
        neutral, tracks = self._poser.frame({}).meshes["skin"], {}
        moving = {name: curve for name, curve in weights.items() if curve.any()}
        for name, water, keys in bodies:
            mesh, shapes = _morphing(document, water, neutral, {n: posed(n) for n in moving})
            mesh["primitives"][0]["material"] = material
            mesh["primitives"][0]["attributes"] |= bind(document, water.joints)
            entry = {"name": name, "mesh": document.add("meshes", mesh), "skin": skin}
            curves = [*(moving[shape] for shape in shapes), *self._shares(water.stages, keys)]
            tracks[document.add("nodes", entry), "weights"] = np.column_stack(curves).ravel()
        return tracks | self._add_drops(document, material)

    @cached_property
    def _poser(self) -> Poser:
        return Poser(rigged(self._head), self._level)

    @cached_property
    def _ways(self) -> Waterways:
        return waterways(self._head, self._level, self._seed)

    def _well(self, side: str) -> _Water:
        well = self._ways.wells[side]

        def shape(skin: Mesh, fill: float) -> Mesh:
            top, wetness = well.shell(skin, np.eye(4), fill)
            inward = (0, 0, -TUCK * (fill == 0))
            return water_mesh([(top + inward, wetness)])

        count = len(shape(self._poser.frame({}).meshes["skin"], 1).vertices)
        return _Water(shape, np.array([0, 0.1, 1]), 1, np.tile([0.0, 0.0, 1.0], (count, 1)))

    def _tear(self, side: str, index: int) -> _Water:
        track = self._ways.track(side, index)
        rows = np.arange(0, track.along[-1], ROW)
        middle = np.full((len(rows), 1), track.bed.shape[1] // 2)

        def beneath(values: Floats) -> Floats:
            return sampled(track.bed.of(values), rows / SPACING, middle)

        def shape(skin: Mesh, age: float) -> Mesh:
            top, wetness = track.shell(skin, age, rows)
            hidden = np.convolve(wetness, np.ones(3), "same") == 0
            tucked = top[:, ::2] - TUCK * hidden[:, None, None] * beneath(skin.normals)
            return water_mesh([(tucked, wetness)])

        running = np.interp(np.arange(0, track.along[-1], STAGE), track.along, track.reached)
        stages = np.r_[running, ARRIVAL, np.linspace(RELEASE, LIFE, DRYING_STAGES)]
        joints = beneath(neck_rig(self._head, self._level).weights)[:, 0].clip(0)
        columns = len(shape(self._poser.frame({}).meshes["skin"], 0).vertices) // len(rows)
        return _Water(shape, stages, ARRIVAL, joints.repeat(columns, axis=0))

    def _shares(self, stages: Floats, keys: Mapping[int, float]) -> list[Floats]:
        """(K,) weights of each stage after the first."""
        reached = np.zeros(self._count)
        reached[list(keys)] = list(keys.values())
        return [np.interp(reached, stages, alone) for alone in np.eye(len(stages))[1:]]

    def _add_drops(self, document: Document, material: int) -> Tracks:
        if not self._drops:
            return {}
        drop = water_mesh([(shape := drop_shape(), np.ones(len(shape)))])
        primitive = _primitive(document, drop) | {"material": material}
        mesh, tracks = document.add("meshes", {"name": "drop", "primitives": [primitive]}), {}
        for place, keys in self._drops.items():
            node = document.add(
                "nodes", {"name": _name("drop", place), "mesh": mesh, "scale": [0] * 3}
            )
            shown, scales = np.array(list(keys)), np.zeros((self._count, 3))
            origins, scales[shown] = np.stack(list(keys.values()), axis=1)
            # While it has no size it waits where it is nearest in time, so it never streaks back.
            nearest = np.interp(np.arange(self._count), shown, np.arange(len(shown))).round()
            tracks[node, "translation"], tracks[node, "scale"] = (
                origins[nearest.astype(int)],
                scales,
            )
        return tracks


def _name(kind: str, place: tuple[str, int]) -> str:
    return f"{kind}.{place[0]}.{place[1] + 1}"


def _morphing(
    document: Document, water: _Water, neutral: Mesh, posed: Mapping[str, Mesh]
) -> tuple[Json, Sequence[str]]:
    """The water's mesh entry, and the shapes among the `posed` skins that move it."""
    dry, full = (water.shape(neutral, stage) for stage in (water.stages[0], water.fullest))
    moved = {name: water.shape(skin, water.fullest) for name, skin in posed.items()}
    moved = {n: m for n, m in moved.items() if abs(m.vertices - full.vertices).max() > LEAST_TRAVEL}
    count = len(dry.vertices)
    whole = CutMesh(
        np.arange(count), dry.vertices, dry.normals, np.zeros((count, 2)), dry.triangles
    )
    changes = {name: (full, mesh) for name, mesh in moved.items()} | {
        f"stage.{index}": (dry, water.shape(neutral, stage))
        for index, stage in enumerate(water.stages[1:], start=1)
    }
    zeros = document.zeros(count)
    targets = [morph_target(document, zeros, whole, *change) for change in changes.values()]
    mesh = {
        "primitives": [_primitive(document, dry) | {"targets": targets}],
        "weights": [0.0] * len(targets),
        "extras": {"targetNames": list(changes)},
    }
    return mesh, list(moved)


def _primitive(document: Document, mesh: Mesh) -> Json:
    attributes = {"POSITION": mesh.vertices, "NORMAL": mesh.normals}
    return {
        "attributes": {key: document.attribute(values) for key, values in attributes.items()},
        "indices": document.triangles(mesh.triangles),
    }

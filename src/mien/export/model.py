"""The Model: meshes, morphs, joints and a clip, as both glTF and USD hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mien.animation import NeckRig, neck_rig, rigged
from mien.animation.posing import Poser
from mien.export.normal_map import bake_normal_map, vertex_tangents
from mien.export.seams import cut_at_seams
from mien.geometry.arrays import Bools, Floats, Ints, Pixels
from mien.geometry.threads import ahead
from mien.head import Frame, Head, Mesh

DEFAULT_LEVEL = 1  # Smooth in outline, yet light enough for engines that keep morphs dense.
# A morph leaves out what no eye could see: metres of travel, and radians of turn.
LEAST_TRAVEL = 1e-5
LEAST_TURN = 1e-2
WET_EYE_ROUGHNESS = 0.12  # Any smoother, and the glint of a point light falls between pixels.
ON_THE_SKULL = (0.0, 0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Morph:
    """The (K,) rising rows of a Mesh that change, and (K, 3) offsets of place and of normal."""

    rows: Ints
    travel: Floats
    turn: Floats

    @classmethod
    def between(cls, neutral: Mesh, posed: Mesh) -> Self:
        if np.array_equal(neutral.vertices, posed.vertices):  # As most parts are, in most shapes.
            return cls(np.zeros(0, np.intp), *np.zeros((2, 0, 3), np.float32))
        travel, turn = posed.vertices - neutral.vertices, posed.normals - neutral.normals
        rows = np.flatnonzero(longer(travel, LEAST_TRAVEL) | longer(turn, LEAST_TURN))
        return cls(rows, *(v.take(rows, axis=0).astype(np.float32) for v in (travel, turn)))


@dataclass(frozen=True, eq=False)
class Body:
    """Meshes that one set of weights moves together.

    Attributes:
        name: Unique in its Model.
        meshes: At rest, by the name of their material.
        morphs: By shape, and then by mesh. Every shape has every mesh.
        normal_maps: Of the meshes that have finer detail.
        joints: By mesh, the (N, 3) weights of the root, neck and head.
        curves: In a clip, the (K,) weights of each of the `morphs`, in their order.
    """

    name: str
    meshes: Mapping[str, Mesh]
    morphs: Mapping[str, Mapping[str, Morph]] = field(default_factory=dict)
    normal_maps: Mapping[str, Pixels] = field(default_factory=dict)
    joints: Mapping[str, Floats] = field(default_factory=dict)
    curves: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Prop:
    """A body with no joints, and its (K, 3) places and scales in a clip."""

    body: Body
    places: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class Clip:
    """(K,) times in seconds, and (K, 2, 4) quaternions x, y, z, w of the neck and the head."""

    name: str
    times: Floats
    rotations: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """The face, and in a clip the water that lies on it and its drops, all of one shape."""

    face: Body
    neck: NeckRig | None = None
    clip: Clip | None = None
    water: Sequence[Body] = ()
    drops: Sequence[Prop] = ()


def frame_model(frame: Frame) -> Model:
    """The frame as it stands, with no rig."""
    return Model(Body("head", _drawn(frame)))


def head_model(head: Head, level: int | None = None) -> Model:
    """The neutral head with its shapes as morphs, and finer detail as a normal map."""
    head, level = rigged(head), DEFAULT_LEVEL if level is None else level
    poser = Poser(head, level)
    meshes = _drawn(poser.frame({}))
    normal_maps = ahead(lambda: _normal_maps(head, level, meshes["skin"]))
    morphs = {name: morphs_to(meshes, poser.frame({name: 1.0})) for name in head.skin.shapes}
    return Model(Body("head", meshes, morphs, normal_maps()))


def jointed_model(head: Head, level: int | None = None) -> Model:
    """That head on the joints of its neck."""
    level = DEFAULT_LEVEL if level is None else level
    face, neck = head_model(head, level).face, neck_rig(head, level)
    joints = {
        name: on_the_skull(mesh) if name in head.parts else neck.weights
        for name, mesh in face.meshes.items()
    }
    # Not named `head` like the joint, as engines find what a clip moves by its name.
    return Model(replace(face, name="face", joints=joints), neck)


def morphs_to(meshes: Mapping[str, Mesh], frame: Frame) -> dict[str, Morph]:
    return {name: Morph.between(mesh, frame.meshes[name]) for name, mesh in meshes.items()}


def on_the_skull(mesh: Mesh) -> Floats:
    """(N, 3) weights with which the mesh follows the head joint alone."""
    return np.tile(ON_THE_SKULL, (len(mesh.vertices), 1))


def longer(vectors: Floats, length: float) -> Bools:
    """(N,) which of (N, 3) vectors are longer than that."""
    squares: Floats = np.einsum("ij,ij->i", vectors, vectors)
    return squares > length**2


def _normal_maps(head: Head, level: int, skin: Mesh) -> dict[str, Pixels]:
    if level >= len(head.skin.detail):
        return {}
    cut, finest = cut_at_seams(skin), Poser(head).frame({}).meshes["skin"]
    return {"skin": bake_normal_map(cut, vertex_tangents(cut), finest)}


def _drawn(frame: Frame) -> dict[str, Mesh]:
    """The meshes with triangles, and with the cornea's gloss given to the eyes beneath it.

    Other renderers fade a clear surface's reflections with its opacity, so a cornea has no glint.
    """
    meshes = {name: mesh for name, mesh in frame.meshes.items() if len(mesh.triangles)}
    if {"eyes", "cornea"} <= meshes.keys():
        eyes = meshes["eyes"]
        wet = replace(eyes.material, roughness=min(eyes.material.roughness, WET_EYE_ROUGHNESS))
        meshes["eyes"] = replace(eyes, material=wet)
    return meshes

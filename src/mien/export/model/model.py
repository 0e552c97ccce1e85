"""The Model: meshes, morphs, joints and a clip, as glTF, USD and FBX hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mien.animation import rigged
from mien.animation.posing import Poser
from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.compute.threads import ahead
from mien.export.model.normal_map import bake_normal_map, vertex_tangents
from mien.export.model.seams import cut_at_seams
from mien.head import (
    Frame,
    Head,
    JointWeights,
    Mesh,
    Skeleton,
    part_weights,
    skeleton_of,
    skin_weights,
)

DEFAULT_LEVEL = 1  # Smooth in outline, yet light enough for engines that keep morphs dense.
# A morph leaves out what no eye could see: metres of travel, and radians of turn.
LEAST_TRAVEL = 1e-5
LEAST_TURN = 1e-2
WET_EYE_ROUGHNESS = 0.12  # Any smoother, and the glint of a point light falls between pixels.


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
        joints: By mesh, the weights on the Model's skeleton.
        curves: In a clip, the (K,) weights of each of the `morphs`, in their order.
    """

    name: str
    meshes: Mapping[str, Mesh]
    morphs: Mapping[str, Mapping[str, Morph]] = field(default_factory=dict)
    normal_maps: Mapping[str, Pixels] = field(default_factory=dict)
    joints: Mapping[str, JointWeights] = field(default_factory=dict)
    curves: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Prop:
    """A body with no joints, and its (K, 3) places and scales in a clip."""

    body: Body
    places: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class Clip:
    """(K,) times in seconds, and by joint the (K, 4) quaternions of `joint_rotations`."""

    name: str
    times: Floats
    rotations: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Model:
    """The face, and in a clip the water that lies on it and its drops, all of one shape.

    `root` names a node that holds the skeleton and the bodies, for programs that look for one.
    """

    face: Body
    skeleton: Skeleton | None = None
    clip: Clip | None = None
    water: Sequence[Body] = ()
    drops: Sequence[Prop] = ()
    root: str | None = None


def frame_model(frame: Frame, normal_maps: Mapping[str, Pixels] | None = None) -> Model:
    """The frame as it stands, with no rig."""
    return Model(Body("head", _drawn(frame), normal_maps=normal_maps or {}))


def head_model(head: Head, level: int | None = None) -> Model:
    """The neutral head with its shapes as morphs, and finer detail as a normal map."""
    head, level = rigged(head), DEFAULT_LEVEL if level is None else level
    poser = Poser(head, level)
    meshes = _drawn(poser.frame({}))
    normal_maps = ahead(lambda: _normal_maps(head, level, meshes["skin"]))
    morphs = {name: morphs_to(meshes, poser.frame({name: 1.0})) for name in head.skin.shapes}
    return Model(Body("head", meshes, morphs, normal_maps()))


def jointed_model(head: Head, level: int | None = None) -> Model:
    """That head on its skeleton."""
    level = DEFAULT_LEVEL if level is None else level
    face, skin, parts = head_model(head, level).face, skin_weights(head, level), part_weights(head)
    joints = {name: parts.get(name, skin) for name in face.meshes}
    # Not named `head` like the joint, as engines find what a clip moves by its name.
    return Model(replace(face, name="face", joints=joints), skeleton_of(head))


def morphs_to(meshes: Mapping[str, Mesh], frame: Frame) -> dict[str, Morph]:
    return {name: Morph.between(mesh, frame.meshes[name]) for name, mesh in meshes.items()}


def local_rotations(skeleton: Skeleton, turns: Mapping[str, Floats], count: int = 1) -> Floats:
    """(K, J, 4) quaternions of the joints in their parents' spaces, under a Clip's rotations."""
    from scipy.spatial.transform import Rotation  # It takes a tenth of a second to import.

    rest = Rotation.from_matrix(skeleton.rest[:, :3, :3])
    still, local = np.tile([0.0, 0.0, 0.0, 1.0], (count, 1)), []
    for joint, (name, parent) in enumerate(zip(skeleton.names, skeleton.parents, strict=True)):
        turned = Rotation.from_quat(turns.get(name, still)) * rest[joint]
        local.append((turned if parent < 0 else rest[parent].inv() * turned).as_quat())
    return np.stack(local, axis=1)


def longer(vectors: Floats, length: float) -> Bools:
    """(N,) which of (N, 3) vectors are longer than a given length."""
    squares: Floats = np.einsum("ij,ij->i", vectors, vectors)
    return squares > length**2


def _normal_maps(head: Head, level: int, skin: Mesh) -> dict[str, Pixels]:
    if level >= len(head.skin.detail):
        return {}
    cut, finest = cut_at_seams(skin), Poser(head).frame({}).meshes["skin"]
    return {"skin": bake_normal_map(cut, vertex_tangents(cut), finest)}


def _drawn(frame: Frame) -> dict[str, Mesh]:
    """The meshes with triangles, and with a clear coat's gloss given to the mesh beneath it.

    Other renderers fade a clear surface's reflections with its opacity, so a cornea has no glint.
    """
    meshes = {name: mesh for name, mesh in frame.meshes.items() if len(mesh.triangles)}
    for name, mesh in meshes.items():
        if mesh.material.shown_finish.coated:
            wet = replace(mesh.material, roughness=min(mesh.material.roughness, WET_EYE_ROUGHNESS))
            meshes[name] = replace(mesh, material=wet)
    return meshes

"""Write a Model as a GLB. A body is one mesh with a primitive for each material."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from mien.animation.tears.water_mesh import WET_TINT
from mien.compute.arrays import Floats, Ints, Pixels
from mien.errors import InputError
from mien.export.model.humanoid import humanoid_model
from mien.export.model.level_of_detail import rig_model
from mien.export.model.model import (
    LEAST_TRAVEL,
    LEAST_TURN,
    WET_EYE_ROUGHNESS,
    Body,
    Clip,
    Model,
    Morph,
    frame_model,
    head_model,
    jointed_model,
    local_rotations,
    longer,
)
from mien.export.model.normal_map import vertex_tangents
from mien.export.model.seams import CutMesh, cut_at_seams
from mien.export.model.texture_encoding import (
    material_image,
    normal_image,
    occlusion_image,
    roughness_image,
)
from mien.export.output import Output
from mien.export.writers.gltf_container import Document, Json
from mien.geometry.mesh.decimation import decimated
from mien.head import Extent, Frame, Head, JointWeights, Material, Part, Skeleton, with_extent

Tracks: TypeAlias = dict[tuple[int, str], Floats]

# A light file leaves out moves under a pixel of a head that fills a screen, and the faintest turns.
LIGHT_TRAVEL, LIGHT_TURN = 5e-5, 3e-2
MATTE_TURN = 0.1  # Radians. With no highlight to move, a beard hides any smaller turn.
WATER_OPACITY, WATER_SHINE = 0.3, 5.5  # Opacity fades highlights too, so they are made stronger.
WATER_ROUGHNESS = 0.2  # Broad enough for a film to catch small lamps.
LIGHT_TRIANGLES = 12_000  # Of each part. Only hair and a body have more.


@dataclass(frozen=True)
class Packing:
    """How a GLB is stored: with no sparse accessor if `dense`, and small for the web if `light`."""

    dense: bool = False
    light: bool = False

    def level(self, asked: int | None) -> int | None:
        """The level to write. Raises InputError if the one asked for is not light."""
        if self.light and asked:
            raise InputError(f"`light` writes level 0, not level {asked}. Leave one option out.")
        return 0 if self.light else asked

    def head(self, head: Head) -> Head:
        """The head to write: for a light file, with its large parts decimated."""
        if not self.light or all(len(p.triangles) <= LIGHT_TRIANGLES for p in head.parts.values()):
            return head
        return replace(head, parts={name: _lightened(part) for name, part in head.parts.items()})


STANDARD = Packing()


def write_rig(head: Head, output: Output) -> None:
    plain, packing = jointed_model if output.skeleton else head_model, output.packing
    build = humanoid_model if output.humanoid else plain
    model = rig_model(build, packing.head(head), packing.level(output.level), output.triangles)
    output.write(model_glb(model, packing))


def write_frame(frame: Frame, output: Output) -> None:
    output.write(frame_glb(frame, output.normal_maps))


def head_glb(
    head: Head, level: int | None = None, packing: Packing = STANDARD, extent: Extent = "head"
) -> bytes:
    """The neutral head with its shapes as morph targets, and finer detail as a normal map."""
    head = packing.head(with_extent(head, extent))
    return model_glb(head_model(head, packing.level(level)), packing)


def frame_glb(frame: Frame, normal_maps: Mapping[str, Pixels] | None = None) -> bytes:
    """The frame as it stands, with no morph targets."""
    return model_glb(frame_model(frame, normal_maps))


def model_glb(model: Model, packing: Packing = STANDARD) -> bytes:
    return ModelDocument(model, packing).finished()


class ModelDocument(Document):
    """A Model's glTF, to which a format built on glTF can add before it is `finished`.

    A morph target's index is its place in its Body's `morphs`.
    """

    def __init__(self, model: Model, packing: Packing = STANDARD) -> None:
        super().__init__()
        self.roots = _add_model(self, model, packing)

    def entries(self, kind: str) -> list[Json]:
        """The entries of a kind, such as `nodes`, which may be changed in place."""
        entries: list[Json] = self._json.get(kind, [])
        return entries

    def index(self, kind: str, name: str) -> int:
        """The index of the first entry of a kind that has this name."""
        return [entry.get("name") for entry in self.entries(kind)].index(name)

    def extend(self, extension: str, entry: Json) -> None:
        """Declare an extension of the whole document, and give it its entry."""
        self._json.setdefault("extensions", {}).update(self.use(extension, entry))

    def finished(self) -> bytes:
        return self.glb(self.roots)


def _add_model(document: Document, model: Model, packing: Packing) -> list[int]:
    """Add all of a Model, and return the nodes of its scene."""
    meshes = _Meshes(document, packing)
    skeleton, tracks = model.skeleton, Tracks()
    joints = _joints(document, skeleton) if skeleton else []
    skin = {"skin": _skin(document, joints, skeleton)} if skeleton else {}
    roots = joints[:1]
    if skeleton and model.clip:
        rotations = local_rotations(skeleton, model.clip.rotations, len(model.clip.times))
        for joint in map(skeleton.names.index, model.clip.rotations):
            tracks[joints[joint], "rotation"] = rotations[:, joint]
    for body in (model.face, *model.water):
        mesh = meshes.add("head" if skin and body is model.face else body.name, body)
        roots.append(document.add("nodes", {"name": body.name, "mesh": mesh} | skin))
        if body.curves:
            tracks[roots[-1], "weights"] = np.column_stack(list(body.curves.values())).ravel()
    shared = meshes.add("drop", model.drops[0].body) if model.drops else None
    for drop in model.drops:
        node = {"name": drop.body.name, "mesh": shared, "scale": [0] * 3}
        roots.append(document.add("nodes", node))
        tracks[roots[-1], "translation"], tracks[roots[-1], "scale"] = drop.places, drop.scales
    if model.clip:
        document.add("animations", _animation(document, model.clip, tracks))
    return [document.add("nodes", {"name": model.root, "children": roots})] if model.root else roots


class _Meshes:
    """Adds bodies to a Document. Those with a material of the same name share it."""

    def __init__(self, document: Document, packing: Packing) -> None:
        self._document, self._packing = document, packing
        self._materials: dict[str, int] = {}

    def add(self, name: str, body: Body) -> int:
        primitives = [self._primitive(body, part) for part in body.meshes]
        mesh: Json = {"name": name, "primitives": primitives}
        if body.morphs:
            mesh |= {"weights": [0.0] * len(body.morphs), "extras": _names(body)}
        return self._document.add("meshes", mesh)

    def _primitive(self, body: Body, name: str) -> Json:
        document, mesh, normal_map = self._document, body.meshes[name], body.normal_maps.get(name)
        cut = cut_at_seams(mesh)
        values = {"POSITION": cut.vertices, "NORMAL": cut.normals, "TEXCOORD_0": cut.uv}
        if mesh.colors is not None:
            values["COLOR_0"] = mesh.colors[cut.source]
        if normal_map is not None:
            values["TANGENT"] = vertex_tangents(cut)
        attributes = {key: document.attribute(rows) for key, rows in values.items()}
        if body.joints:
            attributes |= _binding(document, body.joints[name], cut.source)
        if name not in self._materials:
            material = self._material(name, mesh.material, normal_map)
            self._materials[name] = document.add("materials", material)
        primitive = {
            "attributes": attributes,
            "indices": document.triangles(cut.triangles),
            "material": self._materials[name],
        }
        targets = [
            self._target(mesh.material, cut, morphs[name]) for morphs in body.morphs.values()
        ]
        return primitive | ({"targets": targets, "extras": _names(body)} if targets else {})

    def _target(self, material: Material, cut: CutMesh, morph: Morph) -> Json:
        zeros = self._document.zeros(len(cut.source), dense=self._packing.dense)
        if not len(morph.rows):
            return {"POSITION": zeros, "NORMAL": zeros}
        store = self._document.dense if self._packing.dense else self._document.sparse
        rows = np.flatnonzero(np.isin(cut.source, morph.rows, kind="table"))
        places = np.searchsorted(morph.rows, cut.source[rows])

        def changes(offsets: Floats, least: float) -> int:
            offsets = offsets.take(places, axis=0)
            seen = longer(offsets, least)
            return store(zeros, rows[seen], offsets.compress(seen, axis=0))

        travel, turn = LEAST_TRAVEL, MATTE_TURN if material.matte else LEAST_TURN
        if self._packing.light:
            travel, turn = LIGHT_TRAVEL, LIGHT_TURN if _shows_turns(material) else np.inf
        return {"POSITION": changes(morph.travel, travel), "NORMAL": changes(morph.turn, turn)}

    def _material(self, name: str, material: Material, normal_map: Pixels | None) -> Json:
        document, light = self._document, self._packing.light
        if material.shown_finish.water:
            return _water_material(document, name, material)
        surface = _surface(material.color, material.roughness)
        entry = {
            "name": name,
            "pbrMetallicRoughness": surface,
            "alphaMode": "BLEND" if material.translucent else "OPAQUE",
            "doubleSided": material.double_sided,
        }
        if material.alpha_cutoff is not None:
            entry |= {"alphaMode": "MASK", "alphaCutoff": float(material.alpha_cutoff)}
        if material.roughness_map is not None:
            image = roughness_image(material.roughness_map, light=light)
            index = document.texture(f"{name}_roughness", image)
            surface["metallicRoughnessTexture"] = {"index": index}
        if material.texture is not None:
            image = material_image(material, light=light)
            surface["baseColorTexture"] = {"index": document.texture(name, image)}
            if material.shown_finish.enclosure and not material.shown_finish.coated:
                image = occlusion_image(material.texture, light=light)
                entry["occlusionTexture"] = {"index": document.texture(f"{name}_occlusion", image)}
        if normal_map is not None:
            image = normal_image(normal_map, light=light)
            entry["normalTexture"] = {"index": document.texture(f"{name}_normal", image)}
        return entry


def _lightened(part: Part) -> Part:
    if len(part.triangles) <= LIGHT_TRIANGLES:
        return part
    return part.with_triangles(
        decimated(part.vertices, part.triangles, part.welded, LIGHT_TRIANGLES)
    )


def _shows_turns(material: Material) -> bool:
    """Whether it is wet or is open skin. What is matt or in the mouth hides its normals."""
    finish = material.shown_finish
    return material.roughness <= WET_EYE_ROUGHNESS or (finish.scatter > 0 and not finish.enclosure)


def _names(body: Body) -> Json:
    return {"targetNames": list(body.morphs)}


def _surface(color: tuple[float, ...], roughness: float) -> Json:
    return {
        "baseColorFactor": [float(share) for share in color],
        "metallicFactor": 0.0,
        "roughnessFactor": float(roughness),
    }


def _water_material(document: Document, name: str, material: Material) -> Json:
    """Clear, and tinted as wet skin is. It is faint, or a path tracer gives it a dark outline."""
    surface = _surface((*WET_TINT, WATER_OPACITY), WATER_ROUGHNESS)
    clear = document.use("KHR_materials_transmission", {"transmissionFactor": 1.0})
    bending = document.use("KHR_materials_ior", {"ior": 1.33})
    shine = document.use("KHR_materials_specular", {"specularColorFactor": [WATER_SHINE] * 3})
    entry = {"name": name, "pbrMetallicRoughness": surface, "alphaMode": "BLEND"}
    return entry | {"extensions": clear | bending | shine}


def _binding(document: Document, weights: JointWeights, rows: Ints) -> Json:
    own = weights.padded(rows)
    return {"JOINTS_0": document.joints(own.joints), "WEIGHTS_0": document.attribute(own.weights)}


def _joints(document: Document, skeleton: Skeleton) -> list[int]:
    """The node of each joint. Children are added before their parents, which name them."""
    places, rotations = skeleton.local_rest[:, :3, 3], local_rotations(skeleton, {})[0]
    nodes = [0] * len(skeleton.names)
    for joint in reversed(range(len(nodes))):
        node: Json = {"name": skeleton.names[joint]}
        if places[joint].any():
            node["translation"] = places[joint].tolist()
        if rotations[joint, :3].any():
            node["rotation"] = rotations[joint].tolist()
        if children := [nodes[k] for k, parent in enumerate(skeleton.parents) if parent == joint]:
            node["children"] = children
        nodes[joint] = document.add("nodes", node)
    return nodes


def _skin(document: Document, joints: list[int], skeleton: Skeleton) -> int:
    unbinding = np.linalg.inv(skeleton.rest).swapaxes(1, 2)  # They are stored column by column.
    skin = {"joints": joints, "skeleton": joints[0]}
    return document.add("skins", skin | {"inverseBindMatrices": document.numbers(unbinding)})


def _animation(document: Document, clip: Clip, tracks: Tracks) -> Json:
    clock = document.numbers(clip.times)
    return {
        "name": clip.name,
        "samplers": [
            {"input": clock, "output": document.numbers(values), "interpolation": "LINEAR"}
            for values in tracks.values()
        ],
        "channels": [
            {"sampler": index, "target": {"node": node, "path": path}}
            for index, (node, path) in enumerate(tracks)
        ],
    }

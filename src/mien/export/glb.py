"""A head as a GLB: one mesh with a primitive for each material, so one weight moves them all."""

from collections.abc import Mapping

import numpy as np

from mien.animation import rigged
from mien.animation.posing import Poser, pose
from mien.animation.tears.meshes import WATER
from mien.export.gltf import Document, Json
from mien.export.normal_map import bake_normal_map, vertex_tangents
from mien.export.seams import CutMesh, cut_at_seams
from mien.geometry.arrays import Floats
from mien.head import Frame, Head, Material, Mesh

DEFAULT_LEVEL = 1  # Smooth in outline, yet light enough for engines that keep morphs dense.
# A morph target leaves out what no eye could see: metres of travel, and radians of turn.
LEAST_TRAVEL = 1e-5
LEAST_TURN = 1e-2
WET_TINT = (0.84, 0.77, 0.74, 1.0)


def head_glb(head: Head, level: int | None = None) -> bytes:
    """The neutral head with its shapes as morph targets, and finer detail as a normal map."""
    document = Document()
    mesh, _ = add_head(document, head, DEFAULT_LEVEL if level is None else level)
    return _finished(document, mesh)


def add_head(document: Document, head: Head, level: int) -> tuple[Json, dict[str, CutMesh]]:
    """Store the rigged head's data. Returns its mesh entry, and what each primitive holds."""
    head = rigged(head)
    poser = Poser(head, level)
    meshes = _drawn(poser.frame({}))
    cuts = {name: cut_at_seams(mesh) for name, mesh in meshes.items()}
    finer = {"skin": pose(head).meshes["skin"]} if level < len(head.skin.detail) else {}
    primitives = [
        _primitive(document, name, cuts[name], mesh.material, finer.get(name))
        for name, mesh in meshes.items()
    ]
    if not (names := list(head.skin.shapes)):
        return {"name": "head", "primitives": primitives}, cuts
    zeros = [document.zeros(len(cut.source)) for cut in cuts.values()]
    extras = {"targetNames": names}
    primitives = [primitive | {"targets": [], "extras": extras} for primitive in primitives]
    for shape in names:
        posed = poser.frame({shape: 1.0}).meshes
        for name, primitive, zero in zip(meshes, primitives, zeros, strict=True):
            primitive["targets"].append(
                morph_target(document, zero, cuts[name], meshes[name], posed[name])
            )
    weights = [0.0] * len(names)
    return {"name": "head", "primitives": primitives, "weights": weights, "extras": extras}, cuts


def frame_glb(frame: Frame) -> bytes:
    """The frame as it stands, with no morph targets."""
    document = Document()
    primitives = [
        _primitive(document, name, cut_at_seams(mesh), mesh.material)
        for name, mesh in _drawn(frame).items()
    ]
    return _finished(document, {"name": "head", "primitives": primitives})


def _drawn(frame: Frame) -> Mapping[str, Mesh]:
    return {name: mesh for name, mesh in frame.meshes.items() if len(mesh.triangles)}


def _finished(document: Document, mesh: Json) -> bytes:
    index = document.add("meshes", mesh)
    return document.glb([document.add("nodes", {"name": "head", "mesh": index})])


def _primitive(
    document: Document, name: str, cut: CutMesh, material: Material, finer: Mesh | None = None
) -> Json:
    attributes = {"POSITION": cut.vertices, "NORMAL": cut.normals, "TEXCOORD_0": cut.uv}
    entry = _material(document, name, material)
    if finer is not None:
        attributes["TANGENT"] = vertex_tangents(cut)
        image = bake_normal_map(cut, attributes["TANGENT"], finer)
        entry["normalTexture"] = {"index": document.texture(f"{name}_normal", image, lossless=True)}
    return {
        "attributes": {key: document.attribute(values) for key, values in attributes.items()},
        "indices": document.triangles(cut.triangles),
        "material": document.add("materials", entry),
    }


def water_material(document: Document) -> Json:
    """Clear, with the tint that skin takes when it is wet."""
    surface = {
        "baseColorFactor": WET_TINT,
        "metallicFactor": 0.0,
        "roughnessFactor": WATER.roughness,
    }
    clear = document.use("KHR_materials_transmission", {"transmissionFactor": 1.0})
    bending = document.use("KHR_materials_ior", {"ior": 1.33})
    return {"name": "tears", "pbrMetallicRoughness": surface, "extensions": clear | bending}


def _material(document: Document, name: str, material: Material) -> Json:
    if material is WATER:
        return water_material(document)
    surface: Json = {
        "baseColorFactor": [float(share) for share in material.color],
        "metallicFactor": 0.0,
        "roughnessFactor": float(material.roughness),
    }
    if material.texture is not None:
        index = document.texture(name, material.texture, lossless=material.translucent)
        surface["baseColorTexture"] = {"index": index}
    return {
        "name": name,
        "pbrMetallicRoughness": surface,
        "alphaMode": "BLEND" if material.translucent else "OPAQUE",
        "doubleSided": material.double_sided,
    }


def morph_target(document: Document, zeros: int, cut: CutMesh, neutral: Mesh, posed: Mesh) -> Json:
    """The change from one mesh to another, laid over an accessor from `Document.zeros`."""

    def changes(offsets: Floats, least: float) -> int:
        moved = np.einsum("ij,ij->i", offsets, offsets) > least**2
        rows = np.flatnonzero(moved[cut.source])
        return document.sparse(zeros, rows, offsets[cut.source[rows]])

    return {
        "POSITION": changes(posed.vertices - neutral.vertices, LEAST_TRAVEL),
        "NORMAL": changes(posed.normals - neutral.normals, LEAST_TURN),
    }

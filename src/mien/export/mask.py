"""A Mask as JSON, as IGES and as a GLB."""

import json

from mien.export.glb import morph_target
from mien.export.gltf import Document
from mien.export.iges import iges_bytes
from mien.export.seams import cut_at_seams
from mien.geometry.bspline import DEGREE
from mien.surfaces.mask import Mask

FORMAT_VERSION = 1


def mask_json(mask: Mask) -> bytes:
    """The untrimmed surface, in the scan's coordinates."""
    content = {
        "format_version": FORMAT_VERSION,
        "degree": DEGREE,
        "knots_u": mask.surface.knots_u.tolist(),
        "knots_v": mask.surface.knots_v.tolist(),
        "control_points": mask.surface.control_points.tolist(),
    }
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def mask_iges(mask: Mask) -> bytes:
    """The trimmed surface, in millimetres along the scan's axes."""
    surface = mask.surface.with_points(mask.mm_per_unit * mask.surface.control_points)
    return iges_bytes(surface, [opening.loop for opening in mask.openings.values()])


def mask_glb(mask: Mask) -> bytes:
    """The trimmed, textured surface in head space, with its actions as morph targets."""
    document, rest = Document(), mask.mesh()
    cut = cut_at_seams(rest)
    surface = {
        "baseColorTexture": {"index": document.texture("mask", mask.texture, lossless=False)},
        "metallicFactor": 0.0,
        "roughnessFactor": rest.material.roughness,
    }
    material = {"name": "mask", "pbrMetallicRoughness": surface, "doubleSided": True}
    attributes = {"POSITION": cut.vertices, "NORMAL": cut.normals, "TEXCOORD_0": cut.uv}
    zeros, extras = document.zeros(len(cut.source)), {"targetNames": list(mask.actions)}
    targets = [morph_target(document, zeros, cut, rest, mask.mesh({a: 1})) for a in mask.actions]
    primitive = {
        "attributes": {key: document.attribute(values) for key, values in attributes.items()},
        "indices": document.triangles(cut.triangles),
        "material": document.add("materials", material),
        "targets": targets,
        "extras": extras,
    }
    weights = [0.0] * len(targets)
    mesh = {"name": "mask", "primitives": [primitive], "weights": weights, "extras": extras}
    node = {"name": "mask", "mesh": document.add("meshes", mesh)}
    return document.glb([document.add("nodes", node)])

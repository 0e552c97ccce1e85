"""One mesh with an sRGB colour at each vertex, as OBJ or GLB."""

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.writers.gltf_container import Document
from mien.geometry.image.srgb import to_linear
from mien.geometry.mesh.operators import vertex_normals


def colored_obj(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    """Colours follow the coordinates, as Blender and MeshLab read them."""
    values = vertices if colors is None else np.hstack([vertices, colors / 255])
    vertex = "v" + " %.10g" * 3 + " %.4f" * (values.shape[1] - 3) + "\n"
    points = vertex * len(values) % tuple(values.ravel().tolist())
    faces = "f %d %d %d\n" * len(triangles) % tuple((triangles + 1).ravel().tolist())
    return f"{points}s 1\n{faces}".encode()


def colored_glb(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    document = Document()
    normals = vertex_normals(vertices, triangles)
    normals[~normals.any(axis=1), 1] = 1  # The format allows no normal of zero length.
    attributes = {"POSITION": vertices, "NORMAL": normals}
    if colors is not None:
        attributes["COLOR_0"] = to_linear(colors)
    surface = {"metallicFactor": 0.0, "roughnessFactor": 0.6}
    material = {"pbrMetallicRoughness": surface, "doubleSided": True}
    primitive = {
        "attributes": {name: document.attribute(values) for name, values in attributes.items()},
        "indices": document.triangles(triangles),
        "material": document.add("materials", material),
    }
    mesh = document.add("meshes", {"primitives": [primitive]})
    return document.glb([document.add("nodes", {"mesh": mesh})])

"""A Body's maps as separate images: colour, normal, roughness and occlusion."""

import io

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.model.model import Body
from mien.export.model.normal_map import FLAT, bake_normal_map, vertex_tangents
from mien.export.model.seams import cut_at_seams
from mien.export.model.texture_encoding import occlusion_image
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.quads import control_corners
from mien.geometry.spatial.mesh_queries import ambient_visibility
from mien.head import Frame, Mesh

ROLES = ("color", "normal", "roughness", "occlusion")
PLAIN_SIZE = (64, 64)  # Of a map that is the same everywhere.
OCCLUSION_SIDE = 1024
SKY_DIRECTIONS = 256


def material_maps(body: Body, name: str) -> dict[str, Pixels]:
    """By role, the maps that a material has. The skin has a plain one for each that it lacks."""
    mesh, maps = body.meshes[name], {}
    material, finish = mesh.material, mesh.material.shown_finish
    if material.texture is not None:
        maps["color"] = material.texture
        if finish.enclosure and not finish.coated:
            maps["occlusion"] = _painted_occlusion(material.texture)
    if name in body.normal_maps:
        maps["normal"] = body.normal_maps[name]
    levels = material.roughness_map
    if name == "skin":
        maps["occlusion"] = _baked_occlusion(mesh, body)
        maps.setdefault("normal", np.full((*PLAIN_SIZE, 3), FLAT, np.uint8))
        levels = np.full(PLAIN_SIZE, 255, np.uint8) if levels is None else levels
    if levels is not None:
        maps["roughness"] = np.rint(levels * float(material.roughness)).astype(np.uint8)
    return maps


def detail_maps(frame: Frame, finest: Frame | None) -> dict[str, Pixels]:
    """The skin's normal map, if `finest` is the same pose at a higher level."""
    if finest is None:
        return {}
    cut = cut_at_seams(frame.meshes["skin"])
    return {"skin": bake_normal_map(cut, vertex_tangents(cut), finest.meshes["skin"])}


def _painted_occlusion(texture: Pixels) -> Pixels:
    """(H, W) the occlusion that a GLB has for a texture with shade painted in."""
    return np.asarray(Image.open(io.BytesIO(occlusion_image(texture).content)).convert("L"))


def _baked_occlusion(mesh: Mesh, body: Body) -> Pixels:
    """(S, S) ambient occlusion by all that is opaque. Rays leave only the control vertices."""
    opaque = [m for m in body.meshes.values() if m is mesh or not m.material.translucent]
    firsts = np.cumsum([0, *(len(m.vertices) for m in opaque[:-1])])
    corners = control_corners(mesh.triangles)
    used, rows = np.unique(mesh.triangles.ravel()[corners], return_inverse=True)
    seen = ambient_visibility(
        mesh.vertices[used],
        mesh.normals[used],
        np.vstack([m.vertices for m in opaque]),
        np.vstack([m.triangles + first for m, first in zip(opaque, firsts, strict=True)]),
        SKY_DIRECTIONS,
    )

    def greys(owners: Ints, weights: Floats) -> Floats:
        return interpolate(255 * seen[:, None], rows.reshape(-1, 3)[owners], weights)

    texels = Texels.of(mesh.corner_uv.reshape(-1, 2)[corners], OCCLUSION_SIDE)
    return texels.image(greys, blank=(255, 255, 255))[..., 0]

"""Bake a fine mesh's colours and normals into images for a decimated copy of it."""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.export.model.normal_map import FLAT, vertex_tangents
from mien.export.model.seams import cut_at_seams
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.atlas import unwrapped
from mien.geometry.mesh.operators import unit
from mien.geometry.spatial.mesh_queries import closest_points
from mien.head import Mesh

SIDE = 1024


def retextured(fine: Mesh, triangles: Ints) -> Mesh:
    """Other triangles of a mesh's vertices, unwrapped anew, in its nearest points' colours."""
    texture = fine.material.texture
    assert texture is not None
    _, corners, uv = unwrapped(fine.vertices, triangles, SIDE)
    texels = Texels.of(uv[corners], SIDE)
    points = interpolate(fine.vertices, triangles[texels.owners], texels.weights)
    nearest, weights = closest_points(points, fine.vertices, fine.triangles)
    colors = _sampled(texture, np.einsum("sk,ski->si", weights, fine.corner_uv[nearest]))
    material = replace(fine.material, texture=colors[texels.sources])
    return replace(fine, triangles=triangles, corner_uv=uv[corners], material=material)


def transferred_normals(fine: Mesh, coarse: Mesh) -> Pixels:
    """A normal map for `coarse`, from a mesh with the same layout of texture coordinates."""

    def encoded(owners: Ints, weights: Floats) -> Floats:
        return 127.5 * (unit(interpolate(fine.normals, fine.triangles[owners], weights)) + 1)

    normals, cut = Texels.of(fine.corner_uv, SIDE).image(encoded, FLAT), cut_at_seams(coarse)
    frames = np.hstack([cut.normals, vertex_tangents(cut), cut.uv])

    def local(owners: Ints, weights: Floats) -> Floats:
        frame = np.einsum("sk,ski->si", weights, frames[cut.triangles[owners]])
        normal, wanted = unit(frame[:, :3]), _sampled(normals, frame[:, 7:]) / 127.5 - 1
        across = unit(np.cross(normal, frame[:, 3:6]))
        axes = np.stack([np.cross(across, normal), across * np.sign(frame[:, 6:7]), normal])
        turned = np.einsum("asi,si->sa", axes, wanted)
        turned[:, 2] = turned[:, 2].clip(min=0.1)  # Many engines rebuild blue, and as positive.
        return 127.5 * (unit(turned) + 1)

    return Texels.of(coarse.corner_uv, SIDE).image(local, FLAT)


def _sampled(image: Pixels, uv: Floats) -> Pixels:
    size = np.array(image.shape[1::-1])
    columns, rows = (uv * size).astype(int).clip(0, size - 1).T
    sampled: Pixels = image[rows, columns]
    return sampled

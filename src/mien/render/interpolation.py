"""Interpolate each fragment's attributes for the shader: position, normal, colour and shadow."""

import numpy as np

from mien.compute.array_cache import cached_by_identity
from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel
from mien.geometry.image.bilinear import sample_image
from mien.geometry.image.raster import interpolate
from mien.render.bump import apply_bump
from mien.render.mipmap import mipmap_of
from mien.render.scene import Scene
from mien.render.shading import Surface
from mien.render.visibility import SAMPLES, Fragments


def surface_at(fragments: Fragments, scene: Scene, projected: Floats, exposures: Floats) -> Surface:
    """The surface under each fragment, given (N, 3) projected vertices and their exposures."""
    kinds = scene.mesh_of(fragments.triangles)
    colors = material_colors(fragments, kinds, scene, projected)
    if scene.colors is not None:
        colors[:, :3] *= interpolate(scene.colors, fragments.corners, fragments.weights)
    blends = np.empty((3, len(kinds), 3), np.float32)
    at_vertices = (scene.vertices, scene.normals, exposures)
    _blend_vectors(at_vertices, fragments.corners, fragments.weights, blends)
    surface = Surface(
        blends[0], blends[1], blends[2], colors, kinds, _roughness(fragments, kinds, scene)
    )
    for kind in range(len(scene.meshes)):
        apply_bump(surface, fragments, scene, kind, projected)
    return surface


def material_colors(fragments: Fragments, kinds: Ints, scene: Scene, projected: Floats) -> Floats:
    """(F, 4) linear colour and opacity of fragments on the (F,) meshes `kinds`."""
    colors = np.array([mesh.material.color for mesh in scene.meshes], np.float32).take(kinds, 0)
    for kind, mesh in enumerate(scene.meshes):
        if mesh.material.texture is None or not len(chosen := np.flatnonzero(kinds == kind)):
            continue
        uv, footprints = np.empty((len(chosen), 2), np.float32), np.empty(len(chosen), np.float32)
        _map(
            _compact(mesh.corner_uv),
            fragments.triangles,
            scene.starts[kind],
            projected,
            fragments.corners,
            fragments.weights,
            fragments.coverage,
            chosen,
            uv,
            footprints,
        )
        mipmap_of(mesh.material.texture).tint(colors, chosen, uv, footprints)
    for kind, mesh in enumerate(scene.meshes):
        if mesh.colors is not None:
            own, first = np.ascontiguousarray(mesh.colors, np.float32), scene.first_vertex(kind)
            _tint(own, first, kinds, kind, fragments.corners, fragments.weights, colors)
        if mesh.material.alpha_cutoff is not None:
            colors[kinds == kind, 3] = colors[kinds == kind, 3] >= mesh.material.alpha_cutoff
    return colors


def _roughness(fragments: Fragments, kinds: Ints, scene: Scene) -> Floats | None:
    """(F,) what the materials' roughness maps hold under the fragments, if there are any."""
    factors = None
    for kind, mesh in enumerate(scene.meshes):
        if (levels := mesh.material.roughness_map) is not None:
            factors = np.ones(len(kinds), np.float32) if factors is None else factors
            own = np.flatnonzero(kinds == kind)
            corners = mesh.corner_uv[fragments.triangles[own] - scene.starts[kind]]
            uv = np.einsum("fc,fcd->fd", fragments.weights[own], corners)
            factors[own] = sample_image(levels[..., None], uv % 1)[:, 0] / 255
    return factors


@cached_by_identity
def _compact(corner_uv: Floats) -> Floats:
    """Fetching the coordinates takes longer than all that is done with them."""
    return np.array(corner_uv, np.float32, order="C")


@kernel
def _blend_vectors(
    vectors: tuple[Floats, Floats, Floats], corners: Ints, weights: Floats, blends: Floats
) -> None:
    # `interpolate` for three arrays of three columns. A known width makes it much quicker.
    first, second, third = vectors
    for i in range(len(corners)):
        a, b, c = np.uint32(corners[i, 0]), np.uint32(corners[i, 1]), np.uint32(corners[i, 2])
        u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
        for k in range(3):
            blends[0, i, k] = u * first[a, k] + v * first[b, k] + w * first[c, k]
            blends[1, i, k] = u * second[a, k] + v * second[b, k] + w * second[c, k]
            blends[2, i, k] = u * third[a, k] + v * third[b, k] + w * third[c, k]


@kernel
def _tint(
    own: Floats, first: int, kinds: Ints, kind: int, corners: Ints, weights: Floats, colors: Floats
) -> None:
    for i in range(len(kinds)):
        if kinds[i] == kind:
            a, b = np.uint32(corners[i, 0] - first), np.uint32(corners[i, 1] - first)
            c = np.uint32(corners[i, 2] - first)
            u, v, w = weights[i, 0], weights[i, 1], weights[i, 2]
            for k in range(4):
                colors[i, k] *= u * own[a, k] + v * own[b, k] + w * own[c, k]


@kernel
def _map(
    corner_uv: Floats,
    triangles: Ints,
    first: int,
    projected: Floats,
    corners: Ints,
    weights: Floats,
    coverage: Floats,
    chosen: Ints,
    uv: Floats,
    footprints: Floats,
) -> None:
    for k in range(len(chosen)):
        i = np.uint64(chosen[k])
        t = np.uint64(triangles[i] - first)
        du1, dv1 = corner_uv[t, 1, 0] - corner_uv[t, 0, 0], corner_uv[t, 1, 1] - corner_uv[t, 0, 1]
        du2, dv2 = corner_uv[t, 2, 0] - corner_uv[t, 0, 0], corner_uv[t, 2, 1] - corner_uv[t, 0, 1]
        uv[k, 0] = corner_uv[t, 0, 0] + weights[i, 1] * du1 + weights[i, 2] * du2
        uv[k, 1] = corner_uv[t, 0, 1] + weights[i, 1] * dv1 + weights[i, 2] * dv2
        a, b, c = np.uint32(corners[i, 0]), np.uint32(corners[i, 1]), np.uint32(corners[i, 2])
        dx1, dy1 = projected[b, 0] - projected[a, 0], projected[b, 1] - projected[a, 1]
        dx2, dy2 = projected[c, 0] - projected[a, 0], projected[c, 1] - projected[a, 1]
        stretch = abs(du1 * dv2 - du2 * dv1) / (abs(dx1 * dy2 - dx2 * dy1) + 1e-12)
        footprints[k] = stretch * coverage[i] * SAMPLES**2

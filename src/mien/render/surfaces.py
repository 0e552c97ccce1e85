"""From fragments to the surface that the shader sees: position, normal, colour and shadow."""

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel
from mien.geometry.raster import interpolate
from mien.render.mipmap import mipmap_of
from mien.render.scene import Scene
from mien.render.shading import Surface
from mien.render.visibility import SAMPLES, Fragments


def surface_at(fragments: Fragments, scene: Scene, projected: Floats, exposures: Floats) -> Surface:
    """The surface under each fragment, given (N, 3) projected vertices and their exposures."""

    def blend(values: Floats) -> Floats:
        return interpolate(values, fragments.corners, fragments.weights)

    kinds = np.zeros(len(fragments.triangles), np.int32)
    beyond = np.flatnonzero(fragments.triangles >= scene.starts[1])
    kinds[beyond] = np.searchsorted(scene.starts, fragments.triangles[beyond], side="right") - 1
    colors = _material_colors(fragments, kinds, scene, projected)
    if scene.colors is not None:
        colors[:, :3] *= blend(scene.colors)
    return Surface(blend(scene.vertices), blend(scene.normals), blend(exposures), colors, kinds)


def _material_colors(fragments: Fragments, kinds: Ints, scene: Scene, projected: Floats) -> Floats:
    """(F, 4) linear colour and opacity."""
    colors = np.array([mesh.material.color for mesh in scene.meshes], np.float32).take(kinds, 0)
    for kind, mesh in enumerate(scene.meshes):
        if mesh.material.texture is None or not len(chosen := np.flatnonzero(kinds == kind)):
            continue
        uv, footprints = np.empty((len(chosen), 2), np.float32), np.empty(len(chosen), np.float32)
        _map(
            mesh.corner_uv,
            fragments.triangles[chosen] - scene.starts[kind],
            projected,
            fragments.corners,
            fragments.weights,
            fragments.coverage,
            chosen,
            uv,
            footprints,
        )
        mipmap_of(mesh.material.texture).tint(colors, chosen, uv, footprints)
    return colors


@kernel
def _map(
    corner_uv: Floats,
    triangles: Ints,
    projected: Floats,
    corners: Ints,
    weights: Floats,
    coverage: Floats,
    chosen: Ints,
    uv: Floats,
    footprints: Floats,
) -> None:
    for k, i in enumerate(chosen):
        t = triangles[k]
        du1, dv1 = corner_uv[t, 1, 0] - corner_uv[t, 0, 0], corner_uv[t, 1, 1] - corner_uv[t, 0, 1]
        du2, dv2 = corner_uv[t, 2, 0] - corner_uv[t, 0, 0], corner_uv[t, 2, 1] - corner_uv[t, 0, 1]
        uv[k, 0] = corner_uv[t, 0, 0] + weights[i, 1] * du1 + weights[i, 2] * du2
        uv[k, 1] = corner_uv[t, 0, 1] + weights[i, 1] * dv1 + weights[i, 2] * dv2
        a, b, c = corners[i, 0], corners[i, 1], corners[i, 2]
        dx1, dy1 = projected[b, 0] - projected[a, 0], projected[b, 1] - projected[a, 1]
        dx2, dy2 = projected[c, 0] - projected[a, 0], projected[c, 1] - projected[a, 1]
        stretch = abs(du1 * dv2 - du2 * dv1) / (abs(dx1 * dy2 - dx2 * dy1) + 1e-12)
        footprints[k] = stretch * coverage[i] * SAMPLES**2

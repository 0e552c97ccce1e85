"""Shade water on the skin.

It has no colour of its own: it bends and dims what lies beneath, and shines.

Its mesh has u across the water and v for how wet it is.
"""

from typing import TypeAlias

import numpy as np

from mien.animation.tears.water_mesh import WET_TINT
from mien.compute.arrays import Floats
from mien.geometry.mesh.operators import unit
from mien.render.framebuffer import composite
from mien.render.lights import KEY
from mien.render.scene import Scene
from mien.render.shading import Surface, shade
from mien.render.visibility import Fragments

# Light that wet skin sends up is partly thrown back into it, so it returns darker and redder.
SOAKED = np.array(WET_TINT, np.float32)
# A drop is a lens: it takes light from its side near the lamp and gathers it on the far side.
FOCUS, DIMMEST, BRIGHTEST = 1.25, 0.55, 1.9
RIM = 0.35  # The share of light lost where the water meets the skin steeply.
# Pores break through a film that lies flat and scatter its highlights, which would else be a
# white stripe. It keeps this share of them, and all once it is tilted by so many radians.
FLAT_GLOSS, CURVED = 0.25, 0.36
FEATHER = 0.1  # Of the width: a film thins to nothing at its edges.
DEEPEST = 0.005  # Metres. What is further behind the water does not carry it.
# Skin that faces down mirrors none of the lights, so water there would look dry without the room:
# the fill, and two cards below it. Each row is a direction, a radius in radians and a brightness.
PANELS = np.array(
    [[0.3, 0.1, 0.95, 0.24, 0.95], [-0.45, -0.6, 0.65, 0.36, 0.5], [0.8, -0.55, 0.25, 0.36, 0.4]],
    np.float32,
)
TO_KEY = unit(np.array(KEY.direction, np.float32))


Layer: TypeAlias = tuple[Fragments, Surface]


def is_water(surface: Surface, scene: Scene) -> bool:
    """Whether a layer is a translucent mesh with the finish of water."""
    materials = (scene.meshes[kind].material for kind in surface.kinds[:1])
    return any(material.translucent and material.shown_finish.water for material in materials)


def lay_water(
    framebuffer: Floats, layer: Layer, opaque: Layer, scene: Scene, finishes: Floats
) -> None:
    """Dim and focus the `opaque` layer's light in a (P, 3) framebuffer, and add the highlights."""
    water, surface = layer
    kind = surface.kinds[0]
    corner_uv = scene.meshes[kind].corner_uv.take(water.triangles - scene.starts[kind], axis=0)
    across, wetness = (water.weights[:, None] @ corner_uv.astype(np.float32))[:, 0].T
    cover = wetness * np.minimum((0.5 - np.abs(across - 0.5)) / FEATHER + 0.3, 1)
    normals = unit(surface.normals)
    tilt = normals - _normals_beneath(water, surface, *opaque)
    lens = np.clip(1 - FOCUS * surface.exposures[:, 1] * (tilt @ TO_KEY), DIMMEST, BRIGHTEST)
    steepness = np.minimum(np.einsum("fk,fk->f", tilt, tilt), 1)
    lens *= 1 - RIM * steepness
    changes = (SOAKED * lens[:, None] - 1) * (cover * water.coverage)[:, None]
    starts = np.flatnonzero(np.diff(water.pixels, prepend=-1))
    framebuffer[water.pixels[starts]] *= 1 + np.add.reduceat(changes, starts)
    gloss = np.sqrt(wetness.clip(0)) * np.minimum(FLAT_GLOSS + steepness / CURVED**2, 1)
    shine = shade(surface, finishes) + _room(surface, normals)[:, None]
    shine *= gloss[:, None]
    composite(framebuffer, water.pixels, water.coverage, shine, np.zeros(len(shine), np.float32))


def _room(surface: Surface, normals: Floats) -> Floats:
    """(F,) the images of the PANELS in water with (F, 3) unit normals."""
    view = unit(-surface.positions)
    mirrored = 2 * np.einsum("fk,fk->f", normals, view)[:, None] * normals - view
    off_centre = (1 - mirrored @ unit(PANELS[:, :3]).T) / (1 - np.cos(PANELS[:, 3]))
    inside = np.maximum(1 - off_centre, 0)
    images: Floats = (inside * inside * inside) @ PANELS[:, 4]
    return images * surface.exposures[:, 0]


def _normals_beneath(water: Fragments, top: Surface, ground: Fragments, skin: Surface) -> Floats:
    """(F, 3) of the skin on which each fragment lies. A drop in the air faces the camera."""
    normals = -top.positions
    if len(ground.pixels):
        under = np.searchsorted(ground.pixels, water.pixels).clip(max=len(ground.pixels) - 1)
        lying = np.abs(skin.positions[under, 2] - top.positions[:, 2]) < DEEPEST
        normals = np.where(lying[:, None], skin.normals.take(under, axis=0), normals)
    return unit(normals)

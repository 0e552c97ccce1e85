"""Shade water on the skin.

It has no colour of its own: it bends and dims what lies beneath, and shines.

The opacity of its vertices says how wet they are.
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
FOCUS, DIMMEST, BRIGHTEST = 1.25, 0.68, 1.9
RIM = 0.3  # The share of light lost where the water meets the skin steeply.
# A film is too thin to be a lens. Water is one in full once it tilts from the skin by this much.
CURVED = 0.7
FLAT_GLOSS = 0.75  # Pores break through a flat film, which keeps this share of its highlights.
DEEPEST = 0.005  # Metres. What is further behind the water does not carry it.
# Skin that faces down mirrors none of the lights, so water there would look dry without the room:
# the fill, and two cards below it. Each row is a direction, a radius in radians and a brightness.
PANELS = np.array(
    [[0.3, 0.1, 0.95, 0.3, 0.7], [-0.45, -0.6, 0.65, 0.4, 0.6], [0.8, -0.55, 0.25, 0.4, 0.45]],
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
    wetness = (surface.colors[:, 3] / scene.meshes[surface.kinds[0]].material.color[3]).clip(0, 1)
    normals = unit(surface.normals)
    tilt = normals - _normals_beneath(water, surface, *opaque)
    steepness = np.minimum(np.einsum("fk,fk->f", tilt, tilt), 1)
    domed = np.minimum(steepness / CURVED**2, 1)
    focused = FOCUS * domed * surface.exposures[:, 1] * (tilt @ TO_KEY)
    lens = np.clip(1 - focused, DIMMEST, BRIGHTEST) * (1 - RIM * steepness)
    changes = (SOAKED * lens[:, None] - 1) * (wetness * water.coverage)[:, None]
    starts = np.flatnonzero(np.diff(water.pixels, prepend=-1))
    framebuffer[water.pixels[starts]] *= 1 + np.add.reduceat(changes, starts)
    gloss = wetness**2 * (FLAT_GLOSS + (1 - FLAT_GLOSS) * domed)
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

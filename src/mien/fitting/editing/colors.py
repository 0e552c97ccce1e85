"""Recolour the irises and the teeth, in the materials of any release."""

from dataclasses import replace

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Pixels
from mien.fitting.rig import IRIS_RADIUS, eye_texture
from mien.fitting.rig.mouth.mouth_materials import Color, teeth_texture
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.smoothstep import smoothstep
from mien.head import Material

WHITE = (255, 255, 255)
SCLERA = (1.1, 1.25)  # In iris radii, the ring just outside the limbus.
LIT = 0.9  # The quantile of a map's texels that stands for the front teeth.


def with_iris(eyes: Material, color: Color) -> Material:
    """The material with its iris drawn again. The sclera stays, and the mesh holds the size."""
    stored = eye_texture() if eyes.texture is None else eyes.texture
    height, width = stored.shape[:2]
    down, across = ((np.arange(count) + 0.5) / count * 2 - 1 for count in (height, width))
    radii = np.hypot(down[:, None], across) / IRIS_RADIUS

    def drawn(sclera: Color | Pixels) -> Floats:
        return to_linear(
            np.array(Image.fromarray(eye_texture(color, sclera)).resize((width, height)))
        )

    light, ring = to_linear(stored[..., :3]), (radii > SCLERA[0]) & (radii < SCLERA[1])
    ring |= not ring.any()
    sclera = to_srgb(light[ring].mean(axis=0) / drawn(WHITE)[ring].mean(axis=0))
    mixed = light + smoothstep(radii, SCLERA[1], SCLERA[0])[..., None] * (drawn(sclera) - light)
    return replace(eyes, texture=np.dstack([to_srgb(mixed), stored[..., 3:]]))


def with_teeth(teeth: Material, color: Color) -> Material:
    """The material with the enamel's colour. A map in another layout is tinted, not drawn again."""
    drawn = teeth_texture(color)
    if teeth.texture is None:
        red, green, blue = map(float, to_linear(np.array(color, np.uint8)))
        return replace(teeth, color=(red, green, blue, teeth.color[3]))
    if teeth.texture.shape != drawn.shape:
        light = to_linear(teeth.texture[..., :3])
        wanted, own = (np.quantile(it, LIT, axis=(0, 1)) for it in (to_linear(drawn), light))
        drawn = np.dstack([to_srgb(light * wanted / np.maximum(own, 1e-4)), teeth.texture[..., 3:]])
    return replace(teeth, color=(1.0, 1.0, 1.0, teeth.color[3]), texture=drawn)

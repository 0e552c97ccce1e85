"""Encode textures as the PNG and JPEG files that glTF and USD both take."""

import io
from dataclasses import dataclass
from typing import Literal

import numpy as np
from PIL import Image

from mien.compute.arrays import Pixels
from mien.geometry.image.png import png_bytes
from mien.head import Material

JPEG_QUALITY = 95  # With full-resolution colour, this errs by about one level in 255.
# Hair and cloth are so grainy that this halves their files and hides its errors.
MATTE_QUALITY = 90
# A light image takes the first of these qualities that keeps it within its share of 4 MB.
LIGHT_QUALITIES = (92, 88, 84, 80, 70, 60, 40)
LIGHT_BYTES = 380_000
LIGHT_SIDE = 2048


@dataclass(frozen=True)
class ImageFile:
    content: bytes
    kind: Literal["png", "jpeg"]

    @property
    def suffix(self) -> str:
        return ".png" if self.kind == "png" else ".jpg"


def color_image(pixels: Pixels, *, lossless: bool, light: bool = False) -> ImageFile:
    if lossless:
        return ImageFile(png_bytes(pixels), "png")
    return _light_jpeg(pixels, "4:2:0") if light else _jpeg(pixels, JPEG_QUALITY, "4:4:4")


def material_image(material: Material, *, light: bool = False) -> ImageFile:
    """The base colour of a material that has a texture."""
    assert material.texture is not None
    if material.matte and not light:
        return _jpeg(material.texture, MATTE_QUALITY, "4:2:0")
    return color_image(material.texture, lossless=material.translucent, light=light)


def normal_image(pixels: Pixels, *, light: bool = False) -> ImageFile:
    """Encode a normal map.

    Its detail lies in its hue, so a JPEG keeps chroma at full resolution.
    """
    return _light_jpeg(pixels, "4:4:4") if light else ImageFile(png_bytes(pixels), "png")


def roughness_image(levels: Pixels, *, light: bool = False) -> ImageFile:
    """An (H, W) map in grey, as glTF reads roughness from green and USD from any channel."""
    return color_image(np.dstack([levels] * 3), lossless=not light, light=light)


def occlusion_image(texture: Pixels, *, light: bool = False) -> ImageFile:
    """The shade baked into a texture, as glTF's occlusion. This dims a room's reflections too."""
    red = texture[::2, ::2, 0].astype(int)
    levels = (255 * (red / max(red.max(), 1)) ** 1.5).astype(np.uint8)
    return color_image(np.dstack([levels] * 3), lossless=False, light=light)


def _light_jpeg(pixels: Pixels, subsampling: str) -> ImageFile:
    image = Image.fromarray(pixels)
    image.thumbnail((LIGHT_SIDE, LIGHT_SIDE), Image.Resampling.LANCZOS)
    for quality in LIGHT_QUALITIES:
        file = _jpeg(np.asarray(image), quality, subsampling, optimize=True)
        if len(file.content) <= LIGHT_BYTES:
            break
    return file


def _jpeg(pixels: Pixels, quality: int, subsampling: str, *, optimize: bool = False) -> ImageFile:
    buffer, image = io.BytesIO(), Image.fromarray(pixels)
    image.save(buffer, "JPEG", quality=quality, subsampling=subsampling, optimize=optimize)
    return ImageFile(buffer.getvalue(), "jpeg")

"""A Material as FBX's Phong surface, with its images embedded."""

import re
import zlib
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Pixels
from mien.export.model.texture_encoding import (
    ImageFile,
    color_image,
    material_image,
    normal_image,
    roughness_image,
)
from mien.export.writers.fbx.document import Document, Id, properties, setting
from mien.export.writers.fbx.geometry import UV_SET
from mien.export.writers.fbx.records import fields
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.head import Material

WHITE, BLACK = (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)
PLAIN = np.full((4, 4, 3), 255, np.uint8)
SPECULAR = 0.25  # Blender reads this as a dielectric's 4% reflectance.
LONGEST_STEM = 100  # A file's name has a limit.
# The property that takes each image. FBX has none for roughness, so this is where Blender looks.
SLOTS = {
    "color": "DiffuseColor",
    "opacity": "TransparentColor",
    "roughness": "ShininessExponent",
    "normal": "NormalMap",
}


def add_material(
    document: Document, name: str, material: Material, normal_map: Pixels | None
) -> Id:
    tint = material.color if material.texture is None else (*WHITE, 1.0)
    *color, opacity = map(float, tint)
    shininess = float(10 * (1 - material.roughness)) ** 2  # The inverse of Blender's reading.
    surface = properties(
        setting("AmbientColor", "Color", *BLACK),
        setting("EmissiveColor", "Color", *BLACK),
        setting("DiffuseColor", "Color", *color),
        setting("DiffuseFactor", "Number", 1.0),
        setting("SpecularColor", "Color", *WHITE),
        setting("SpecularFactor", "Number", SPECULAR),
        setting("ShininessExponent", "Number", shininess),
        setting("ReflectionFactor", "Number", 0.0),
        setting("TransparentColor", "Color", *[1 - opacity] * 3),
        setting("TransparencyFactor", "Number", float(material.translucent)),
        # Some importers read only these older names.
        setting("Shininess", "double", shininess),
        setting("Opacity", "double", opacity),
    )
    kind = fields(Version=102, ShadingModel="phong", MultiLayer=0)
    look = document.add("Material", name, "", *kind, surface)
    for role, image in _images(material, normal_map).items():
        document.connect(_add_texture(document, f"{name}_{role}", image), look, SLOTS[role])
    return look


def _images(material: Material, normal_map: Pixels | None) -> dict[str, ImageFile]:
    """By role. An image replaces its property's value, so that value is multiplied into it."""
    images = {}
    texture = _tinted(PLAIN if material.texture is None else material.texture, material.color)
    if material.texture is not None:
        images["color"] = material_image(replace(material, texture=texture))
    # Blender 5 takes opacity from an image alone, so without one a cornea hides its eye. Some
    # importers read the image's alpha, and others its grey.
    if material.translucent:
        images["opacity"] = color_image(np.dstack([texture[..., 3]] * 4), lossless=True)
    if material.roughness_map is not None:
        levels = np.rint(material.roughness_map * float(material.roughness))
        images["roughness"] = roughness_image(levels.astype(np.uint8))
    if normal_map is not None:
        images["normal"] = normal_image(normal_map)
    return images


def _tinted(texture: Pixels, color: tuple[float, ...]) -> Pixels:
    if min(color) == 1:
        return texture
    tinted = to_srgb(to_linear(texture[..., :3]) * color[:3])
    if texture.shape[2] == 3 and color[3] == 1:
        return tinted
    opacity = texture[..., 3] if texture.shape[2] == 4 else np.full(texture.shape[:2], 255)
    return np.dstack([tinted, np.rint(opacity * float(color[3])).astype(np.uint8)])


def _add_texture(document: Document, name: str, image: ImageFile) -> Id:
    """Engines unpack images and find them by name, so a checksum keeps two heads' apart."""
    stem = re.sub(r"\W", "_", name[:LONGEST_STEM], flags=re.ASCII)
    file = f"{stem}_{zlib.crc32(image.content):08x}{image.suffix}"
    video = document.add(
        "Video",
        name,
        "Clip",
        *fields(Type="Clip"),
        properties(setting("Path", "KString", file)),
        *fields(UseMipMap=0, Filename=file, RelativeFilename=file, Content=image.content),
    )
    texture = document.add(
        "Texture",
        name,
        "",
        *fields(Type="TextureVideoClip", Version=202, TextureName=f"{name}\0\1Texture"),
        properties(setting("UVSet", "KString", UV_SET), setting("UseMaterial", "bool", 1)),
        *fields(Media=f"{name}\0\1Video", FileName=file, RelativeFilename=file),
    )
    document.connect(video, texture)
    return texture

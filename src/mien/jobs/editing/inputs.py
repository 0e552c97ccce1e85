"""Read what an artist hands back: colours, maps and meshes."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
from PIL import Image, ImageColor

from mien.errors import InputError
from mien.fitting.editing.sculpt import Sculpt, sculpt_of
from mien.head import Material, Skin
from mien.head.archive import MOST_TEXTURE_SIZE
from mien.scan.formats import choose_reader
from mien.scan.io.source import open_source
from mien.scan.textures.texture_files import Picture, load_pictures
from mien.text import excerpt, naming

Color: TypeAlias = str | Sequence[float]

# CSS has no `hazel` or `amber`, and its brown, green and blue are far too strong for an eye.
IRISES = {
    "brown": "#5a3a22",
    "hazel": "#77602f",
    "amber": "#9a6a28",
    "green": "#5a7348",
    "blue": "#587490",
    "grey": "#79848a",
    "gray": "#79848a",
}


def parse_color(color: Color, parameter: str) -> tuple[int, int, int]:
    """sRGB from hexadecimal digits, a name, or three numbers."""
    with suppress(ValueError, TypeError):
        numbers = _numbers(color, parameter == "iris") if isinstance(color, str) else color
        if all(0 <= number <= 255 for number in numbers):
            red, green, blue = (round(float(number)) for number in numbers)
            if not any(0 < number < 1 for number in numbers):  # Shares of 1 would come out black.
                return red, green, blue
    advice = "Write one as 4a6f8c, as 74,111,140 from 0 to 255, or as a name such as grey."
    raise InputError(f"`{parameter}` is {excerpt(str(color))}, which is no colour. {advice}")


def _numbers(text: str, of_iris: bool) -> Sequence[float]:
    text = text.strip().lower()
    if "," in text and "(" not in text:
        return [float(word) for word in text.split(",")]
    if of_iris and text in IRISES:
        return ImageColor.getrgb(IRISES[text])
    with suppress(ValueError):
        return ImageColor.getrgb(text)
    return ImageColor.getrgb(f"#{text}")


def read_map(path: Path, material: Material) -> Material:
    """The material with an image as its colour map.

    One that has an opacity takes the image's, or else keeps its own. An opaque one stays opaque.
    """
    with naming(path):
        source = open_source(path)
        (pixels,) = load_pictures([Picture(path.name, source)])
        if pixels is None:
            raise InputError("it is damaged, or is no image. Save the map as PNG or JPEG.")
        if max(pixels.shape) > MOST_TEXTURE_SIZE:
            raise InputError(f"a map has at most {MOST_TEXTURE_SIZE} pixels a side. Scale it down.")
    if material.texture is None:
        return replace(material, color=(1.0, 1.0, 1.0, material.color[3]), texture=pixels)
    if material.texture.shape[2] == 4:
        opacity = Image.fromarray(material.texture[..., 3])
        with suppress(OSError), Image.open(io.BytesIO(source.read())) as image:
            if image.has_transparency_data:
                opacity = image.convert("RGBA").getchannel("A")
        pixels = np.dstack([pixels, np.array(opacity.resize((pixels.shape[1], pixels.shape[0])))])
    return replace(material, texture=pixels)


def read_sculpt(path: Path, skin: Skin) -> Sculpt:
    """The skin in a mesh file. It is not read as a scan, which may lose vertices."""
    with naming(path):
        source = open_source(path)
        with np.errstate(all="ignore"):
            contents = choose_reader(source)(source)
        return sculpt_of(skin, contents.points, contents.triangles)

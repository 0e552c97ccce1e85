"""The colour of a USD material: UsdPreviewSurface, MaterialX or MDL, as far as it is one image."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pxr import Sdf, UsdShade

from mien.scan.io.materials import Material, clamped, srgb_fractions, unread_color
from mien.scan.io.scene_graph import rotation, scaling, translation
from mien.scan.textures.texture_files import WHITE, Picture
from mien.text import excerpt

CONTEXTS = ("", "mtlx", "mdl")
# By preference. Unlit scans have their texture in the emission.
COLOR_INPUTS = ("diffuseColor", "base_color", "baseColor", "diffuse_texture", "emissiveColor")


def read_material(material: UsdShade.Material) -> tuple[Material, str | None]:
    """A material, and the name of the primvar that it takes colours from, if any.

    Its picture is only named, by its asset path.
    """
    surfaces = (material.ComputeSurfaceSource(context)[0] for context in CONTEXTS)
    surface = next(filter(None, surfaces), None)
    inputs = [each for name in COLOR_INPUTS if surface and (each := surface.GetInput(name))]
    for each in inputs:
        for shader in _upstream(each):
            if isinstance(file := _value(shader, "file"), Sdf.AssetPath):
                return _textured(shader, Picture(file.path, None)), None
        if isinstance(file := _value(surface, each.GetBaseName()), Sdf.AssetPath) and file.path:
            return Material(picture=Picture(file.path, None)), None
    if inputs and (name := _primvar_name(inputs[0])):
        return Material(), name
    if (surface and not inputs and surface.GetShaderId() != "UsdPreviewSurface") or (
        inputs and any(_upstream(inputs[0]))
    ):
        name = excerpt(material.GetPrim().GetName())
        return Material(warning=unread_color(f"the material {name} has an unknown shader")), None
    color = np.array(_value(surface, inputs[0].GetBaseName(), WHITE) if inputs else WHITE)
    return Material(srgb_fractions(color[:3]).tolist() if color.ndim else None), None


def _textured(image: UsdShade.Shader, picture: Picture) -> Material:
    coordinates = image.GetInput("st") or image.GetInput("texcoord")
    matrix = scaling(_value(image, "uvtiling", (1, 1)))
    for shader in _upstream(coordinates):
        if "UsdTransform2d" in str(shader.GetShaderId()):
            matrix = (
                matrix
                @ translation(_value(shader, "translation", (0, 0)))
                @ rotation((0, 0, 1), np.radians(_value(shader, "rotation", 0)))
                @ scaling(_value(shader, "scale", (1, 1)))
            )
    u, v = (_value(image, name) == "clamp" for name in ("wrapS", "wrapT"))
    tinted = replace(picture, tint=tuple(_value(image, "scale", WHITE))[:3])
    return Material(None, clamped(tinted, u, v), _primvar_name(coordinates) or "", matrix)


def _primvar_name(wanted: UsdShade.Input) -> str | None:
    names = (_value(each, "varname") or _value(each, "geomprop") for each in _upstream(wanted))
    return next((str(name) for name in names if name), None)


def _upstream(wanted: UsdShade.Input) -> Iterator[UsdShade.Shader]:
    """The shaders that feed an input, the nearest first."""
    pending, seen = [wanted] if wanted else [], set()
    for each in pending:
        for attribute in each.GetValueProducingAttributes(True):
            if (prim := attribute.GetPrim()) not in seen:
                seen.add(prim)
                yield UsdShade.Shader(prim)
                pending += UsdShade.Shader(prim).GetInputs()


def _value(shader: UsdShade.Shader, name: str, default: Any = None) -> Any:
    """An input's value, which may be set on the material that holds the shader."""
    given = shader.GetInput(name)
    values = (each.Get() for each in (given.GetValueProducingAttributes() if given else ()))
    return next((value for value in values if value is not None), default)

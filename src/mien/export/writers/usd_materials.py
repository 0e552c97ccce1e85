"""Materials as UsdPreviewSurface networks."""

from collections.abc import Mapping
from typing import Any

from pxr import Sdf, UsdGeom, UsdShade

from mien.compute.arrays import Pixels
from mien.export.model.texture_encoding import (
    ImageFile,
    material_image,
    normal_image,
    roughness_image,
)
from mien.export.writers.usd_names import identifiers
from mien.head import Material

Types = Sdf.ValueTypeNames


class Looks:
    """Defines materials under one prim.

    Attributes:
        materials: Each UsdShade.Material by its name.
        images: The files that they name, by their paths from the layer.
    """

    def __init__(
        self,
        parent: Any,
        folder: str,
        materials: Mapping[str, Material],
        normal_maps: Mapping[str, Pixels],
    ) -> None:
        self._stage, self._folder = parent.GetStage(), folder
        self.images: dict[str, bytes] = {}
        scope = UsdGeom.Scope.Define(self._stage, parent.GetPath().AppendChild("Materials"))
        self.materials = {
            name: self._material(scope.GetPath().AppendChild(prim), materials[name])
            for name, prim in identifiers(materials, [f"{n}_normal" for n in normal_maps]).items()
        }
        for name, pixels in normal_maps.items():
            self._add_normal_map(self.materials[name].GetPath(), pixels)

    def _material(self, path: Any, material: Material) -> Any:
        look = UsdShade.Material.Define(self._stage, path)
        surface = self._shader(path, "surface", "UsdPreviewSurface")
        look.CreateSurfaceOutput().ConnectToSource(surface.CreateOutput("surface", Types.Token))
        surface.CreateInput("metallic", Types.Float).Set(0.0)
        roughness = surface.CreateInput("roughness", Types.Float)
        roughness.Set(float(material.roughness))
        if material.roughness_map is not None:
            image = roughness_image(material.roughness_map)
            texture = self._texture(path, "roughness", f"{path.name}.roughness", image, "raw")
            texture.CreateInput("scale", Types.Float4).Set((float(material.roughness),) * 4)
            roughness.ConnectToSource(texture.CreateOutput("g", Types.Float))
        if material.alpha_cutoff is not None:
            surface.CreateInput("opacityThreshold", Types.Float).Set(float(material.alpha_cutoff))
        surface.CreateInput("ior", Types.Float).Set(1.33 if material.shown_finish.water else 1.5)
        color = surface.CreateInput("diffuseColor", Types.Color3f)
        opacity = surface.CreateInput("opacity", Types.Float)
        tint = tuple(map(float, material.color))
        color.Set(tint[:3])
        opacity.Set(tint[3])
        if material.texture is not None:
            image = material_image(material)
            texture = self._texture(path, "color", path.name, image, "sRGB")
            if tint != (1, 1, 1, 1):
                texture.CreateInput("scale", Types.Float4).Set(tint)
            color.ConnectToSource(texture.CreateOutput("rgb", Types.Float3))
            if material.texture.shape[2] == 4:
                opacity.ConnectToSource(texture.CreateOutput("a", Types.Float))
                # By default opacity leaves highlights whole, as on glass, so clear texels shine.
                surface.CreateInput("opacityMode", Types.Token).Set("presence")
        return look

    def _add_normal_map(self, path: Any, pixels: Pixels) -> None:
        texture = self._texture(path, "normal", f"{path.name}_normal", normal_image(pixels), "raw")
        texture.CreateInput("scale", Types.Float4).Set((2, 2, 2, 1))
        texture.CreateInput("bias", Types.Float4).Set((-1, -1, -1, 0))
        normal = UsdShade.Shader.Get(self._stage, path.AppendChild("surface")).CreateInput(
            "normal", Types.Normal3f
        )
        normal.ConnectToSource(texture.CreateOutput("rgb", Types.Float3))

    def _texture(self, path: Any, role: str, stem: str, image: ImageFile, space: str) -> Any:
        file = f"{self._folder}/{stem}{image.suffix}"
        self.images[file] = image.content
        reader = self._shader(path, "st", "UsdPrimvarReader_float2")
        reader.CreateInput("varname", Types.String).Set("st")
        texture = self._shader(path, role, "UsdUVTexture")
        texture.CreateInput("file", Types.Asset).Set(f"./{file}")
        texture.CreateInput("sourceColorSpace", Types.Token).Set(space)
        for wrap in ("wrapS", "wrapT"):
            texture.CreateInput(wrap, Types.Token).Set("repeat")
        coordinates = reader.CreateOutput("result", Types.Float2)
        texture.CreateInput("st", Types.Float2).ConnectToSource(coordinates)
        return texture

    def _shader(self, path: Any, name: str, kind: str) -> Any:
        shader = UsdShade.Shader.Define(self._stage, path.AppendChild(name))
        shader.CreateIdAttr(kind)
        return shader

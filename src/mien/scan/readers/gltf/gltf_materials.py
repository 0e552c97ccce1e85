"""What colours a glTF surface: factors, textures and their samplers, emission and COLOR_0."""

from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.geometry.image.srgb import to_srgb
from mien.scan.io.colors import from_fractions
from mien.scan.readers.gltf.gltf_document import Document, Json
from mien.scan.textures.texture_files import WHITE, Picture
from mien.scan.textures.wrap_modes import Wrap

WRAPS = {33071: Wrap.CLAMP, 33648: Wrap.MIRROR}
TRIMESH_GREY = (0.4, 0.4, 0.4)  # The factor that trimesh gives a texture when it has none.
BLACK = 0.004  # Factors and opacities below one step in 255.
UNREAD_EMISSION = (
    "A material's emissive texture is not used: it is missing, or its coordinates are not those "
    "of the base colour. Bake both into one texture."
)


@dataclass(frozen=True, eq=False)
class Surface:
    """The colour of a primitive.

    Attributes:
        factor: Linear, on the points' colours. With a picture, it is the picture's tint instead.
        picture: The texture, if there is one.
        slot: The texture's place in the material, which says what coordinates it takes.
        takes_colors: Whether COLOR_0 counts, as it does in a base colour but not in emission.
        warnings: What was left out.
    """

    factor: tuple[float, ...]
    picture: Picture | None
    slot: Json
    takes_colors: bool
    warnings: tuple[str, ...] = ()

    @property
    def transform(self) -> Json:
        """The slot's KHR_texture_transform."""
        transform: Json = self.slot.get("extensions", {}).get("KHR_texture_transform", {})
        return transform

    @property
    def uv_name(self) -> str:
        """The attribute that holds the texture's coordinates."""
        return f"TEXCOORD_{self.transform.get('texCoord', self.slot.get('texCoord', 0))}"

    def transformed(self, uv: Floats) -> Floats:
        """(N, 2) coordinates scaled, turned and offset."""
        angle = float(self.transform.get("rotation", 0))
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        moved = (uv * self.transform.get("scale", 1)) @ turn + self.transform.get("offset", 0)
        return np.asarray(moved, np.float32).reshape(len(uv), 2)


def surface_of(document: Document, primitive: Json) -> Surface:
    """The base colour, or the emission where a scan was made to look unlit by that means."""
    material, attributes = _material(document, primitive), primitive["attributes"]
    colored = "COLOR_0" in attributes
    factor, slot = _base(material)
    tint = WHITE if factor[:3] == TRIMESH_GREY and _by_trimesh(document) else factor[:3]
    base = _surface(document, tint, slot, colored)
    extensions, slot = material.get("extensions", {}), material.get("emissiveTexture", {})
    strength = extensions.get("KHR_materials_emissive_strength", {}).get("emissiveStrength", 1)
    red, green, blue = (
        float(each * strength) for each in material.get("emissiveFactor", (0, 0, 0))
    )
    emits = max(red, green, blue) > BLACK
    if not emits and not slot:
        return base
    emission = _surface(document, (red, green, blue) if emits else WHITE, slot, False)
    if max(tint) < BLACK:
        return emission
    shows = emits and "KHR_materials_unlit" not in extensions
    if not slot:  # A flat glow is no colour, unless there is no other.
        blank = not base.picture and not colored and len(set(tint)) == 1
        return emission if shows and blank else base
    if not base.picture:
        if not colored:
            return emission if shows or len(set(tint)) == 1 else base
    elif (
        emission.picture
        and emission.picture.content
        and attributes.get(base.uv_name) == attributes.get(emission.uv_name)
        and base.transform == emission.transform
    ):
        return replace(base, picture=_lighter(base.picture, emission.picture)) if shows else base
    return replace(base, warnings=(UNREAD_EMISSION,)) if shows else base


def is_invisible(document: Document, primitive: Json) -> bool:
    """Whether a material's opacity hides all of a primitive, as it often does a cornea."""
    material = _material(document, primitive)
    least = {"BLEND": BLACK, "MASK": material.get("alphaCutoff", 0.5)}
    return bool(_base(material)[0][3] < least.get(material.get("alphaMode", ""), -np.inf))


def point_colors(
    document: Document, surface: Surface, stored: Floats | None, count: int
) -> Pixels | None:
    """(count, 3) colours; None for plain white. glTF's are linear, but trimesh writes sRGB."""
    values = np.array([WHITE if surface.picture else surface.factor], np.float32)
    if stored is not None and surface.takes_colors:
        values = stored[:, :3] * values
    if (values == 1).all():
        return None
    colors = from_fractions(values) if _by_trimesh(document) else to_srgb(values)
    return np.broadcast_to(colors, (count, 3))


def _by_trimesh(document: Document) -> bool:
    return "trimesh" in str(document.tree["asset"].get("generator"))


def _material(document: Document, primitive: Json) -> Json:
    return document.item("materials", primitive["material"]) if "material" in primitive else {}


def _base(material: Json) -> tuple[tuple[float, ...], Json]:
    """Linear RGBA, and a texture slot that may be empty. Specular-glossiness takes precedence."""
    metal = material.get("pbrMetallicRoughness", {})
    factor, slot = metal.get("baseColorFactor"), metal.get("baseColorTexture", {})
    gloss = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    if "diffuseTexture" in gloss or "diffuseFactor" in gloss:
        factor, slot = gloss.get("diffuseFactor"), gloss.get("diffuseTexture", {})
    red, green, blue, alpha, *_ = [*list(factor or WHITE), 1.0]
    return (float(red), float(green), float(blue), float(alpha)), slot


def _surface(document: Document, factor: tuple[float, ...], slot: Json, colored: bool) -> Surface:
    if not slot:
        return Surface(factor, None, {}, colored)
    texture = document.item("textures", slot["index"])
    choices = (texture, *texture.get("extensions", {}).values())  # WebP and KTX2 are extensions.
    pictures = [document.picture(each["source"]) for each in choices if "source" in each]
    pictures.append(Picture(f"texture {slot['index']}", None))
    picture = next((each for each in pictures if each.content), pictures[0])
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    across, down = (WRAPS.get(sampler.get(axis, 0), Wrap.REPEAT) for axis in ("wrapS", "wrapT"))
    picture = replace(picture, tint=factor, wrap=(across, down), profiled=False, modulated=colored)
    return Surface(factor, picture, slot, colored)


def _lighter(base: Picture, emission: Picture) -> Picture:
    """The brighter of two, not their sum: one image often serves as both, in full."""
    if base.content == emission.content:
        return replace(base, tint=tuple(map(max, base.tint, emission.tint)))
    return replace(base, emission=emission)

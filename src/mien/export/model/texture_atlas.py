"""Pack the textures of several materials into one image, as square tiles in Morton order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Pixels
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.head import Material

GUTTER = 4  # Texels of a tile's edge that are repeated around it, for filtering.
LEAST_SIDE = 32


@dataclass(frozen=True)
class Atlas:
    """The left, top and side of each tile, and the width and height of the whole, in texels."""

    tiles: Mapping[str, tuple[int, int, int]]
    size: tuple[int, int]

    @classmethod
    def of(cls, sides: Mapping[str, int]) -> Self:
        """With each side rounded down to a power of two."""
        tiles, area = {}, 0
        for name in sorted(sides, key=lambda name: -sides[name]):
            side, bits = 1 << max(sides[name], LEAST_SIDE).bit_length() - 1, f"{area:064b}"
            tiles[name] = (int(bits[1::2], 2), int(bits[::2], 2), side)
            area += side**2
        power = (area - 1).bit_length()
        return cls(tiles, (1 << (power + 1) // 2, 1 << power // 2))

    def placed(self, name: str, uv: Floats) -> Floats:
        """(..., 2) a tile's own texture coordinates as those of the atlas."""
        left, top, side = self.tiles[name]
        texels = uv.clip(0, 1) * (side - 2 * GUTTER) + GUTTER + np.array([left, top])
        placed: Floats = (texels / self.size).astype(np.float32)
        return placed

    def image(self, images: Mapping[str, Pixels], blank: tuple[int, ...]) -> Pixels:
        """(H, W, C) the (h, w, C) images stretched over their tiles, and `blank` elsewhere."""
        whole = np.full((*self.size[::-1], len(blank)), blank, np.uint8)
        for name, pixels in images.items():
            left, top, side = self.tiles[name]
            for channel in range(len(blank)):  # Singly, or clear texels would lose their colour.
                plane = Image.fromarray(pixels[..., channel])
                plane = plane.resize((side - 2 * GUTTER,) * 2, Image.Resampling.LANCZOS)
                tile = np.pad(np.asarray(plane), GUTTER, "edge")
                whole[top : top + side, left : left + side, channel] = tile
        return whole

    def material(self, materials: Mapping[str, Material]) -> Material:
        """One material that shows each of these on its tile."""
        clear = any(material.translucent for material in materials.values())
        colors = {name: _colors(material) for name, material in materials.items()}
        levels = {name: _roughness(material)[..., None] for name, material in materials.items()}
        return Material(
            roughness=1.0,
            texture=self.image(colors, (0,) * (4 if clear else 3)),
            double_sided=any(material.double_sided for material in materials.values()),
            roughness_map=np.ascontiguousarray(self.image(levels, (255,))[::4, ::4, 0]),
        )


def _colors(material: Material) -> Pixels:
    """(H, W, 4) the texture times the colour."""
    texture = np.full((1, 1, 3), 255, np.uint8) if material.texture is None else material.texture
    pixels, levels = (
        np.array(Image.fromarray(texture).convert("RGBA")),
        np.arange(256, dtype=np.uint8),
    )
    for channel, share in enumerate(material.color):
        table = (
            np.rint(levels * float(share)) if channel == 3 else to_srgb(to_linear(levels) * share)
        )
        pixels[..., channel] = table[pixels[..., channel]]
    return pixels


def _roughness(material: Material) -> Pixels:
    levels = np.full((1, 1), 255) if material.roughness_map is None else material.roughness_map
    scaled: Pixels = np.rint(levels * float(material.roughness)).astype(np.uint8)
    return scaled

"""The PNG files of a Body's maps, which go beside an OBJ or an FBX."""

from pathlib import Path

from mien.export.model.maps import ROLES, material_maps
from mien.export.model.model import Body
from mien.geometry.image.png import png_bytes


def map_name(stem: str, material: str, role: str) -> str:
    """Such as `head_skin.png` for the colour, and `head_skin_normal.png`."""
    return f"{stem}_{material}.png" if role == "color" else f"{stem}_{material}_{role}.png"


def map_files(body: Body, beside: Path, stem: str) -> dict[Path, bytes]:
    return {
        beside.with_name(map_name(stem, name, role)): png_bytes(pixels)
        for name in body.meshes
        for role, pixels in material_maps(body, name).items()
    }


def skin_map_paths(beside: Path, stem: str) -> list[Path]:
    """Those that are known before the head is."""
    return [beside.with_name(map_name(stem, "skin", role)) for role in ROLES]

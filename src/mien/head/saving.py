"""A Head to a head.mien file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mien.files import PathLike, write_files
from mien.geometry.arrays import Floats
from mien.geometry.png import png_bytes
from mien.head.archive import npy_bytes, pack
from mien.head.head import Head, Material, Part, Skin
from mien.head.manifest import Manifest, MaterialEntry, PartEntry, SkinEntry

Arrays: TypeAlias = dict[str, NDArray[Any]]


def save_head(head: Head, path: PathLike, *, force: bool = False) -> None:
    """Write a head.mien file. Numbers are kept in single precision, and textures exactly.

    Raises:
        InputError: The file exists and `force` is not set, or it cannot be written.
    """
    write_files({Path(path): encode_head(head)}, force=force)


def encode_head(head: Head) -> bytes:
    """The bytes of a head.mien file: the same for the same head."""
    arrays = _within("skin", _skin_arrays(head.skin)) | {
        "landmarks": head.landmarks,
        "landmark_weights": head.landmark_weights.astype(float),
        "eye_centres": head.eye_centres.astype(float),
    }
    for name, part in head.parts.items():
        arrays |= _within(f"parts/{name}", _part_arrays(part))
    members = {"manifest.json": _manifest(head).model_dump_json(indent=1).encode()}
    members |= {f"{name}.npy": npy_bytes(array) for name, array in arrays.items()}
    for name, material in head.materials.items():
        if material.texture is not None:
            members[f"textures/{name}.png"] = png_bytes(material.texture)
    return pack(members)


def _manifest(head: Head) -> Manifest:
    skin = head.skin
    return Manifest(
        format="mien head",
        version=1,
        skin=SkinEntry(
            levels=len(skin.detail),
            shapes=list(skin.shapes),
            regions=list(skin.regions),
            loops=list(skin.loops),
        ),
        parts={name: PartEntry(shapes=list(part.shapes)) for name, part in head.parts.items()},
        materials={name: _material_entry(material) for name, material in head.materials.items()},
        eye_radius=head.eye_radius,
    )


def _material_entry(material: Material) -> MaterialEntry:
    return MaterialEntry(
        color=material.color,
        roughness=material.roughness,
        double_sided=material.double_sided,
        textured=material.texture is not None,
    )


def _skin_arrays(skin: Skin) -> Arrays:
    return {
        "vertices": skin.vertices,
        "triangles": skin.triangles,
        "corner_uv": skin.corner_uv,
        "in_mouth": skin.in_mouth,
        "generic": skin.generic,
        "regions": np.array(list(skin.regions.values()), float).reshape(-1, len(skin.vertices)),
        **{f"detail/{level}": heights for level, heights in enumerate(skin.detail, start=1)},
        **_within("loops", skin.loops),
        **_shape_arrays(skin.shapes, len(skin.vertices)),
    }


def _part_arrays(part: Part) -> Arrays:
    mesh: Arrays = {"vertices": part.vertices, "triangles": part.triangles, "uv": part.uv}
    return mesh | _shape_arrays(part.shapes, len(part.vertices))


def _shape_arrays(shapes: Mapping[str, Floats], count: int) -> Arrays:
    offsets = np.array(list(shapes.values()), np.float32).reshape(-1, count, 3)
    moves = np.asarray(offsets.any(axis=2))
    return {"shape_moves": moves, "shape_offsets": offsets[moves]}


def _within(folder: str, arrays: Mapping[str, NDArray[Any]]) -> Arrays:
    return {f"{folder}/{name}": array for name, array in arrays.items()}

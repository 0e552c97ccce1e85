"""A Head to a head.mien file."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats
from mien.files import PathLike, write_files
from mien.geometry.image.png import png_bytes
from mien.head.archive import npy_bytes, pack
from mien.head.binding import part_weights, skeleton_of, skin_weights
from mien.head.head import Head, Part, Skin
from mien.head.manifest import (
    FinishEntry,
    Manifest,
    MaterialEntry,
    PartEntry,
    SkeletonEntry,
    SkinEntry,
)
from mien.head.material import Material, with_default_finish
from mien.head.skeleton import Skeleton

Arrays: TypeAlias = dict[str, NDArray[Any]]


def save_head(head: Head, path: PathLike, *, force: bool = False) -> None:
    """Write a head.mien file. Numbers are kept in single precision, and textures exactly.

    Raises:
        InputError: The file exists and `force` is not set, or it cannot be written.
    """
    write_files({Path(path): encode_head(head)}, force=force)


def encode_head(head: Head) -> bytes:
    """The bytes of a head.mien file: the same for the same head.

    It is in format 1 if that holds the whole head, so that older releases open it too.
    """
    skeleton = None if _fits_format_1(head) else skeleton_of(head)
    arrays = _within("skin", _skin_arrays(head.skin)) | {
        "landmarks": head.landmarks,
        "landmark_weights": head.landmark_weights.astype(float),
        "eye_centres": head.eye_centres.astype(float),
    }
    for name, part in head.parts.items():
        arrays |= _within(f"parts/{name}", _part_arrays(part))
    if skeleton:
        arrays |= _skeleton_arrays(head, skeleton)
    manifest = _manifest(head, skeleton).model_dump_json(indent=1, exclude_defaults=True)
    members = {"manifest.json": manifest.encode()}
    members |= {f"{name}.npy": npy_bytes(array) for name, array in arrays.items()}
    for name, material in head.materials.items():
        if material.texture is not None:
            members[f"textures/{name}.png"] = png_bytes(material.texture)
        if material.roughness_map is not None:
            members[f"roughness/{name}.png"] = png_bytes(material.roughness_map)
    return pack(members)


def _fits_format_1(head: Head) -> bool:
    def usual(name: str, material: Material) -> bool:
        default = with_default_finish(name, Material())
        same = (material.finish, material.draw_order) == (default.finish, default.draw_order)
        return same and material.roughness_map is None and material.alpha_cutoff is None

    bindings = [head.skeleton, head.skin.weights, *(part.weights for part in head.parts.values())]
    return not any(bindings) and all(usual(*item) for item in head.materials.items())


def _manifest(head: Head, skeleton: Skeleton | None) -> Manifest:
    skin = head.skin
    return Manifest(
        format="mien head",
        version=2 if skeleton else 1,
        skin=SkinEntry(
            levels=len(skin.detail),
            shapes=list(skin.shapes),
            regions=list(skin.regions),
            loops=list(skin.loops),
        ),
        parts={name: PartEntry(shapes=list(part.shapes)) for name, part in head.parts.items()},
        materials={
            name: _material_entry(it, bool(skeleton)) for name, it in head.materials.items()
        },
        eye_radius=head.eye_radius,
        skeleton=_skeleton_entry(skeleton) if skeleton else None,
        scan_expression=dict(head.scan_expression),
    )


def _skeleton_entry(skeleton: Skeleton) -> SkeletonEntry:
    return SkeletonEntry(names=list(skeleton.names), parents=list(skeleton.parents))


def _material_entry(material: Material, with_finish: bool) -> MaterialEntry:
    return MaterialEntry(
        color=material.color,
        roughness=material.roughness,
        double_sided=material.double_sided,
        textured=material.texture is not None,
        finish=FinishEntry(**asdict(material.shown_finish)) if with_finish else None,
        draw_order=material.draw_order if with_finish else 0,
        roughness_mapped=material.roughness_map is not None,
        alpha_cutoff=material.alpha_cutoff,
    )


def _skeleton_arrays(head: Head, skeleton: Skeleton) -> Arrays:
    arrays: Arrays = {"skeleton/rest": skeleton.rest.astype(float)}
    meshes = {f"parts/{name}": weights for name, weights in part_weights(head).items()}
    for folder, bound in ({"skin": head.skin.weights or skin_weights(head)} | meshes).items():
        arrays |= _within(folder, {"joints": bound.joints, "weights": bound.weights.astype(float)})
    return arrays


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

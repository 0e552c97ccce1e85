"""Load a head.mien file, and validate it so that later code need not."""

import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tokenize import TokenError

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.files import PathLike
from mien.geometry.mesh.butterfly import butterfly_matrix
from mien.geometry.mesh.operators import unique_edges
from mien.head.archive import Archive
from mien.head.head import Head, Part, Skin
from mien.head.manifest import (
    MaterialEntry,
    NewerFormatError,
    PartEntry,
    SkeletonEntry,
    SkinEntry,
    parse_manifest,
)
from mien.head.material import Finish, Material
from mien.head.skeleton import MOST_INFLUENCES, JointWeights, Skeleton

LANDMARK_COUNT = 68
# Each is several times what a fit makes, and together they bound the memory that a file can claim.
MOST_CONTROL_TRIANGLES = 50_000
MOST_PART_TRIANGLES = 500_000
MOST_VALENCE = 100
WEIGHT_TOLERANCE = 1e-4  # In the sum of a vertex's joint weights.

# What zipfile, zlib, JSON, NumPy and Pillow raise for damaged content.
DAMAGE = (ValueError, OSError, EOFError, RuntimeError, SyntaxError, TokenError, zlib.error)


def load_head(path: PathLike) -> Head:
    """Read a head.mien file, or the one in a folder that `mien fit` wrote.

    Raises:
        InputError: The file is missing, is not a head, is damaged, or is from a newer release.
    """
    path = head_file(path)
    try:
        with path.open("rb") as file:
            start = file.read(2)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if start != b"PK":
        cause = "is not a head.mien file" if start else "is empty"
        raise InputError(f"{path} {cause}. `mien fit SCAN` makes one.")
    try:
        with zipfile.ZipFile(path) as members:
            return _head(Archive(members))
    except NewerFormatError as error:
        raise InputError(f"{path} is in {error}. Upgrade mien to open it.") from error
    except (zipfile.BadZipFile, *DAMAGE) as error:
        cause = "it is cut off or damaged" if isinstance(error, zipfile.BadZipFile) else str(error)
        advice = "Copy it again, or make it anew with `mien fit SCAN`."
        raise InputError(f"Cannot read {path} as a head: {cause}. {advice}") from error


def head_file(path: PathLike) -> Path:
    """The file that a path to a head means: the path itself, or the head.mien in that folder."""
    return Path(path, "head.mien") if Path(path).is_dir() else Path(path)


def _head(archive: Archive) -> Head:
    manifest = parse_manifest(archive.read("manifest.json"))
    if sorted(manifest.materials) != sorted(["skin", "mouth", *manifest.parts]):
        raise ValueError("it lacks one material each for the skin, the mouth and every part")
    if any(set(part.shapes) - set(manifest.skin.shapes) for part in manifest.parts.values()):
        raise ValueError("a part has a shape that the skin has not")
    skin = _skin(archive, manifest.skin)
    head = Head(
        skin=skin,
        parts={name: _part(archive, name, entry) for name, entry in manifest.parts.items()},
        materials={name: _material(archive, name, it) for name, it in manifest.materials.items()},
        landmarks=archive.indices("landmarks", LANDMARK_COUNT, 3, below=len(skin.vertices)),
        landmark_weights=archive.floats("landmark_weights", LANDMARK_COUNT, 3),
        eye_centres=archive.floats("eye_centres", 2, 3),
        eye_radius=manifest.eye_radius,
        scan_expression=manifest.scan_expression,
    )
    if manifest.version == 1:
        return head
    if manifest.skeleton is None:
        raise ValueError("it has no skeleton")
    return _with_skeleton(head, archive, manifest.skeleton)


def _with_skeleton(head: Head, archive: Archive, entry: SkeletonEntry) -> Head:
    count = len(entry.names)
    rest = archive.floats("skeleton/rest", count, 4, 4)

    def weights(folder: str, vertices: Floats) -> JointWeights:
        joints = archive.indices(f"{folder}/joints", len(vertices), None, below=count, of="joint")
        shares = archive.floats(f"{folder}/weights", *joints.shape)
        if joints.shape[1] > MOST_INFLUENCES:
            raise ValueError(f"{folder} has more than {MOST_INFLUENCES} joints to a vertex")
        if (shares < 0).any() or (np.abs(shares.sum(axis=1) - 1) > WEIGHT_TOLERANCE).any():
            raise ValueError(f"{folder} has joint weights that are negative or do not sum to 1")
        return JointWeights(joints, shares)

    return replace(
        head,
        skeleton=Skeleton(tuple(entry.names), tuple(entry.parents), rest),
        skin=replace(head.skin, weights=weights("skin", head.skin.vertices)),
        parts={
            name: replace(part, weights=weights(f"parts/{name}", part.vertices))
            for name, part in head.parts.items()
        },
    )


def _skin(archive: Archive, entry: SkinEntry) -> Skin:
    vertices, triangles = _mesh(archive, "skin", MOST_CONTROL_TRIANGLES)
    count = len(vertices)
    sizes = _level_sizes(triangles, count, entry.levels)
    regions = archive.floats("skin/regions", len(entry.regions), count)
    return Skin(
        vertices=vertices,
        triangles=triangles,
        corner_uv=archive.floats("skin/corner_uv", len(triangles), 3, 2),
        in_mouth=archive.flags("skin/in_mouth", len(triangles)),
        detail=tuple(archive.floats(f"skin/detail/{k}", n) for k, n in enumerate(sizes, start=1)),
        shapes=_shapes(archive, "skin", entry.shapes, count),
        generic=archive.floats("skin/generic", count, 3),
        regions=dict(zip(entry.regions, regions, strict=True)),
        loops={n: archive.indices(f"skin/loops/{n}", None, below=count) for n in entry.loops},
    )


def _part(archive: Archive, name: str, entry: PartEntry) -> Part:
    folder = f"parts/{name}"
    vertices, triangles = _mesh(archive, folder, MOST_PART_TRIANGLES)
    uv = archive.floats(f"{folder}/uv", len(vertices), 2)
    return Part(vertices, triangles, uv, _shapes(archive, folder, entry.shapes, len(vertices)))


def _material(archive: Archive, name: str, entry: MaterialEntry) -> Material:
    return Material(
        color=entry.color,
        roughness=entry.roughness,
        texture=archive.image(f"textures/{name}") if entry.textured else None,
        double_sided=entry.double_sided,
        finish=Finish(**entry.finish.model_dump()) if entry.finish else None,
        draw_order=entry.draw_order,
        roughness_map=(
            archive.image(f"roughness/{name}")[..., 0].copy() if entry.roughness_mapped else None
        ),
        alpha_cutoff=entry.alpha_cutoff,
    )


def _mesh(archive: Archive, folder: str, most_triangles: int) -> tuple[Floats, Ints]:
    vertices = archive.floats(f"{folder}/vertices", None, 3)
    triangles = archive.indices(f"{folder}/triangles", None, 3, below=len(vertices))
    if not 0 < len(triangles) <= most_triangles:
        raise ValueError(f"{folder} has {len(triangles):,} triangles, not 1 to {most_triangles:,}")
    return vertices, triangles


def _shapes(archive: Archive, folder: str, names: Sequence[str], count: int) -> dict[str, Floats]:
    members = f"{folder}/shape_moves", f"{folder}/shape_offsets"
    offsets = archive.sparse_vectors(*members, len(names), count)
    return dict(zip(names, offsets, strict=True))


def _level_sizes(triangles: Ints, count: int, levels: int) -> list[int]:
    """The vertices in each level, once the triangles have proved fit for subdivision."""
    valences = np.bincount(triangles.ravel(), minlength=count)
    if valences.min() == 0 or valences.max() > MOST_VALENCE:
        raise ValueError(f"a skin vertex has no triangles, or more than {MOST_VALENCE}")
    edges, sides = unique_edges(triangles)
    butterfly_matrix(triangles, edges, sides)
    sizes, edge_count = [], len(edges)
    for depth in range(levels):
        count += edge_count
        edge_count = 2 * edge_count + 3 * len(triangles) * 4**depth
        sizes.append(count)
    return sizes

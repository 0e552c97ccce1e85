"""Choose a writer by the file's name."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from mien.animation import pose
from mien.errors import InputError
from mien.export.glb import STANDARD, Packing, frame_glb, head_glb
from mien.export.model import frame_model, jointed_model
from mien.export.obj import obj_files
from mien.export.ply import ply_bytes
from mien.export.stl import stl_bytes
from mien.export.usd import USD_SUFFIXES, usd_files, usd_outputs
from mien.files import PathLike, check_outputs, write_files
from mien.head import Extent, Frame, Head, with_extent

MESH_SUFFIXES = (".glb", *USD_SUFFIXES, ".obj", ".ply", ".stl")


def export_head(
    head: Head,
    path: PathLike,
    *,
    level: int | None = None,
    dense: bool = False,
    light: bool = False,
    extent: Extent = "head",
    force: bool = False,
) -> list[Path]:
    """Write the neutral head, and return the paths of the files written.

    Args:
        head: From `fit` or `load_head`.
        path: A .glb has the whole rig as morph targets. A .usdz, .usda, .usdc or .usd has it as
            blend shapes, on the neck's joints. An .obj, .ply or .stl is as `export_frame` has it.
        level: How often the skin is subdivided. GLB and USD default to once, and carry finer detail
            in a normal map; the others default to the finest level that has detail.
        dense: Whether a .glb does without sparse accessors, on which some importers fail.
        light: Whether a .glb is made small for the web: level 0, with smaller images.
        extent: `head`, or `bust` to have the body too, if there is one.
        force: Whether to replace existing files.

    Raises:
        InputError: The format or level is unknown, an option does not suit the format, the `usd`
            extra is missing, or a file exists or cannot be written.
    """
    path, packing = Path(path), Packing(dense, light)
    suffix = checked_suffix(path, MESH_SUFFIXES)
    check_export(path, level, packing, force=force)
    head = with_extent(head, extent)
    if suffix == ".glb":
        contents = {path: head_glb(head, level, packing, extent)}
    elif suffix in USD_SUFFIXES:
        contents = usd_files(jointed_model(head, level), path)
    else:
        return export_frame(pose(head, level=level), path, force=force)
    write_files(contents, force=force)
    return list(contents)


def export_frame(frame: Frame, path: PathLike, *, force: bool = False) -> list[Path]:
    """Write a posed head in metres, and return the paths of the files written.

    Args:
        frame: From `pose`.
        path: A .glb, .obj, .usdz, .usda, .usdc or .usd has every mesh with its material; all but
            .glb and .usdz have their images beside them. A .ply is the skin alone, and an .stl is
            all that is opaque.
        force: Whether to replace existing files.

    Raises:
        InputError: The format is unknown, the `usd` extra is missing, or a file exists or cannot
            be written.
    """
    path = Path(path)
    check_export(path, force=force)
    match checked_suffix(path, MESH_SUFFIXES):
        case ".glb":
            contents = {path: frame_glb(frame)}
        case ".obj":
            contents = obj_files(frame, path)
        case ".ply":
            contents = {path: ply_bytes(frame.meshes["skin"].vertices, frame.skin_triangles)}
        case ".stl":
            contents = {path: stl_bytes(frame)}
        case _:
            contents = usd_files(frame_model(frame), path)
    write_files(contents, force=force)
    return list(contents)


def check_export(
    path: Path,
    level: int | None = None,
    packing: Packing = STANDARD,
    *,
    force: bool,
    inputs: Iterable[Path] = (),
) -> None:
    """Refuse, before any slow work, a file that could not be written, or not with these options."""
    suffix = path.suffix.lower()
    if packing != STANDARD and suffix != ".glb":
        option = "--light" if packing.light else "--dense"
        raise InputError(f"{option} cannot be used for {path}. Leave it out, or write a .glb.")
    packing.level(level)
    outputs = usd_outputs(path) if suffix in USD_SUFFIXES else [path]
    check_outputs(outputs, force=force, inputs=inputs)


def checked_suffix(path: Path, suffixes: Sequence[str]) -> str:
    """The path's suffix in lower case. Raises InputError unless it is among those given."""
    if path.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"Cannot tell which format to write {path} in. End its name in {choices}.")
    return path.suffix.lower()

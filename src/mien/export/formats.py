"""Choose a writer by the file's name."""

from collections.abc import Sequence
from pathlib import Path

from mien.animation import pose
from mien.errors import InputError
from mien.export.glb import frame_glb, head_glb
from mien.export.obj import obj_files
from mien.export.ply import ply_bytes
from mien.export.stl import stl_bytes
from mien.files import PathLike, check_outputs, write_files
from mien.head import Frame, Head

MESH_SUFFIXES = (".glb", ".obj", ".ply", ".stl")


def export_head(
    head: Head, path: PathLike, *, level: int | None = None, force: bool = False
) -> list[Path]:
    """Write the neutral head, and return the paths of the files written.

    Args:
        head: From `fit` or `load_head`.
        path: A .glb has the whole rig as morph targets. An .obj, .ply or .stl is as
            `export_frame` writes it.
        level: How often the skin is subdivided. A .glb defaults to once, and carries finer detail
            in a normal map; the others default to the finest level that has detail.
        force: Whether to replace existing files.

    Raises:
        InputError: The format or level is unknown, or a file exists or cannot be written.
    """
    path = Path(path)
    check_outputs([path], force=force)
    if checked_suffix(path, MESH_SUFFIXES) != ".glb":
        return export_frame(pose(head, level=level), path, force=force)
    write_files({path: head_glb(head, level)}, force=force)
    return [path]


def export_frame(frame: Frame, path: PathLike, *, force: bool = False) -> list[Path]:
    """Write a posed head in metres, and return the paths of the files written.

    Args:
        frame: From `pose`.
        path: A .glb or .obj has every mesh with its material; an .obj has an .mtl and images
            beside it. A .ply is the skin alone, and an .stl is all that is opaque.
        force: Whether to replace existing files.

    Raises:
        InputError: The format is unknown, or a file exists or cannot be written.
    """
    path = Path(path)
    check_outputs([path], force=force)
    match checked_suffix(path, MESH_SUFFIXES):
        case ".glb":
            contents = {path: frame_glb(frame)}
        case ".obj":
            contents = obj_files(frame, path)
        case ".ply":
            contents = {path: ply_bytes(frame.meshes["skin"].vertices, frame.skin_triangles)}
        case _:
            contents = {path: stl_bytes(frame)}
    write_files(contents, force=force)
    return list(contents)


def checked_suffix(path: Path, suffixes: Sequence[str]) -> str:
    """The path's suffix in lower case. Raises InputError unless it is among those given."""
    if path.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"Cannot tell which format to write {path} in. End its name in {choices}.")
    return path.suffix.lower()

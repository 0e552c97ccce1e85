"""From a head.mien file to a picture or a mesh."""

from collections.abc import Mapping
from pathlib import Path

from mien.animation import pose
from mien.export.formats import (
    MESH_SUFFIXES,
    check_export,
    checked_suffix,
    export_frame,
    export_head,
)
from mien.export.glb import Packing
from mien.files import write_files
from mien.geometry.png import png_bytes
from mien.head import Extent
from mien.head.loading import head_file, load_head
from mien.jobs.progress import Progress, announcing_compilation, silent
from mien.render import Shading, render_frame
from mien.render.pictures import default_level


def run_pose(
    path: Path,
    weights: Mapping[str, float],
    output: Path,
    *,
    level: int | None,
    size: tuple[int, int],
    view: str,
    shading: Shading = "studio",
    extent: Extent | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """All of `mien pose`. Returns the paths of the files written."""
    suffix = checked_suffix(output, (".png", *MESH_SUFFIXES))
    check_export(output, force=force, inputs=[head_file(path)])
    if level is None and suffix == ".png":
        level = default_level(shading)
    extent = extent or ("bust" if suffix == ".png" else "head")
    with announcing_compilation(progress):
        frame = pose(load_head(path), weights, level, extent=extent)
        if suffix != ".png":
            return export_frame(frame, output, force=force)
        write_files({output: png_bytes(render_frame(frame, size, view, shading))}, force=force)
    return [output]


def run_export(
    path: Path,
    output: Path,
    *,
    level: int | None,
    dense: bool = False,
    light: bool = False,
    extent: Extent = "head",
    force: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """All of `mien export`. Returns the paths of the files written."""
    checked_suffix(output, MESH_SUFFIXES)
    check_export(output, level, Packing(dense, light), force=force, inputs=[head_file(path)])
    with announcing_compilation(progress):
        head = load_head(path)
        return export_head(
            head, output, level=level, dense=dense, light=light, extent=extent, force=force
        )

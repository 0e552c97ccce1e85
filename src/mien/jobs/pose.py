"""From a head.mien file to a picture or a mesh."""

from collections.abc import Mapping
from pathlib import Path

from mien.animation import pose
from mien.export.formats import check_export, export_frame, export_head, format_of
from mien.export.writers.glb import Packing
from mien.files import protecting_inputs, write_files
from mien.head import Extent
from mien.head.loading import head_file, load_head
from mien.jobs.progress import Progress, announcing_compilation, silent
from mien.render import Shading, render_frame
from mien.render.pictures import default_level


@protecting_inputs()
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
    kind = format_of(output, "picture", "frame")
    check_export(output, kind, force=force, inputs=[head_file(path)])
    if level is None and kind.picture:
        level = default_level(shading)
    extent = extent or ("bust" if kind.picture else "head")
    with announcing_compilation(progress):
        frame = pose(load_head(path), weights, level, extent=extent)
        if not kind.picture:
            return export_frame(frame, output, force=force)
        picture = render_frame(frame, size, view, shading)
        write_files({output: kind.writer("picture")(picture)}, force=force)
    return [output]


@protecting_inputs()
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
    kind = format_of(output, "rig", "frame")
    check_export(output, kind, level, Packing(dense, light), force=force, inputs=[head_file(path)])
    with announcing_compilation(progress):
        head = load_head(path)
        return export_head(
            head, output, level=level, dense=dense, light=light, extent=extent, force=force
        )

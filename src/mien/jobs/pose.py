"""From a head.mien file to a picture or a mesh."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from mien.animation import pose
from mien.export.formats import (
    Format,
    check_export,
    check_humanoid,
    check_mesh_options,
    check_triangles,
    format_of,
    write_frame,
)
from mien.export.model.level_of_detail import reduced_frame
from mien.export.output import Output
from mien.export.writers.glb import Packing
from mien.files import PathLike, protecting_inputs, write_files
from mien.head import Extent, Frame, Head, with_extent
from mien.head.loading import head_file, load_head
from mien.jobs.progress import Progress, announcing_compilation, silent
from mien.render import Shading, render_frame
from mien.render.pictures import default_level

THUMBNAIL_SIDE, LIGHT_THUMBNAIL_SIDE = 1024, 256  # VRM asks for a square, and prefers the first.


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
    triangles: int | None = None,
    quads: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """All of `mien pose`. Returns the paths of the files written."""
    kind = format_of(output, "picture", "frame")
    check_mesh_options(output, kind, quads=quads)
    check_triangles(output, kind, triangles, level, quads=quads)
    check_export(output, kind, force=force, inputs=[head_file(path)])
    if level is None and kind.picture:
        level = default_level(shading)
    extent = extent or ("bust" if kind.picture else "head")
    with announcing_compilation(progress):
        head = with_extent(load_head(path), extent)
        if triangles is not None:
            with kind.drafting(output, force=force) as drafts:
                _write_reduced(head, weights, triangles, kind, Output(output, drafts, Packing()))
            return drafts.paths
        frame = pose(head, weights, level)
        if not kind.picture:
            finest = _finest(head, weights, level, kind)
            return write_frame(frame, finest, output, quads=quads, force=force)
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
    extent: Extent | None = None,
    humanoid: bool = False,
    vrm_version: int | None = None,
    triangles: int | None = None,
    quads: bool = False,
    skeleton: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """All of `mien export`. Returns the paths of the files written."""
    kind = _export_format(
        output, level, light, extent, humanoid, vrm_version, triangles, quads, skeleton
    )
    check_export(output, kind, level, Packing(dense, light), force=force, inputs=[head_file(path)])
    with announcing_compilation(progress):
        return export_head(
            load_head(path),
            output,
            level=level,
            dense=dense,
            light=light,
            extent=extent,
            humanoid=humanoid,
            vrm_version=vrm_version,
            triangles=triangles,
            quads=quads,
            skeleton=skeleton,
            force=force,
        )


def export_head(
    head: Head,
    path: PathLike,
    *,
    level: int | None = None,
    dense: bool = False,
    light: bool = False,
    extent: Extent | None = None,
    humanoid: bool = False,
    vrm_version: int | None = None,
    triangles: int | None = None,
    quads: bool = False,
    skeleton: bool = False,
    force: bool = False,
) -> list[Path]:
    """Write the neutral head, and return the paths of the files written.

    Args:
        head: From `fit` or `load_head`.
        path: A .glb has the whole rig as morph targets, and a .vrm is an avatar with that rig. A
            .fbx, .usdz, .usda, .usdc or .usd has it as blend shapes, on the neck's joints. An
            .obj, .ply or .stl is as `export_frame` has it.
        level: How often the skin is subdivided. A rig defaults to once, and carries finer detail
            in a normal map; the others default to the finest level that has detail.
        dense: Whether a .glb or .vrm does without sparse accessors, on which some importers fail.
        light: Whether a .glb or .vrm is made small for the web: level 0, with smaller images.
        extent: `head`, or `bust` to have the body too, if there is one. The default is `head`,
            but a humanoid always has the bust.
        humanoid: Whether a .glb has a whole skeleton with Mixamo's bones, as a .vrm always does.
        vrm_version: For a .vrm: 1, the default, for VRM 1.0, or 0 for 0.x.
        triangles: The most triangles in all, from 3000, for a game. They have two materials.
        quads: Whether an OBJ, FBX or USD has the template's quads. The vertices do not change.
        skeleton: Whether a .glb has the neck's joints, as the other formats with a rig always do.
        force: Whether to replace existing files.

    Raises:
        InputError: The format or level is unknown, an option does not suit the format, the `usd`
            extra is missing, or a file exists or cannot be written.
    """
    path, packing = Path(path), Packing(dense, light)
    kind = _export_format(
        path, level, light, extent, humanoid, vrm_version, triangles, quads, skeleton
    )
    check_export(path, kind, level, packing, force=force)
    humanoid = humanoid or kind.avatar
    if extent is None:
        extent = "bust" if humanoid else "head"
    head = with_extent(head, extent)
    with kind.drafting(path, force=force) as drafts:
        output = Output(path, drafts, packing, level, humanoid=humanoid, vrm_version=vrm_version)
        output = replace(output, triangles=triangles, quads=quads, skeleton=skeleton)
        if kind.avatar:
            side = LIGHT_THUMBNAIL_SIDE if light else THUMBNAIL_SIDE
            output = replace(output, thumbnail=render_frame(pose(head), side))
        if kind.rig:
            kind.writer("rig")(head, output)
        elif triangles is not None:
            _write_reduced(head, {}, triangles, kind, output)
        else:
            output = replace(output, finest=_finest(head, {}, level, kind))
            kind.writer("frame")(pose(head, level=level), output)
    return drafts.paths


def _export_format(
    path: Path,
    level: int | None,
    light: bool,
    extent: Extent | None,
    humanoid: bool,
    vrm_version: int | None,
    triangles: int | None,
    quads: bool,
    skeleton: bool,
) -> Format:
    """The format that a path names. Raises InputError if an option does not suit it."""
    kind = format_of(path, "rig", "frame")
    check_mesh_options(path, kind, quads=quads, skeleton=skeleton)
    check_triangles(path, kind, triangles, level, light=light, quads=quads)
    check_humanoid(path, kind, extent, vrm_version, humanoid=humanoid)
    return kind


def _write_reduced(
    head: Head, weights: Mapping[str, float], triangles: int, kind: Format, output: Output
) -> None:
    frame, normal_maps = reduced_frame(head, weights, triangles)
    kind.writer("frame")(frame, replace(output, normal_maps=normal_maps))


def _finest(
    head: Head, weights: Mapping[str, float], level: int | None, kind: Format
) -> Frame | None:
    """The pose with all its detail, if the level lacks some and the format has a map for it."""
    lacking = level is not None and level < len(head.skin.detail)
    return pose(head, weights) if lacking and kind.maps else None

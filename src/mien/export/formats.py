"""The formats that mien writes. A new one takes a module and a row of `FORMATS`.

The command's help is made from the table, so this module loads nothing heavy, and a row names its
functions as `module:function`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from mien.errors import InputError
from mien.export.output import Output
from mien.files import Drafts, PathLike, check_outputs, drafting

if TYPE_CHECKING:
    from mien.export.writers.glb import Packing
    from mien.head import Extent, Frame, Head

Ability: TypeAlias = Literal["frame", "rig", "clip", "film", "picture", "mesh"]
FOLDER = ""


@dataclass(frozen=True)
class Format:
    """A format's suffixes, and a function for each thing that it can hold.

    Attributes:
        frame: `(frame, output)` writes a posed head.
        rig: `(head, output)` writes the neutral head with its shapes.
        clip: `(head, poses, output)` writes the channels at each time.
        film: `(pictures, output)` writes (H, W, 3) sRGB pictures.
        picture: `(pixels)` gives the bytes of one picture.
        mesh: `(vertices, triangles, colors)` gives the bytes of one mesh, coloured or not.
        outputs: `(path)` lists the files to check before any slow work, if not the path alone.
        packable: Whether it can be dense or light.
        even_sides: Whether a film's width and height must be even.
        most_fps: The highest rate at which a film plays properly.
    """

    suffixes: tuple[str, ...]
    frame: str = ""
    rig: str = ""
    clip: str = ""
    film: str = ""
    picture: str = ""
    mesh: str = ""
    outputs: str = ""
    packable: bool = False
    even_sides: bool = False
    most_fps: float = float("inf")

    def writer(self, ability: Ability) -> Callable[..., Any]:
        function: Callable[..., Any] = resolve_name(getattr(self, ability))
        return function

    def paths(self, path: Path) -> list[Path]:
        """The files that writing `path` could replace, as far as they are known beforehand."""
        return list(resolve_name(self.outputs)(path)) if self.outputs else [path]

    @contextmanager
    def drafting(self, path: Path, *, force: bool) -> Iterator[Drafts]:
        """As `files.drafting`, with other runs kept from the output from the start."""
        with drafting(path, force=force) as drafts:
            drafts.claim(self.paths(path)[0])
            yield drafts


FORMATS = (
    Format((".png",), picture="mien.geometry.image.png:png_bytes"),
    Format((".mp4", ".webm"), film="mien.export.media.video:write_film", even_sides=True),
    # Browsers show a frame of under two hundredths of a second for a tenth.
    Format((".gif",), film="mien.export.media.gif:write_film", most_fps=50),
    Format(
        (".glb",),
        frame="mien.export.writers.glb:write_frame",
        rig="mien.export.writers.glb:write_rig",
        clip="mien.export.writers.clip:write_glb_clip",
        mesh="mien.export.writers.colored_mesh:colored_glb",
        packable=True,
    ),
    Format(
        (".usdz", ".usda", ".usdc", ".usd"),
        frame="mien.export.writers.usd:write_frame",
        rig="mien.export.writers.usd:write_rig",
        clip="mien.export.writers.usd:write_clip",
        outputs="mien.export.writers.usd:usd_outputs",
    ),
    Format(
        (".fbx",),
        frame="mien.export.writers.fbx.scene:write_frame",
        rig="mien.export.writers.fbx.scene:write_rig",
        clip="mien.export.writers.fbx.scene:write_clip",
    ),
    Format((".csv",), clip="mien.export.media.arkit_csv:write_clip"),
    Format(
        (".obj",),
        frame="mien.export.writers.obj:write_frame",
        mesh="mien.export.writers.colored_mesh:colored_obj",
    ),
    Format(
        (".ply",),
        frame="mien.export.writers.ply:write_frame",
        mesh="mien.export.writers.ply:ply_bytes",
    ),
    Format(
        (".stl",),
        frame="mien.export.writers.stl:write_frame",
        mesh="mien.export.writers.stl:mesh_stl",
    ),
    Format(
        (FOLDER,),
        film="mien.export.media.stills:write_film",
        outputs="mien.export.media.stills:still_outputs",
    ),
)


def format_of(path: Path, *abilities: Ability) -> Format:
    """The format that a path names. Raises InputError unless it has one of the abilities."""
    able = _by_suffix(abilities)
    if (suffix := path.suffix.lower()) in able:
        return able[suffix]
    if FOLDER in able and path.is_dir():
        return able[FOLDER]
    advice = f"End its name in {suffix_choices(*abilities)}."
    raise InputError(f"Cannot tell which format to write {path} in. {advice}")


def suffix_choices(*abilities: Ability) -> str:
    """The suffixes of the formats that have one of the abilities, in words."""
    able = _by_suffix(abilities)
    *others, last = filter(None, able)
    folder = ", or name a folder, with no suffix, for PNGs" if FOLDER in able else ""
    return f"{', '.join(others)} or {last}{folder}" if others else last


def export_head(
    head: "Head",
    path: PathLike,
    *,
    level: int | None = None,
    dense: bool = False,
    light: bool = False,
    extent: "Extent" = "head",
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
    from mien.animation import pose
    from mien.export.writers.glb import Packing
    from mien.head import with_extent

    path, packing = Path(path), Packing(dense, light)
    kind = format_of(path, "rig", "frame")
    check_export(path, kind, level, packing, force=force)
    head = with_extent(head, extent)
    with kind.drafting(path, force=force) as drafts:
        output = Output(path, drafts, packing, level)
        if kind.rig:
            kind.writer("rig")(head, output)
        else:
            kind.writer("frame")(pose(head, level=level), output)
    return drafts.paths


def export_frame(frame: "Frame", path: PathLike, *, force: bool = False) -> list[Path]:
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
    from mien.export.writers.glb import STANDARD

    path = Path(path)
    kind = format_of(path, "frame")
    check_export(path, kind, force=force)
    with kind.drafting(path, force=force) as drafts:
        kind.writer("frame")(frame, Output(path, drafts, STANDARD))
    return drafts.paths


def check_export(
    path: Path,
    kind: Format,
    level: int | None = None,
    packing: "Packing | None" = None,
    *,
    force: bool,
    inputs: Iterable[Path] = (),
) -> None:
    """Refuse, before any slow work, a file that could not be written, or not with these options."""
    if packing and (packing.light or packing.dense):
        if not kind.packable:
            option = "`light`" if packing.light else "`dense`"
            raise InputError(f"{option} cannot be used for {path}. Leave it out, or write a .glb.")
        packing.level(level)
    check_outputs(kind.paths(path), force=force, inputs=inputs)


def _by_suffix(abilities: tuple[Ability, ...]) -> dict[str, Format]:
    able = (kind for kind in FORMATS if any(getattr(kind, ability) for ability in abilities))
    return {suffix: kind for kind in able for suffix in kind.suffixes}

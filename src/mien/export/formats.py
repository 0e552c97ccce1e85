"""The formats that mien writes. A new one takes a module and a row of `FORMATS`.

The command's help is made from the table, so this module loads nothing heavy, and a row names its
functions as `module:function`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from mien.errors import InputError
from mien.export.output import Output
from mien.files import Drafts, PathLike, check_outputs, drafting

if TYPE_CHECKING:
    from mien.export.writers.glb import Packing
    from mien.head import Extent, Frame

Ability: TypeAlias = Literal["frame", "rig", "clip", "film", "picture", "mesh"]
FOLDER = ""
LEAST_TRIANGLES = 3000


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
        quads: Whether it can hold quads.
        maps: Whether a frame's maps go beside it, with a normal map of any finer detail.
        humanoid: Whether its rig can have a whole humanoid skeleton.
        avatar: Whether it is a VRM, which always has that skeleton, and has a thumbnail.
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
    quads: bool = False
    maps: bool = False
    humanoid: bool = False
    avatar: bool = False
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
        humanoid=True,
    ),
    Format(
        (".vrm",),
        rig="mien.export.writers.vrm.avatar:write_rig",
        packable=True,
        humanoid=True,
        avatar=True,
    ),
    Format(
        (".usdz", ".usda", ".usdc", ".usd"),
        frame="mien.export.writers.usd:write_frame",
        rig="mien.export.writers.usd:write_rig",
        clip="mien.export.writers.usd:write_clip",
        outputs="mien.export.writers.usd:usd_outputs",
        quads=True,
    ),
    Format(
        (".fbx",),
        frame="mien.export.writers.fbx.scene:write_frame",
        rig="mien.export.writers.fbx.scene:write_rig",
        clip="mien.export.writers.fbx.scene:write_clip",
        outputs="mien.export.writers.fbx.scene:fbx_outputs",
        quads=True,
        maps=True,
    ),
    Format((".csv",), clip="mien.export.media.arkit_csv:write_clip"),
    Format(
        (".obj",),
        frame="mien.export.writers.obj:write_frame",
        mesh="mien.export.writers.colored_mesh:colored_obj",
        outputs="mien.export.writers.obj:obj_outputs",
        quads=True,
        maps=True,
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


def export_frame(
    frame: "Frame", path: PathLike, *, quads: bool = False, force: bool = False
) -> list[Path]:
    """Write a posed head in metres, and return the paths of the files written.

    Args:
        frame: From `pose`.
        path: A .glb, .fbx, .obj, .usdz, .usda, .usdc or .usd has every mesh with its material; all
            but .glb and .usdz have their images beside them. A .ply is the skin alone, and an .stl
            is all that is opaque.
        quads: Whether an OBJ, FBX or USD has the template's quads. The vertices do not change.
        force: Whether to replace existing files.

    Raises:
        InputError: The format is unknown or cannot hold quads, the `usd` extra is missing, or a
            file exists or cannot be written.
    """
    return write_frame(frame, None, Path(path), quads=quads, force=force)


def write_frame(
    frame: "Frame", finest: "Frame | None", path: Path, *, quads: bool, force: bool
) -> list[Path]:
    """As `export_frame`, with a normal map from `finest`, the same pose at a higher level."""
    from mien.export.writers.glb import STANDARD

    kind = format_of(path, "frame")
    check_mesh_options(path, kind, quads=quads)
    check_export(path, kind, force=force)
    with kind.drafting(path, force=force) as drafts:
        kind.writer("frame")(frame, Output(path, drafts, STANDARD, quads=quads, finest=finest))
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


def check_mesh_options(path: Path, kind: Format, *, quads: bool, skeleton: bool = False) -> None:
    """Refuse quads or joints in a format that cannot hold them."""
    if quads and not kind.quads:
        advice = "Leave it out, or write an .obj, .fbx or .usdz."
        raise InputError(f"`quads` cannot be used for {path}. {advice}")
    if skeleton and not kind.rig:
        raise InputError(f"`skeleton` cannot be used for {path}. Leave it out, or write a .glb.")


def check_triangles(
    path: Path, kind: Format, triangles: int | None, level: int | None, **others: bool
) -> None:
    """Refuse a budget that is too small, or does not suit the format or the `others` set."""
    if triangles is None:
        return
    if not (kind.rig or kind.maps):
        advice = "Leave it out, or write a .glb, .fbx, .usdz or .obj."
        raise InputError(f"`triangles` cannot be used for {path}. {advice}")
    if not isinstance(triangles, Integral) or triangles < LEAST_TRIANGLES:
        advice = f"Choose a whole number of {LEAST_TRIANGLES} or more."
        raise InputError(f"`triangles` is {triangles!r}. {advice}")
    for name, given in {"level": bool(level), **others}.items():
        if given:
            raise InputError(f"`triangles` cannot be used with `{name}`. Leave one option out.")


def check_humanoid(
    path: Path, kind: Format, extent: "Extent | None", vrm_version: int | None, *, humanoid: bool
) -> None:
    """Refuse the options of a humanoid that do not suit the format, or each other."""
    if humanoid and not kind.humanoid:
        raise InputError(f"`humanoid` cannot be used for {path}. Leave it out, or write a .glb.")
    if vrm_version is not None and not kind.avatar:
        raise InputError(f"`vrm_version` cannot be used for {path}. Leave it out, or write a .vrm.")
    if vrm_version not in (None, 0, 1):
        raise InputError(f"`vrm_version` is {vrm_version!r}. Choose 1 for VRM 1.0, or 0 for 0.x.")
    if (humanoid or kind.avatar) and extent not in (None, "bust"):
        raise InputError(f"{path} is a humanoid, which always has the bust. Leave `extent` out.")


def _by_suffix(abilities: tuple[Ability, ...]) -> dict[str, Format]:
    able = (kind for kind in FORMATS if any(getattr(kind, ability) for ability in abilities))
    return {suffix: kind for kind in able for suffix in kind.suffixes}

"""The arguments that commands share, and those that need parsing."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mien import choices
from mien.errors import InputError

PICTURE_SIDES = range(16, 4097)


def _share(value: float) -> float:
    """Typer's own range would let `nan` through."""
    if not 0 <= value <= 1:
        raise typer.BadParameter(f"It is {value:g}. Choose a number from 0 to 1.")
    return value


HeadPath = Annotated[
    Path, typer.Argument(metavar="HEAD", help="A head.mien file, or the folder that holds it.")
]
ScanPath = Annotated[
    Path,
    typer.Argument(
        metavar="SCAN",
        help="A mesh or point cloud in any unit and pose: OBJ, PLY, GLB, glTF, FBX, USD, USDZ, "
        "STL, 3MF, VRML, VTK, OFF, PCD, XYZ, Cyberware, or a zip of one.",
    ),
]
Texture = Annotated[Path | None, typer.Option(metavar="IMAGE", help="The scan's colour image.")]
Landmarks = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Three or more named points, if no face is found."),
]
Units = Annotated[
    choices.Units | None,
    typer.Option(help="The scan's unit.", show_default="from the head's size"),
]
Hair = Annotated[
    choices.Hair,
    typer.Option(help="Keep hair and shoulders as parts, follow hair with the skin, or go bald."),
]
TextureSize = Annotated[
    int, typer.Option(metavar="PIXELS", help="Side of the skin's texture, 64 to 8192.")
]
Delight = Annotated[
    float,
    typer.Option(
        metavar="AMOUNT",
        callback=_share,
        help="Take the scan's shading and highlights out of its colours, 0 to 1.",
    ),
]
View = Annotated[
    Literal["front", "three-quarter", "left", "right", "back"],
    typer.Option(help="The side of the head that a picture shows."),
]
Size = Annotated[str, typer.Option(metavar="PIXELS", help="A picture's side, or WIDTHxHEIGHT.")]
Shading = Annotated[
    Literal["studio", "flat", "gouraud", "wireframe"],
    typer.Option(help="How a picture is drawn. All but studio default to level 0."),
]
Wrinkles = Annotated[
    float,
    typer.Option(
        metavar="AMOUNT", min=0, max=10, help="Crease the skin with the expression; 1 is natural."
    ),
]
Dense = Annotated[
    bool, typer.Option("--dense", help="A .glb for importers that fail on sparse accessors.")
]
Light = Annotated[bool, typer.Option("--light", help="A small .glb for the web.")]
Triangles = Annotated[
    int | None, typer.Option(metavar="N", help="At most so many in all, from 3000, for a game.")
]
Quads = Annotated[bool, typer.Option("--quads", help="Quads in an OBJ, FBX or USD, for sculpting.")]
Extent = Annotated[
    Literal["head", "bust"] | None,
    typer.Option(
        help="The head alone, or with its shoulders.",
        show_default="bust in pictures, head in meshes",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def output_option(metavar: str, about: str, default: str | bool = True) -> Any:
    """`--output` or `-o`, where `default` says in words what is written without it.

    It refuses an empty name. The commands that have always taken one for `.` go on doing so.
    """
    return typer.Option(
        "--output", "-o", metavar=metavar, help=about, show_default=default, parser=_output_path
    )


def _output_path(text: str | Path) -> Path:
    """An empty name, as a script's unset variable leaves, would mean the current folder."""
    if text == "":
        raise typer.BadParameter("The name is empty. Give one, or . for the current folder.")
    return Path(text)


def parse_weights(settings: Iterable[str]) -> dict[str, float]:
    """`jawOpen=0.5` and the like, by name."""
    weights = {}
    for setting in settings:
        name, _, value = setting.rpartition("=")
        if name in weights:
            raise InputError(f"The channel {name} is given twice. Keep one value.")
        try:
            weights[name] = float(value.replace(",", ".") if name else "")
        except ValueError:
            advice = "Write CHANNEL=VALUE with no spaces, such as jawOpen=0.5."
            raise InputError(f"Cannot read {setting!r} as a channel's value. {advice}") from None
    return weights


def parse_size(text: str) -> tuple[int, int]:
    """Width and height from `512` or `1280x720`."""
    match = re.fullmatch(r"([0-9]{1,5})(?:[xX×]([0-9]{1,5}))?", text.strip())
    width, height = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if width not in PICTURE_SIDES or height not in PICTURE_SIDES:
        limits = f"{PICTURE_SIDES[0]} to {PICTURE_SIDES[-1]} pixels"
        raise InputError(f"Cannot use the size {text!r}. Write 512 or 1280x720, from {limits}.")
    return width, height

"""`mien edit`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import AsJson, Force, HeadPath, output_option
from mien.cli.messages import reporting
from mien.errors import InputError

COLOR = "'#4a6f8c', R,G,B from 0 to 255, or a name"


def edit(
    head: HeadPath,
    output: Annotated[
        Path, output_option("NEW_HEAD", "A .mien file, or a folder for head.mien and head.glb.")
    ],
    iris: Annotated[
        str | None, typer.Option(metavar="COLOUR", help=f"The irises' colour: {COLOR}.")
    ] = None,
    teeth: Annotated[str | None, typer.Option(metavar="COLOUR", help="The teeth's colour.")] = None,
    textures: Annotated[
        list[str] | None,
        typer.Option("--texture", metavar="PART=IMAGE", help="A repainted map, such as skin's."),
    ] = None,
    neutral: Annotated[
        Path | None, typer.Option(metavar="MESH", help="A sculpt of the face at rest.")
    ] = None,
    shapes: Annotated[
        list[str] | None,
        typer.Option("--shape", metavar="NAME=MESH", help="A sculpt of a shape, new or not."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Change a head's colours, or take in repainted maps and sculpts."""
    with reporting(as_json) as messages:
        maps = _named_files(textures or (), "PART=IMAGE, such as skin=skin.png")
        meshes = _named_files(shapes or (), "NAME=MESH, such as grin=grin.obj")
        from mien.jobs.editing.edit import run_edit

        outcome = run_edit(
            head,
            output,
            iris=iris,
            teeth=teeth,
            textures=maps,
            neutral=neutral,
            shapes=meshes,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)


def _named_files(settings: Iterable[str], form: str) -> dict[str, Path]:
    files = {}
    for setting in settings:
        name, _, path = setting.partition("=")
        if not name or not path:
            raise InputError(f"Cannot read {setting!r}. Write {form}.")
        if name in files:
            raise InputError(f"{name} is given twice. Keep one file for it.")
        files[name] = Path(path).expanduser()  # A shell leaves a ~ after = as it is.
    return files

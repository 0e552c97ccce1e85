"""`mien photos`."""

from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import AsJson, Force, TextureSize, output_option
from mien.cli.messages import reporting


def photos(
    front: Annotated[
        Path,
        typer.Argument(metavar="FRONT", help="A photograph from the front: JPEG, HEIC or PNG."),
    ],
    side: Annotated[Path, typer.Argument(metavar="SIDE", help="A photograph of either profile.")],
    output: Annotated[
        Path | None, output_option("DIR", "The folder to write.", "FRONT-head")
    ] = None,
    points: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Measured rows of name, front x and y, side x and y."),
    ] = None,
    texture_size: TextureSize = 2048,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a textured, rigged head from a front and a side photograph.

    Writes head.mien, head.glb, report.json and preview.png.
    """
    with reporting(as_json) as messages:
        from mien.jobs.photos import run_photos

        outcome = run_photos(
            front,
            side,
            output or Path(f"{front.stem}-head"),
            points=points,
            texture_size=texture_size,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)

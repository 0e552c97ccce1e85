"""`mien add-expression`."""

from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import (
    AsJson,
    Force,
    HeadPath,
    Landmarks,
    ScanPath,
    Texture,
    Units,
    output_option,
)
from mien.cli.messages import reporting


def add_expression(
    head: HeadPath,
    scan: ScanPath,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="The new channel's name.")],
    output: Annotated[
        Path, output_option("NEW_HEAD", "A .mien file, or a folder for head.mien and head.glb.")
    ],
    texture: Texture = None,
    landmarks: Landmarks = None,
    units: Units = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Add a channel from a second scan of the same person."""
    with reporting(as_json) as messages:
        from mien.jobs.add_expression import run_add_expression

        outcome = run_add_expression(
            head,
            scan,
            name,
            output,
            texture=texture,
            landmarks=landmarks,
            units=units,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)

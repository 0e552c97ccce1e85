"""`mien animate`."""

from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import AsJson, Force, HeadPath, Shading, Size, View, parse_size
from mien.cli.messages import reporting


def animate(
    head: HeadPath,
    performances: Annotated[
        list[Path],
        typer.Argument(
            metavar="PERFORMANCE...", help="Key poses, a capture file or speech. Several add up."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".mp4, .webm, .gif, .glb or .csv, or a folder for PNGs.",
        ),
    ],
    text: Annotated[
        str | None, typer.Option(metavar="WORDS", help="What is said in the sound file.")
    ] = None,
    rate: Annotated[
        float | None,
        typer.Option(metavar="HZ", help="Rows a second, in place of a capture file's own times."),
    ] = None,
    idle: Annotated[bool, typer.Option("--idle", help="Add blinks and small glances.")] = False,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="Chooses the moments of --idle.")
    ] = 0,
    mirror: Annotated[bool, typer.Option("--mirror", help="Exchange left and right.")] = False,
    start: Annotated[float, typer.Option(metavar="SECONDS", help="Where to begin.")] = 0.0,
    end: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Where to stop.", show_default="the end"),
    ] = None,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames a second, 1 to 240.")] = 30.0,
    size: Size = "512",
    view: View = "front",
    shading: Shading = "studio",
    level: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Subdivisions, 0 to 4.", show_default="1 for .glb, or all the detail"
        ),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a head perform, in a film or a clip for an engine."""
    with reporting(as_json) as messages:
        sides = parse_size(size)
        from mien.jobs.animate import Direction, Shot, run_animate

        outcome = run_animate(
            head,
            performances,
            output,
            Direction(text, rate, idle, seed, mirror),
            Shot(start, end, fps, sides, view, shading, level),
            force=force,
            progress=messages.progress,
            count=messages.count,
        )
        messages.wrote(outcome.files, outcome.report)

"""`mien capture`."""

from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import AsJson, Force, output_option
from mien.cli.messages import reporting
from mien.errors import InputError


def capture(
    video: Annotated[
        Path,
        typer.Argument(
            metavar="VIDEO", help="A video of a face; camera:0 for a camera; or - for a pipe."
        ),
    ],
    output: Annotated[Path, output_option("FILE", "A .csv, or - for JSON lines as they come.")],
    mirror: Annotated[
        bool, typer.Option("--mirror", help="The video is a mirror image, as some selfies are.")
    ] = False,
    real_time: Annotated[
        bool, typer.Option("--real-time", help="Read a file no faster than it plays.")
    ] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Capture a performance from a video of a face, for `mien animate`."""
    with reporting(as_json) as messages:
        if output == Path("-"):
            if as_json:
                raise InputError("--json and -o - both need standard output. Leave one out.")
            from mien.jobs.capture.live import run_live_capture

            def progress(stage: str) -> None:
                messages.progress(stage)
                messages.quieten()  # A spinner would take standard output over.

            outcome = run_live_capture(video, mirror=mirror, real_time=real_time, progress=progress)
        else:
            from mien.jobs.capture.take import run_capture

            outcome = run_capture(
                video,
                output,
                mirror=mirror,
                real_time=real_time,
                force=force,
                progress=messages.progress,
                count=messages.count,
            )
        messages.wrote(outcome.files, outcome.report)

"""`mien mask`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from mien.cli.arguments import AsJson, Force, Landmarks, ScanPath, Texture, Units, output_option
from mien.cli.messages import reporting
from mien.errors import InputError


def mask(
    scan: ScanPath,
    output: Annotated[
        Path | None, output_option("DIR", "The folder to write.", "SCAN-mask")
    ] = None,
    grid: Annotated[
        str, typer.Option(metavar="ROWSxCOLUMNS", help="Control points down and across, 6 to 64.")
    ] = "13x16",
    refine: Annotated[
        bool, typer.Option("--refine", help="Add finer patches, most at the eyes and mouth.")
    ] = False,
    texture: Texture = None,
    landmarks: Landmarks = None,
    units: Units = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Fit a smooth B-spline face, for CAD, to a scan.

    Writes mask.json, mask.igs, mask.glb, expressions.png and report.json.
    """
    with reporting(as_json) as messages:
        sides = _parse_grid(grid)
        from mien.jobs.mask import run_mask

        outcome = run_mask(
            scan,
            output or Path(f"{scan.stem}-mask"),
            texture=texture,
            landmarks=landmarks,
            units=units,
            grid=sides,
            refine=refine,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)


def _parse_grid(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×,]\s*([0-9]{1,9})\s*", text):
        return int(match[1]), int(match[2])
    raise InputError(f"Cannot read {text!r} as a grid. Write rows by columns, such as 13x16.")

"""`mien loft`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mien.cli.arguments import AsJson, Force, Texture, output_option
from mien.cli.messages import reporting
from mien.export.formats import suffix_choices


def loft(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SCAN_OR_CONTOURS", help="Any scan, or a CSV of contour, x, y and z."
        ),
    ],
    output: Annotated[Path, output_option("FILE", f"{suffix_choices('mesh')}.")],
    every: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Keep one contour in N.", show_default="10 for a scan, 1 for a CSV"
        ),
    ] = None,
    slopes: Annotated[
        Literal["averaged", "one-sided", "null"],
        typer.Option(help="The slopes at the kept contours."),
    ] = "averaged",
    n: Annotated[
        float | None,
        typer.Option(
            "--n",
            metavar="NUMBER",
            help="The blend's parameter, above -1.",
            show_default="fitted by least squares",
        ),
    ] = None,
    axis: Annotated[
        Literal["head", "own", "x", "y", "z"] | None,
        typer.Option(help="Cut a scan across this axis.", show_default="a head's, if one is seen"),
    ] = None,
    closed: Annotated[
        bool | None,
        typer.Option(
            "--closed/--open", help="Whether a CSV's contours close.", show_default="as they look"
        ),
    ] = None,
    texture: Texture = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a surface from a few contours, and compare it with linear and spline lofts."""
    with reporting(as_json) as messages:
        from mien.jobs.loft import run_loft

        outcome = run_loft(
            source,
            output,
            every=every,
            slopes=slopes,
            n=n,
            axis=axis,
            closed=closed,
            texture=texture,
            force=force,
            progress=messages.progress,
        )
        messages.wrote(outcome.files, outcome.report)
        if not as_json:
            print("\n".join(_summary(outcome.report)))


def _summary(report: Mapping[str, Any]) -> list[str]:
    kind = "closed" if report["closed"] else "open"
    kind = f"{kind} " if report["axis"] == "contours" else ""
    kept = f"Kept {report['contours_kept']} of {report['contours']} {kind}contours."
    if not (errors := report["errors"]):
        return [f"{kept} They are too few to measure an error."]
    unit = "mm" if report["unit"] == "mm" else "the input's unit"
    where = "at the others" if report["every"] > 1 else "if every other one is left out"
    titles = {"face_rms": "face RMS", "rms": "RMS", "median": "median"}
    titles = {key: title for key, title in titles.items() if errors[0][key] is not None}
    table = [["", *titles.values(), "data kept"]] + [
        [row["method"], *(f"{row[key]:#.3g}" for key in titles), f"{row['data_kept']:.1%}"]
        for row in errors
    ]
    lines = [f"{name:<28}" + "".join(f"{cell:>11}" for cell in cells) for name, *cells in table]
    return [f"{kept} Error {where}, in {unit}:", *lines]

"""`mien batch`."""

import math
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.arguments import AsJson, Delight, Hair, Units
from mien.cli.messages import Messages, reporting
from mien.errors import InputError
from mien.spelling import spelling

if TYPE_CHECKING:
    from mien.batch.tasks import Pool

SOME_FAILED = 4
LONGEST_TIMEOUT = 1_000_000


def batch(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Scans, in any depth of subfolders.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="The folder to write.",
            show_default="FOLDER-heads",
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILES",
            help="Outputs to write, such as fitted.ply,report.json.",
            show_default="all five",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=1024, help="Scans to fit at once.", show_default="one a core"
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give up a scan that takes longer.")
    ] = 600,
    units: Units = None,
    hair: Hair = "keep",
    texture_size: Annotated[
        int, typer.Option(metavar="PIXELS", min=64, max=8192, help="Side of the skin's texture.")
    ] = 2048,
    delight: Delight = 0.0,
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace files that no batch wrote, or that were edited."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Fit every scan in a folder, here or on a cluster.

    Writes each scan's files, summary.csv, landmarks.csv and index.html. A second run skips what
    is finished. Exits with 4 if any scan failed.
    """
    with reporting(as_json) as messages, spelling({"landmarks": "SCAN.landmarks.csv"}):
        from mien.batch.run import run_batch
        from mien.batch.tasks import Recipe

        recipe = Recipe(_outputs(only), units, hair, texture_size, delight)
        if math.isnan(timeout) or timeout <= 0:
            raise InputError(f"--timeout is {timeout:g}. Give the seconds that one scan may take.")
        with _pool(workers, scheduler, messages) as pool:
            outcome = run_batch(
                folder,
                output or Path(f"{folder.absolute().name.strip('.') or 'batch'}-heads"),
                recipe,
                pool,
                timeout=min(timeout, LONGEST_TIMEOUT),
                force=force,
                progress=messages.progress,
            )
        report = outcome.report
        messages.progress(", ".join(f"{n:,} {status}" for status, n in report["statuses"].items()))
        if failed := len(report["failures"]):
            messages.warn(f"{failed:,} of {report['scans']:,} failed. summary.csv says why.")
        messages.wrote(outcome.files, report)
    if failed:
        raise typer.Exit(SOME_FAILED)


def _outputs(only: list[str] | None) -> tuple[str, ...]:
    from mien.batch.tasks import OUTPUTS

    names = [name.strip().lower() for each in only or OUTPUTS for name in each.split(",")]
    for name in names:
        if name not in OUTPUTS:
            raise InputError(f"There is no output {name!r}. Choose from {', '.join(OUTPUTS)}.")
    return tuple(name for name in OUTPUTS if name in names)


def _pool(
    workers: int | None, scheduler: str | None, messages: Messages
) -> "AbstractContextManager[Pool]":
    from mien.batch.workers.cluster import cluster_pool
    from mien.batch.workers.local import default_workers, run_locally

    if scheduler is None:
        count = workers or default_workers()
        return nullcontext(partial(run_locally, count=count, progress=messages.progress))
    if workers:
        raise InputError("A cluster brings its own workers. Leave out --workers or --scheduler.")
    return cluster_pool(scheduler, messages.progress)

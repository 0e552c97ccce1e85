"""`mien batch` on two workers against one, and on ten times the scans.

    python benchmarks/batch.py [--scans 20] [--crowd 10000] [--only fitted.ply,report.json]

Each figure is of a whole process, after one run that fills the caches. Memory is the peak of the
largest process. The crowd's scans are tiny and are not fitted, which leaves the batch's own work:
finding, stamping, moving, the journal, the tables and the page. It does not wait for the disk.
"""

import argparse
import os
import shutil
import struct
import sys
import tempfile
from pathlib import Path

from measuring import Cost, measure, row

POINTS, TARGET = 100_000, 1.7
TINY_SCAN = (
    b"ply\nformat binary_little_endian 1.0\nelement vertex 4\n"
    b"property float x\nproperty float y\nproperty float z\nend_header\n"
) + struct.pack("<12f", 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1)
HERE = Path(__file__).parent


def fit_all(scan: Path, count: int, workers: int, only: str) -> Cost:
    with tempfile.TemporaryDirectory() as temporary:
        (scans := Path(temporary, "scans")).mkdir()
        for number in range(count):
            shutil.copy(scan, scans / f"{number}.ply")
        options = ("-o", Path(temporary, "heads"), "--workers", workers, "--only", only)
        return measure("-m", "mien", "batch", scans, *options)


def keep_books(folder: Path, count: int) -> tuple[Cost, Cost]:
    """A first run, and a second that finds all finished."""
    (folder / "scans").mkdir(parents=True)
    for number in range(count):
        (folder / f"scans/{number}.ply").write_bytes(TINY_SCAN)
    return measure(__file__, "--books", folder), measure(__file__, "--books", folder)


def run_without_fitting(folder: Path) -> None:
    from mien.batch.run import run_batch
    from mien.batch.tasks import Recipe
    from mien.batch.workers.attempt import attempt

    os.fsync = lambda _: None
    recipe = Recipe(("fitted.ply",), job="__main__:no_fit")
    outcome = run_batch(
        folder / "scans", folder / "heads", recipe, lambda tasks: ((t, attempt(t)) for t in tasks)
    )
    if outcome.report["failures"]:
        sys.exit(str(outcome.report["failures"][0]))


def no_fit(scan, landmarks, recipe):
    from mien.batch.tasks import THUMBNAIL, Findings, Products, Status

    cells = ",".join(["-12.3456789012"] * 204)
    findings = Findings(Status.OK, "", (), "mm", 0.1, 0.5, 1.0, None, cells)
    return Products(findings, dict.fromkeys((*recipe.outputs, THUMBNAIL), b"content"))


def growth(large: Cost, small: Cost) -> str:
    times, memory = large.seconds / small.seconds, large.gigabytes / small.gigabytes
    return f"{times:.1f} times the time, {memory:.2f} times the memory"


def fits(folder: Path, count: int, only: str) -> None:
    scan, few = folder / "scan.ply", max(count // 10, 1)
    measure(HERE / "simulated_scan.py", POINTS, folder, "color")
    fit_all(scan, 1, 1, only)
    print(f"Scans of {POINTS:,} points to {only}, each worker on one thread")
    row(f"{count} scans, one worker", one := fit_all(scan, count, 1, only))
    two = fit_all(scan, count, 2, only)
    ratio = f"{one.seconds / two.seconds:.2f} times as fast (target {TARGET})"
    ratio += f", {two.cpu_seconds / two.seconds:.2f} cores busy"
    ratio += f", {two.cpu_seconds / one.cpu_seconds:.2f} times the CPU time"
    row(f"{count} scans, two workers", two, ratio)
    small = fit_all(scan, few, 1, only)
    row(f"{few} of them, one worker", small, f"{count} take {growth(one, small)}")


def books(folder: Path, count: int) -> None:
    print("The batch's own work, with no fitting")
    small, large = keep_books(folder / "small", count // 10), keep_books(folder / "large", count)
    for run, few, many in zip(("first", "second"), small, large, strict=True):
        row(f"{count // 10:,} scans, {run} run", few)
        row(f"{count:,} scans, {run} run", many, growth(many, few))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scans", type=int, default=20)
    parser.add_argument("--crowd", type=int, default=10_000)
    parser.add_argument("--only", default="fitted.ply,report.json")
    parser.add_argument("--books", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.books:
        run_without_fitting(arguments.books)
    else:
        with tempfile.TemporaryDirectory() as temporary:
            fits(Path(temporary), arguments.scans, arguments.only)
            books(Path(temporary), arguments.crowd)

"""Simulate a scan, fit it like any other file, and film the head."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from mien.files import check_outputs, write_files
from mien.jobs.animate import Direction, Shot, run_animate
from mien.jobs.fit import OUTPUTS, run_fit
from mien.jobs.progress import Count, Outcome, Progress, announcing_compilation, silent
from mien.jobs.simulate import invent_person, scan_person
from mien.scan import Scan

SEED = 10
HAIR = 0.016  # Metres.
POINTS = 500_000
PERFORMANCE = Path(__file__).parents[1] / "performance" / "examples" / "hello.toml"
SHOT = Shot(fps=24)

HEADER = """ply
format binary_little_endian 1.0
comment A scan simulated by mien, in millimetres. It shows no real person.
element vertex {count}
property float x
property float y
property float z
{colors}end_header
"""
COLORS = "property uchar red\nproperty uchar green\nproperty uchar blue\n"


def run_demo(
    folder: Path,
    *,
    force: bool = False,
    progress: Progress | None = None,
    count: Count | None = None,
) -> Outcome:
    """All of `mien demo`: scan.ply, the five outputs of `mien fit` for it, and hello.mp4."""
    progress = cache(progress or silent)  # The simulation and the fit may both say they compile.
    path, film = folder / "scan.ply", folder / "hello.mp4"
    check_outputs([path, film, *(folder / name for name in OUTPUTS)], force=force)
    with announcing_compilation(progress):
        progress("Simulating a scan of a made-up person")
        scan = demo_scan()
    write_files({path: cloud_ply(scan)}, force=force)
    outcome = run_fit(path, folder, force=force, progress=progress)
    progress("Filming the head")
    run_animate(folder, [PERFORMANCE], film, Direction(), SHOT, force=force, count=count)
    return replace(outcome, files=[path, *outcome.files, film])


def demo_scan() -> Scan:
    """Points of a made-up person with short hair and a shirt."""
    return scan_person(invent_person(SEED, hair=HAIR, shoulders=True), SEED, points=POINTS).scan


def cloud_ply(scan: Scan) -> bytes:
    """A simulated scan's points and colours as binary PLY."""
    columns = [scan.points.astype("<f4").view(np.uint8)]
    if scan.colors is not None:
        columns.append(scan.colors)
    header = HEADER.format(count=len(scan.points), colors="" if scan.colors is None else COLORS)
    return header.encode() + np.hstack(columns).tobytes()

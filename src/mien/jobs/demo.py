"""Simulate a scan, and fit it like any other file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.files import check_outputs, write_files
from mien.jobs.fit import OUTPUTS, Outcome, run_fit
from mien.jobs.progress import Progress, announcing_compilation, silent
from mien.jobs.simulate import invent_person, scan_person
from mien.scan import Scan

SEED = 10
HAIR = 0.007  # Metres.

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


def run_demo(folder: Path, *, force: bool = False, progress: Progress | None = None) -> Outcome:
    """All of `mien demo`: scan.ply, and the five outputs of `mien fit` for it."""
    progress, path = progress or silent, folder / "scan.ply"
    check_outputs([path, *(folder / name for name in OUTPUTS)], force=force)
    with announcing_compilation(progress):
        progress("Simulating a scan of a made-up person")
        scan = scan_person(invent_person(SEED, hair=HAIR), SEED).scan
    write_files({path: cloud_ply(scan)}, force=force)
    outcome = run_fit(path, folder, force=force, progress=progress)
    return replace(outcome, files=[path, *outcome.files])


def cloud_ply(scan: Scan) -> bytes:
    """A simulated scan's points and colours as binary PLY."""
    columns = [scan.points.astype("<f4").view(np.uint8)]
    if scan.colors is not None:
        columns.append(scan.colors)
    header = HEADER.format(count=len(scan.points), colors="" if scan.colors is None else COLORS)
    return header.encode() + np.hstack(columns).tobytes()

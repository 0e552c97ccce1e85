"""Wall time and peak memory of `mien fit`, beside trimesh's non-rigid ICP.

    python benchmarks/fit.py [SCAN]

Each figure is of a whole process, after one run that fills the caches. With no SCAN, a simulated
person is scanned with 300,000 points and with 3 million.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

POINTS, MANY_POINTS = 300_000, 3_000_000
HERE = Path(__file__).parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float


def measure(*arguments: object) -> Cost:
    """Run Python. A child's peak counts its parent's, so this script imports nothing large."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss * unit / 1e9)


def fit(scan: Path, folder: Path) -> Cost:
    return measure("-m", "mien", "fit", scan, "-o", folder, "--force")


def simulate(points: int, folder: Path) -> Path:
    path = folder / f"{points}.ply"
    measure(HERE / "simulated_scan.py", points, path)
    return path


def show(title: str, cost: Cost, note: str) -> None:
    print(f"{title:28}{cost.seconds:7.1f} s{cost.gigabytes:7.2f} GB   {note}", flush=True)


def compare(given: Path | None, folder: Path) -> None:
    scan = given or simulate(POINTS, folder)
    fit(scan, folder)
    usual = fit(scan, folder)
    rival = measure(HERE / "amberg.py", scan, folder)
    distances = json.loads((folder / "distances.json").read_text())
    show("mien fit", usual, f"{distances['mien']:.3f} mm from the scan's face")
    show(
        "nricp_amberg, given the pose",
        rival,
        f"{distances['amberg']:.3f} mm, with no rig or texture",
    )
    if given is None:
        large = fit(simulate(MANY_POINTS, folder), folder)
        show("mien fit, 3 million points", large, f"{large.seconds / usual.seconds:.2f}× the time")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scan", nargs="?", type=Path, help="in place of the simulated one")
    with tempfile.TemporaryDirectory() as scratch:
        compare(parser.parse_args().scan, Path(scratch))

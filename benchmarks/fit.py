"""Time and peak memory of a fit, beside trimesh's non-rigid ICP, as the scan grows, and with hair.

    python benchmarks/fit.py [CASE]

CASE is a folder with scan.ply and truth.npz, as simulated_scan.py writes one. By default it is a
simulated person, scanned with 300,000 points and no colour.
"""

import argparse
import tempfile
from pathlib import Path

from measuring import in_turn, measure, row

POINTS, RUNS = 300_000, 3
HERE = Path(__file__).parent


def simulated(folder: Path, points: int, *options: str) -> Path:
    measure(HERE / "simulated_scan.py", points, folder, *options)
    return folder


def fit(case: Path, folder: Path) -> tuple[object, ...]:
    return ("-m", "mien", "fit", case / "scan.ply", "-o", folder / "out", "--force")


def compare(case: Path, folder: Path) -> None:
    measure(*fit(case, folder))  # Fills the caches.
    registrations = ((HERE / "registration.py", by, case) for by in ("mien", "amberg"))
    ours, peer, warm = in_turn(RUNS, *registrations, fit(case, folder))
    print("From points in memory to a fitted control mesh")
    row("nricp_amberg, given 11 landmarks", peer, f"{peer.facts['mm']:.2f} mm from the true face")
    faster = f"{peer.seconds / ours.seconds:.1f} times faster"
    row("mien, given none", ours, f"{ours.facts['mm']:.2f} mm; {faster} (goal: 5)")
    print("Whole processes")
    row("mien fit", warm, f"{warm.seconds / peer.seconds:.2f} of nricp_amberg's time (goal: 0.7)")
    cold = measure(*fit(case, folder), NUMBA_CACHE_DIR=folder / "no kernels yet")
    said = "says why" if "Compiling" in cold.log else "DOES NOT say why"
    row("the first mien fit", cold, f"{cold.seconds - warm.seconds:.1f} s more (goal: 20); {said}")
    row("mien --help", *in_turn(5, ("-m", "mien", "--help")), "(goal: 0.3 s)")


def show_growth(folder: Path) -> None:
    print("mien fit of a coloured scan, at 10 times the points")
    cases = (simulated(folder / str(count), count, "color") for count in (POINTS, 10 * POINTS))
    usual, grown = in_turn(RUNS, *(fit(case, folder) for case in cases))
    row(f"{POINTS:,} points", usual)
    row(f"{10 * POINTS:,} points", grown, f"{grown.seconds / usual.seconds:.2f} times the time")


def show_hair(folder: Path) -> None:
    print("mien fit of a whole body with hair, as a mesh with an 8K texture")
    measure(HERE / "whole_body.py", scan := folder / "body.obj")
    command = ("-m", "mien", "fit", scan, "-o", folder / "out", "--force", "--hair")
    measure(*command, "keep")  # Fills the caches.
    follow, keep = in_turn(RUNS, (*command, "follow"), (*command, "keep"))
    row("--hair follow", follow)
    row("--hair keep", keep, f"{keep.seconds / follow.seconds:.2f} times (goals: 1.3, and 1.2 GB)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", nargs="?", type=Path, help="in place of the simulated one")
    given = parser.parse_args().case
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        compare(given or simulated(scratch / "case", POINTS), scratch)
        show_growth(scratch)
        show_hair(scratch)

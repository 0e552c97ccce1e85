"""Frames a second and peak memory of `mien animate`, and the same at ten times the length.

    python benchmarks/film.py [HEAD]

The film is a textured 512×512 MP4 of a head that talks, turns and blinks. Each figure is of a
whole process, with its start-up, after one run that fills the caches. With no HEAD, the demo's
head is fitted first.
"""

import argparse
import math
import tempfile
from pathlib import Path

from measuring import Cost, measure, row

SECONDS, FPS = 5, 30


def write_take(path: Path, seconds: int) -> None:
    """Curves on which no two frames are alike."""
    paces = {"jawOpen": (0.2, 9), "AU12": (0.3, 2), "AU1": (0.4, 3), "head.yaw": (10, 1)}
    rows = [",".join(["time", *paces])]
    for time in (frame / FPS for frame in range(seconds * FPS + 1)):
        values = [reach * (1 - math.cos(pace * time)) for reach, pace in paces.values()]
        rows.append(",".join(f"{value:.5f}" for value in (time, *values)))
    path.write_text("\n".join(rows))


def film(head: Path, seconds: int, folder: Path) -> Cost:
    write_take(take := folder / "take.csv", seconds)
    options = ("--idle", "--size", 512, "--fps", FPS, "--force")
    return measure("-m", "mien", "animate", head, take, "-o", folder / "film.mp4", *options)


def compare(head: Path | None, folder: Path) -> None:
    if head is None:
        measure("-m", "mien", "demo", "-o", head := folder / "demo")
    film(head, 1, folder)
    print("mien animate to a 512×512 MP4, at 10 times the length")
    for seconds in (SECONDS, 10 * SECONDS):
        cost, frames = film(head, seconds, folder), seconds * FPS
        rate, work = frames / cost.seconds, 1000 * cost.cpu_seconds / frames
        row(f"{frames:,} frames", cost, f"{rate:.1f} a second, {work:.0f} ms of CPU each")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", nargs="?", type=Path, help="in place of the demo's")
    with tempfile.TemporaryDirectory() as scratch:
        compare(parser.parse_args().head, Path(scratch))

"""Time the spring mesh and the local updates on a head.

python benchmarks/muscles.py [HEAD]

Times are medians of this process's CPU time, so other work on the machine counts for little.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import mien
from mien.animation.muscles.tissue import STEP
from mien.animation.posture import Physics, posture_at_rest
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.local_updates import Surface
from mien.jobs.playback import play
from mien.jobs.simulate import invent_person

LEVEL = 2
REPEATS = 200
MOST_MILLISECONDS = 16
LEAST_GAIN = 4


def milliseconds(work: Callable[[int], object]) -> float:
    times = []
    for index in range(REPEATS):
        start = time.process_time()
        work(index)
        times.append(time.process_time() - start)
    return 1000 * float(np.median(times))


def acting(seconds: float) -> dict[str, float]:
    """A pose that keeps muscles, jaw, lids and neck all in motion."""
    wave = (1 + np.sin(6 * seconds)) / 2
    names = ("muscle.zygomaticus_major", "muscle.frontalis_inner", "muscle.orbicularis_oculi")
    return dict.fromkeys(names, wave) | {"jawOpen": 0.5 * (1 - wave), "head.yaw": 20 * wave}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("head", type=Path, nargs="?", help="by default, a simulated person")
    path = parser.parse_args().head
    head = mien.load_head(path) if path else invent_person(3).head
    levels = build_levels(head.skin.triangles, LEVEL)
    # A simulated person has no detail, and must not be spared the work of adding it.
    detail = head.skin.detail or tuple(np.zeros(level.refine.shape[0]) for level in levels)
    head = replace(head, skin=replace(head.skin, detail=detail))
    physics, surface = Physics(head), Surface(levels, detail, patience=0)
    both = milliseconds(lambda i: surface.at(physics.posture(i * STEP, acting(i * STEP)).control))
    instants = play(head, ((i / 30, acting(i / 30)) for i in count()), LEVEL, physics=True)
    whole = milliseconds(lambda _: next(instants).frame)
    brows = [posture_at_rest(head, {"browOuterUpLeft": w}).control for w in (0.5, 1.0)]
    full = milliseconds(lambda i: displaced(brows[i % 2], levels, detail))
    local = milliseconds(lambda i: surface.at(brows[i % 2]))
    # One more vertex joins in now and then, so that no support can be used again.
    starts = [brows[i % 2].copy() for i in range(4)]
    starts[2][0] = starts[3][0] = brows[0][0] + 1e-4
    traced = milliseconds(lambda i: surface.at(starts[i % 4]))
    moved = (brows[0] != brows[1]).any(axis=1)
    print(
        f"Shapes, a physics step and a level 2 update: {both:.1f} ms (at most {MOST_MILLISECONDS})"
    )
    print(f"A whole Frame at 30 a second, with physics: {whole:.1f} ms")
    print(f"A full update: {full:.2f} ms")
    print(f"One brow, {moved.sum()} of {len(moved)} control vertices: {local:.2f} ms")
    print(f"Gain: {full / local:.1f} times (at least {LEAST_GAIN})")
    print(f"The first frame of a move: {traced:.2f} ms, a gain of {full / traced:.1f} times")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

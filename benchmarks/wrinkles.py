"""The CPU time of a frame with every wrinkle on, against the same frame with none.

    python benchmarks/wrinkles.py HEAD

A frame is posed and drawn. The two kinds take turns, and each figure is a median.
"""

import argparse
import math
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import mien
from mien.animation.posing import Poser
from mien.performance.patterns import WRINKLES

FRAMES, FPS = 40, 30
EFFECTS = ({}, dict.fromkeys(WRINKLES, 1.0))


def milliseconds(poser: Poser, effects: dict[str, float], seconds: float, size: int) -> float:
    channels = {"happiness": 0.6 + 0.3 * math.sin(3 * seconds), "AU1": 0.6, "head.yaw": 9 * seconds}
    start = time.process_time()
    mien.render_frame(poser.frame(channels | effects, seconds), size)
    return 1000 * (time.process_time() - start)


def compare(head: mien.Head) -> None:
    posers = [(Poser(head), effects) for effects in EFFECTS]
    for size in (512, 1024):
        costs = [[milliseconds(*each, k / FPS, size) for each in posers] for k in range(FRAMES)]
        off, on = np.median(costs, axis=0)
        print(f"{size:5} pixels{off:6.0f} ms without{on:6.0f} ms with{on / off:6.2f} times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", type=Path)
    with threadpool_limits(1):
        compare(mien.load_head(parser.parse_args().head))

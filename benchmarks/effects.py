"""What wrinkles and tears add to the time that a frame takes to pose and draw.

    python benchmarks/effects.py HEAD

The head talks and turns at 512×512. The films take turns frame by frame, so that a busy machine
slows all alike, and each figure is the median of the processor time of its frames.
"""

import argparse
import math
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import median

from threadpoolctl import threadpool_limits

from mien.head import load_head
from mien.jobs.playback import play
from mien.performance.patterns import WRINKLES
from mien.render import Camera, render_frame

SECONDS, FPS = 6, 10
CREASED = {name: 1.0 for name in WRINKLES if not name.endswith((".left", ".right"))}
EFFECTS = {"none": {}, "wrinkles": CREASED, "tears": {"tears": 1}, "both": CREASED | {"tears": 1}}


def take(effects: Mapping[str, float]) -> Iterator[tuple[float, dict[str, float]]]:
    paces = {"jawOpen": (0.2, 9), "AU12": (0.3, 2), "AU1": (0.4, 3), "head.yaw": (10, 1)}
    for now in (frame / FPS for frame in range(SECONDS * FPS)):
        face = {name: reach * (1 - math.cos(pace * now)) for name, (reach, pace) in paces.items()}
        yield now, {**face, **effects}


def compare(path: Path) -> None:
    head = load_head(path)
    camera = Camera.framing(head.skin.vertices)
    costs: dict[str, list[float]] = {name: [] for name in EFFECTS}
    for instants in zip(*(play(head, take(effects)) for effects in EFFECTS.values()), strict=True):
        for name, instant in zip(EFFECTS, instants, strict=True):
            start = time.process_time()
            render_frame(instant.frame, 512, camera)
            costs[name].append(time.process_time() - start)
    for name, seconds in costs.items():
        ratio = median(seconds) / median(costs["none"])
        print(f"{name:9}{1000 * median(seconds):6.1f} ms{ratio:6.2f} times", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", type=Path)
    with threadpool_limits(1):
        compare(parser.parse_args().head)

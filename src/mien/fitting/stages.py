"""Announce the stages of a fit, and time them."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

TITLES = {
    "find": "Finding the face",
    "shape": "Fitting shape and expression",
    "local": "Fitting ears, nose and mouth",
    "global": "Fitting the whole head",
    "detail": "Adding detail",
    "rig": "Rigging",
    "texture": "Painting the skin",
    "phase": "Fitting the expression",
    "verdict": "Judging the fit",
}


class Stages:
    """`with stages("rig"):` announces that stage and adds its time to `seconds`."""

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self._progress = progress
        self.seconds: defaultdict[str, float] = defaultdict(float)

    @contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        if self._progress is not None:
            self._progress(TITLES[name])
        start = time.perf_counter()
        yield
        self.seconds[name] += time.perf_counter() - start

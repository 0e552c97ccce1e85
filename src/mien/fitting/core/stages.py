"""Announce the stages of a fit, and time them."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mien.compute.threads import Result, ahead

TITLES = {
    "find": "Finding the face",
    "shape": "Fitting shape and expression",
    "local": "Fitting ears, nose and mouth",
    "global": "Fitting the whole head",
    "detail": "Adding detail",
    "rig": "Rigging",
    "parts": "Cutting out the hair and body",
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
        self._announce(name)
        with self._timing(name):
            yield

    def beside(self, name: str, work: Callable[[], Result]) -> Callable[[], Result]:
        """Start a stage that runs beside the next ones, and return what waits for its result."""
        self._announce(name)
        self.seconds[name] += 0  # Stages are listed in the order in which they start.
        return ahead(self._timing(name)(work))

    def _announce(self, name: str) -> None:
        if self._progress is not None:
            self._progress(TITLES[name])

    @contextmanager
    def _timing(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[name] += time.perf_counter() - start

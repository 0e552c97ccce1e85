"""How a job tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from numba.core import event

Progress: TypeAlias = Callable[[str], None]


def silent(stage: str) -> None:
    """The progress of a caller who wants none."""


@contextmanager
def announcing_compilation(progress: Progress) -> Iterator[None]:
    """Explain the wait, once, if a kernel turns out not to be in Numba's cache."""
    with event.install_listener("numba:compile", _FirstCompilation(progress)):
        yield


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, _: object) -> None:
        progress, self._progress = self._progress, silent
        progress("Compiling for this machine; later runs are faster")

    def on_end(self, _: object) -> None:
        pass

"""How a job tells its caller what it is doing, and what it did."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from numba.core import event

from mien.spelling import spell_warnings

Progress: TypeAlias = Callable[[str], None]
Count: TypeAlias = Callable[[int, int], None]
"""Told how many frames are done, and of how many."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a job wrote, and what it has to report."""

    files: list[Path]
    report: dict[str, Any]


def report_bytes(report: Mapping[str, Any]) -> bytes:
    """The content of a report.json, in the words of this thread's front end."""
    return json.dumps(spell_warnings(report), indent=1, allow_nan=False).encode() + b"\n"


def silent(stage: str) -> None:
    """A progress callback that does nothing."""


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

"""Have the workers of a machine compile each kernel once between them."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from numba.core import event

from mien.batch.locks import try_lock

POLL_SECONDS = 0.005


@contextmanager
def compiling_in_turn(folder: Path, patience: float) -> Iterator[None]:
    """Extend Numba's compiler lock to all processes that name this folder.

    Numba holds that lock from looking in its cache until it has saved what it compiled, so whoever
    waits then finds the kernel there. After `patience` seconds of waiting in all, a process goes
    its own way: the holder may be hung.
    """
    turns = _Turns(folder / f"compiling-{socket.gethostname()}", patience)
    with event.install_listener("numba:compiler_lock", turns):
        yield


class _Turns(event.Listener):  # type: ignore[misc]
    def __init__(self, path: Path, patience: float) -> None:
        self._path, self._patience = path, patience
        self._depth, self._guard, self._held = 0, threading.Lock(), ExitStack()

    def on_start(self, _: object) -> None:
        with self._guard, suppress(OSError):
            self._depth += 1
            if self._depth == 1:
                file = self._held.enter_context(self._path.open("ab"))
                while self._patience > 0 and not try_lock(file):
                    time.sleep(POLL_SECONDS)
                    self._patience -= POLL_SECONDS

    def on_end(self, _: object) -> None:
        with self._guard:
            self._depth -= 1
            if self._depth == 0:
                self._held.close()

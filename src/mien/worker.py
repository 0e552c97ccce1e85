"""A worker process that exchanges pickled messages with its parent, and ends when the parent does.

The parent holds a `Child`, and the child a `Parent`. Each message is a length and then a pickle.
"""

import os
import pickle
import signal
import struct
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import IO, Any

from mien.process import detach_stdin, tune_process

LENGTH = struct.Struct("<Q")
KILL_SECONDS = 5  # A process that waits on a lost disk cannot die yet.


@dataclass(frozen=True)
class Exit:
    """The last message from every child. A negative code is a signal's number."""

    code: int


class Child:
    """A new Python that runs `main`, which is named as module:function and is given a `Parent`.

    A thread calls `receive` with each of its messages. A `quiet` child's standard error is dropped.

    Raises:
        OSError: No process can be started.
    """

    def __init__(
        self,
        main: str,
        receive: Callable[[Any], object],
        *,
        environment: Mapping[str, str],
        quiet: bool = False,
    ) -> None:
        self._killed = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, main],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={**os.environ, **environment},
            # Ctrl-C is for the parent to act on. POSIX heeds the first, and Windows the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=(receive,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def send(self, message: object) -> None:
        assert self._process.stdin
        data = pickle.dumps(message)
        with suppress(OSError, ValueError):  # It has died, as its Exit will say.
            _write(self._process.stdin, data)

    def kill(self) -> None:
        """End the process, and wait a little for it to go. Any thread may call this."""
        self._killed = True
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(KILL_SECONDS)

    def _listen(self, receive: Callable[[Any], object]) -> None:
        assert self._process.stdout
        try:
            with (
                suppress(OSError),
                self._process,
            ):  # Closing its pipes ends it, if nothing else has.
                for data in _pickles(self._process.stdout):
                    receive(pickle.loads(data))
        finally:
            receive(Exit(self._process.wait()))


class Parent:
    """The child's end of the pipes. The process ends as soon as the other end closes."""

    def __init__(self) -> None:
        self._replies, self._writing = os.fdopen(os.dup(1), "wb"), threading.Lock()
        os.dup2(2, 1)  # What a library prints must not get among the messages.
        self._requests: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._listen, args=(detach_stdin(),), daemon=True).start()

    def send(self, message: object) -> None:
        """Any thread may call this."""
        data = pickle.dumps(message)
        with self._writing:
            _write(self._replies, data)

    def receive(self, timeout: float | None = None) -> Any:
        """The next message. Raises `queue.Empty` if none comes in time."""
        return pickle.loads(self._requests.get(timeout=timeout))

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            for data in _pickles(pipe):
                self._requests.put(data)
        finally:
            os._exit(0)


def _write(pipe: IO[bytes], data: bytes) -> None:
    pipe.writelines([LENGTH.pack(len(data)), data])
    pipe.flush()


def _pickles(pipe: IO[bytes]) -> Iterator[bytes]:
    """Each whole message, until the pipe closes."""
    while len(header := pipe.read(LENGTH.size)) == LENGTH.size:
        (length,) = LENGTH.unpack(header)
        if len(data := pipe.read(length)) == length:
            yield data


def _run(main: str) -> None:
    """Leaves by `os._exit`, so that no thread of a library's can keep the process alive."""
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        parent = Parent()  # First, as a module may print when it is imported.
        resolve_name(main)(parent)
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    _run(sys.argv[1])

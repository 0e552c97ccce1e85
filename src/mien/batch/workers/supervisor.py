"""Supervise a worker process that fits scan after scan, so that a crash or hang costs one scan."""

import os
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TypeAlias

from mien.batch.tasks import Findings, Result, Status, Task
from mien.errors import InputError
from mien.worker import Child, Exit

Answer: TypeAlias = Result | InputError | str | Exit

THREAD_VARIABLES = (
    "MIEN_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Worker:
    """A supervised process, started when it is needed, and again after it dies or is stopped."""

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self._progress = progress
        self._child: _Child | None = None
        self._guard, self._closed = threading.Lock(), False

    def run(self, task: Task) -> Result:
        """Wait for a task's result.

        Raises:
            InputError: No process can be started, or the drafts cannot be written.
        """
        child, deadline = self._ready(task.drafts), time.monotonic() + task.timeout
        child.send(task)
        while isinstance(answer := child.receive(deadline), str):
            if self._progress:
                self._progress(answer)
        if isinstance(answer, InputError):
            raise answer
        if isinstance(answer, Exit):
            return Result(Findings(Status.CRASHED, _cause_of_death(answer.code)))
        if answer is None:
            child.kill()
            message = f"It took more than {task.timeout:g} s. Run again with a longer `timeout`."
            return Result(Findings(Status.TIMED_OUT, message))
        if answer.findings.status == Status.CRASHED:
            child.kill()  # It may be in no state for another scan.
        return answer

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        with self._guard:
            self._closed = True
            if self._child:
                self._child.kill()

    def _ready(self, drafts: Path) -> "_Child":
        with self._guard:
            if self._closed:
                raise InputError("The batch has ended.")
            if self._child is None or not self._child.serves(drafts):
                if self._child:
                    self._child.kill()
                try:
                    self._child = _Child(drafts)
                except OSError as error:
                    advice = "Run again with fewer workers."
                    raise InputError(
                        f"Cannot start a worker: {error.strerror}. {advice}"
                    ) from error
            return self._child


class _Child(Child):
    """The process for one run's drafts, with a queue of its answers."""

    def __init__(self, drafts: Path) -> None:
        self._drafts = drafts
        self._answers: SimpleQueue[Answer] = SimpleQueue()
        super().__init__(
            "mien.batch.workers.worker_main:serve",
            self._answers.put,
            environment=dict.fromkeys(THREAD_VARIABLES, "1"),
            quiet=not os.environ.get("MIEN_DEBUG"),
        )
        self.send(drafts)

    def serves(self, drafts: Path) -> bool:
        return drafts == self._drafts and self.alive

    def receive(self, deadline: float) -> Answer | None:
        try:
            return self._answers.get(timeout=max(deadline - time.monotonic(), 0))
        except Empty:
            return None


def _cause_of_death(code: int) -> str:
    if code == -9:
        return "Its worker was killed, perhaps for want of memory. Run again with fewer workers."
    cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    return f"Its worker died ({cause}). Run again, with MIEN_DEBUG=1 set to see why."

"""A pool of workers on a Dask cluster."""

import logging
import os
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import Any

from mien.batch.tasks import Findings, Pool, Result, Results, Status, Task
from mien.batch.workers.remote import run_remotely
from mien.errors import InputError, missing_extra

CONNECT_SECONDS = 10
CENSUS_SECONDS = 2.0
TASKS_A_THREAD = 2  # One runs and one waits, which also tells an adaptive cluster to grow.
LEAST_TASKS = 8
MOST_NAMED = 5


@contextmanager
def cluster_pool(address: str, progress: Callable[[str], None]) -> Iterator[Pool]:
    """Connect to a scheduler.

    Raises:
        InputError: Dask is not installed, or no scheduler answers.
    """
    try:
        import distributed
    except ModuleNotFoundError as error:
        raise missing_extra("`scheduler`", "cluster") from error
    if not os.environ.get("MIEN_DEBUG"):
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
    if not address.strip():
        raise InputError("`scheduler` is empty. Give an address such as tcp://10.0.0.5:8786.")
    dask: Any = distributed  # Its client is not annotated.
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). "
            "Give the address that it printed, such as tcp://10.0.0.5:8786."
        ) from error
    with client:
        yield _Cluster(client, dask.KilledWorker, progress).run


@dataclass(frozen=True)
class _Call:
    """Unpickling this runs the task.

    Dask unpickles what it is sent before the task begins, and a worker that cannot import mien dies
    there. As bytes for `pickle.loads`, the import is a part of the task, which reports its failure.
    """

    task: Task

    def __reduce__(self) -> tuple[Callable[[Task], Result], tuple[Task]]:
        return run_remotely, (self.task,)


class _Cluster:
    def __init__(
        self, client: Any, killed: type[Exception], progress: Callable[[str], None]
    ) -> None:
        self._client, self._killed, self._progress = client, killed, progress
        self._threads, self._counted = -1, -CENSUS_SECONDS

    def run(self, tasks: Iterable[Task]) -> Results:
        """Dask blames a worker's death on all the tasks it held, so those are tried again alone."""
        suspects = []
        for task, result in self._results(iter(tasks), self._window):
            if result:
                yield task, result
            else:
                suspects.append(task)
        lost = "Each Dask worker that took it died. Give the workers more memory or time."
        for task, result in self._results(iter(suspects), lambda: 1):
            yield task, result or Result(Findings(Status.CRASHED, lost))

    def _results(
        self, tasks: Iterator[Task], window: Callable[[], int]
    ) -> Iterator[tuple[Task, Result | None]]:
        running: dict[Any, Task] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        while True:
            with self._explaining():
                for task in islice(tasks, max(window() - len(running), 0)):
                    future = self._client.submit(
                        pickle.loads, pickle.dumps(_Call(task)), pure=False
                    )
                    running[future] = task
                    future.add_done_callback(ended.put)
            if not running:
                return
            with suppress(Empty):
                future = ended.get(timeout=CENSUS_SECONDS)
                yield running.pop(future), self._result(future)

    def _result(self, future: Any) -> Result | None:
        with self._explaining(), suppress(self._killed):
            result: Result = future.result()
            return result
        return None

    def _window(self) -> int:
        """How many tasks to have in flight, as workers come and go."""
        if time.monotonic() - self._counted >= CENSUS_SECONDS:
            threads = sum(self._client.nthreads().values())
            if threads != self._threads:
                waiting = "Waiting for workers to join the cluster"
                self._progress(f"Workers on the cluster: {threads}" if threads else waiting)
            self._threads, self._counted = threads, time.monotonic()
        return max(TASKS_A_THREAD * self._threads, LEAST_TASKS)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | CancelledError):
                advice = "Start it again and repeat this command: what is finished is kept."
                raise InputError(f"The Dask scheduler was lost. {advice}") from error
            raise InputError(
                self._workers_without_mien()
                or f"The cluster cannot run mien ({type(error).__name__}: {error}). "
                "Install the same mien and Dask on every worker."
            ) from error

    def _workers_without_mien(self) -> str | None:
        """Which workers cannot import what they are to run, and what to do about it."""
        name = f"{run_remotely.__module__}:{run_remotely.__name__}"
        answers = self._client.run(resolve_name, name, on_error="return")
        if not (lacking := sorted(at for at in answers if isinstance(answers[at], Exception))):
            return None
        more = f" and {len(lacking) - MOST_NAMED:,} more" if len(lacking) > MOST_NAMED else ""
        return (
            f"The Dask worker{'s' * (len(lacking) > 1)} at {', '.join(lacking[:MOST_NAMED])}{more} "
            f"cannot import mien ({answers[lacking[0]]}). With the Python that runs Dask there, "
            f'in a clone of mien {version("mien")}, run: pip install ".[cluster]"'
        )

"""A pool of workers on this machine."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import islice

from mien.batch.tasks import Result, Results, Task
from mien.batch.workers.supervisor import Worker
from mien.compute.threads import core_count

WORKER_BYTES = 1.5e9  # Room for a scan of a few million points.
WAKE_SECONDS = 0.5  # On Windows, Ctrl-C does not interrupt a wait.


def default_workers() -> int:
    """One a core, as far as the memory goes."""
    if not hasattr(os, "sysconf"):
        return core_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return max(min(core_count(), int(memory / WORKER_BYTES)), 1)


def run_locally(
    tasks: Iterable[Task], count: int, progress: Callable[[str], None] | None = None
) -> Results:
    """Each of `count` workers has one task at a time. Closing the generator ends them all."""
    once = cache(progress) if progress else None  # Every worker has the same to say.
    workers, waiting = [Worker(once) for _ in range(count)], iter(tasks)
    running: dict[Future[Result], tuple[Task, Worker]] = {}
    with ThreadPoolExecutor(count) as threads:

        def feed(worker: Worker) -> None:
            for task in islice(waiting, 1):
                running[threads.submit(worker.run, task)] = task, worker

        try:
            for worker in workers:
                feed(worker)
            while running:
                for future in wait(running, WAKE_SECONDS, return_when=FIRST_COMPLETED).done:
                    task, worker = running.pop(future)
                    feed(worker)
                    yield task, future.result()
        finally:
            for worker in workers:
                worker.close()

"""The program of a batch's worker process: tasks in, answers out.

Its first message is the run's folder of drafts. An answer is a Result, an InputError that ends the
batch, or a line of progress.
"""

import faulthandler
import os
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty

from mien.batch.tasks import Task
from mien.errors import InputError
from mien.worker import Parent

WATCH_SECONDS = 1.0
IDLE_SECONDS = 300.0  # On a cluster, nothing else tells a worker that its batch was killed.
GRACE_SECONDS = 30.0
PATIENCE = 0.25  # The share of the timeout for which to wait on others' compiling.


def serve(parent: Parent) -> None:
    """Work until the parent goes or falls silent, or the run's drafts are removed."""
    with suppress(OSError):  # When memory runs out, Linux is to end this and not the batch.
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    threading.Thread(target=_watch, args=(parent.receive(),), daemon=True).start()
    with suppress(Empty):
        while True:
            _work(parent.receive(IDLE_SECONDS), parent)


def _work(task: Task, parent: Parent) -> None:
    from mien.batch.workers.attempt import attempt
    from mien.batch.workers.compiling import compiling_in_turn
    from mien.jobs.progress import announcing_compilation

    # This needs no GIL, so it ends even an orphan that hangs in a library.
    faulthandler.dump_traceback_later(task.timeout + GRACE_SECONDS, exit=True)
    with (
        compiling_in_turn(task.drafts, PATIENCE * task.timeout),
        announcing_compilation(parent.send),
    ):
        try:
            parent.send(attempt(task))
        except InputError as error:
            parent.send(error)
    faulthandler.cancel_dump_traceback_later()


def _watch(drafts: Path) -> None:
    while drafts.is_dir():
        time.sleep(WATCH_SECONDS)
    os._exit(0)

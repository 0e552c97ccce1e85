"""The program of a worker process: pickled tasks in, pickled answers out.

An answer is a Result, an InputError that ends the batch, or a line of progress.
"""

import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import BinaryIO

from mien.batch.tasks import Task
from mien.errors import InputError
from mien.process import tune_process

WATCH_SECONDS = 1.0
IDLE_SECONDS = 300.0  # On a cluster, nothing else tells a worker that its batch was killed.
GRACE_SECONDS = 30.0
PATIENCE = 0.25  # The share of the timeout for which to wait on others' compiling.


def serve(drafts: Path) -> None:
    """Work until the parent closes the pipe or dies, or the run's drafts are removed."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Libraries print.
    with suppress(OSError):  # When memory runs out, Linux is to end this and not the batch.
        Path("/proc/self/oom_score_adj").write_text("1000")
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    threading.Thread(target=_watch, args=(drafts,), daemon=True).start()
    with suppress(Empty):
        while True:
            _work(tasks.get(timeout=IDLE_SECONDS), answers)
    os._exit(0)


def _work(task: Task, answers: BinaryIO) -> None:
    from mien.batch.attempt import attempt
    from mien.batch.compiling import compiling_in_turn
    from mien.jobs.progress import announcing_compilation

    def answer(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    # This needs no GIL, so it ends even an orphan that hangs in a library.
    faulthandler.dump_traceback_later(task.timeout + GRACE_SECONDS, exit=True)
    with compiling_in_turn(task.drafts, PATIENCE * task.timeout), announcing_compilation(answer):
        try:
            answer(attempt(task))
        except InputError as error:
            answer(error)
    faulthandler.cancel_dump_traceback_later()


def _listen(tasks: SimpleQueue[Task]) -> None:
    try:
        with os.fdopen(0, "rb", closefd=False) as requests:
            while True:
                tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def _watch(drafts: Path) -> None:
    while drafts.is_dir():
        time.sleep(WATCH_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    serve(Path(sys.argv[1]))

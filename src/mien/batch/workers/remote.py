"""What runs on a Dask worker. Each of its threads keeps a Worker, as a local batch does.

So a scan that hangs or crashes ends a process of mien's, and never one of Dask's.
"""

import os
import socket
import threading
from importlib.metadata import version

from mien.batch.tasks import Result, Task
from mien.batch.workers.supervisor import Worker
from mien.errors import InputError

_of_thread = threading.local()


def run_remotely(task: Task) -> Result:
    """Raises an InputError if this machine is not set up for the batch."""
    machine = f"The worker on {socket.gethostname()}"
    if (release := version("mien")) != task.recipe.release:
        raise InputError(f"{machine} has mien {release}. Install {task.recipe.release} there.")
    for folder in (task.folder, task.drafts):
        if not os.access(folder, os.R_OK | os.X_OK):
            raise InputError(
                f"{machine} cannot see {folder}. Put the scans and the output on storage that "
                "every worker has at the same path."
            )
    worker: Worker = vars(_of_thread).setdefault("worker", Worker())
    return worker.run(task)

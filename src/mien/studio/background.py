"""Slow work in a process of its own, which never holds up the server and can always be stopped."""

import asyncio
import os
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from mien.errors import MienError, own_fault
from mien.worker import Child, Exit, Parent

Result = TypeVar("Result")

STOPPED = "The work stopped unfinished, perhaps for lack of memory. Try a smaller file."


async def in_worker(
    task: Callable[..., Result], hear: Callable[[Any], Awaitable[None]], scratch: Path
) -> Result:
    """The result of `task(tell)`. What it passes to `tell` comes to `hear`. Cancelling kills it.

    Its temporary files go in `scratch`, as a process that is killed cannot remove them.

    Raises:
        MienError: The task failed.
    """
    loop = asyncio.get_running_loop()
    replies: asyncio.Queue[Exit | tuple[str, Any]] = asyncio.Queue()

    def receive(reply: Exit | tuple[str, Any]) -> None:
        with suppress(RuntimeError):  # The server has stopped, and its loop is closed.
            loop.call_soon_threadsafe(replies.put_nowait, reply)

    child = Child(f"{__name__}:{work.__name__}", receive, environment={"TMPDIR": str(scratch)})
    try:
        await asyncio.to_thread(child.send, task)
        while not isinstance(reply := await replies.get(), Exit):
            kind, content = reply
            if kind == "failed":
                raise content
            if kind == "done":
                result: Result = content
                return result
            await hear(content)
        raise MienError(STOPPED)
    finally:
        child.kill()  # Not in a thread: all of those may be waiting to send.


def explained(error: Exception) -> MienError:
    """Convert any failure to an error that can be shown to the user."""
    if isinstance(error, MienError):
        return error
    if isinstance(error, MemoryError):
        return MienError("Out of memory. Close other programs, or use a smaller scan.")
    if os.environ.get("MIEN_DEBUG"):
        sys.excepthook(type(error), error, error.__traceback__)
    return MienError(
        f"{own_fault(error)} Please report it, "
        "with what the terminal shows when MIEN_DEBUG=1 is set."
    )


def work(parent: Parent) -> None:
    """The program of the worker process: one task in, its notes and its end out."""
    try:
        task = parent.receive()
        parent.send(("done", task(lambda note: parent.send(("note", note)))))
    except Exception as error:
        parent.send(("failed", explained(error)))

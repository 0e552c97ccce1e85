"""Slow work in a process of its own, which never holds up the server and can always be stopped."""

import asyncio
import os
import pickle
import struct
import sys
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from mien.errors import MienError, own_fault

Result = TypeVar("Result")

LENGTH = struct.Struct("<Q")
PIPE_BUFFER = 1 << 24
STOPPED = "The work stopped unfinished, perhaps for lack of memory. Try a smaller file."


async def in_worker(
    task: Callable[..., Result], hear: Callable[[Any], Awaitable[None]], scratch: Path
) -> Result:
    """The result of `task(tell)`. What it passes to `tell` comes to `hear`. Cancelling kills it.

    Its temporary files go in `scratch`, as a process that is killed cannot remove them.

    Raises:
        MienError: The task failed.
    """
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(scratch)},
        limit=PIPE_BUFFER,
        start_new_session=True,  # Ctrl-C is for the server, which then stops its workers.
    )
    assert process.stdin and process.stdout
    try:
        process.stdin.write(pickle.dumps(task))
        while True:
            (length,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
            kind, content = pickle.loads(await process.stdout.readexactly(length))
            if kind == "failed":
                raise content
            if kind == "done":
                result: Result = content
                return result
            await hear(content)
    except asyncio.IncompleteReadError as error:
        raise MienError(STOPPED) from error
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.stdout.read()
        await process.wait()


def explained(error: Exception) -> MienError:
    """Any failure as one that can be shown."""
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


def _work() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the replies.
    task, lock = pickle.load(sys.stdin.buffer), threading.Lock()
    threading.Thread(target=_end_with_server, daemon=True).start()

    def reply(kind: str, content: object) -> None:
        data = pickle.dumps((kind, content))
        with lock:
            replies.writelines([LENGTH.pack(len(data)), data])
            replies.flush()

    try:
        reply("done", task(lambda note: reply("note", note)))
    except Exception as error:
        reply("failed", explained(error))


def _end_with_server() -> None:
    """Standard input closes when the server has gone, however it went."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    _work()

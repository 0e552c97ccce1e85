"""A quick job for workers to do instead of a fit. A scan's first x is its number, and y its act."""

import os
import signal
import time
from pathlib import Path

from mien.batch.tasks import THUMBNAIL, Findings, Products, Status
from mien.spelling import spell


def job(scan, landmarks, recipe):
    number, act, _ = map(int, scan.points[0])
    shared_folder = Path(os.environ["STAND_IN_DESK"])
    with (shared_folder / "calls").open("a") as calls:
        calls.write(f"{number} {os.getpid()} {os.getppid()}\n")
    if not (shared_folder / "behave").exists():
        ACTS[act]()
    if ACTS[act] is no_head:
        findings = Findings(Status.NO_HEAD, "No head was found.", ("Try `units`.",))
        return Products(findings, {THUMBNAIL: spell("Try `units`.").encode()})
    content = f"{number} {recipe.texture_size} {sorted(landmarks or ())}".encode()
    cells = ",".join([str(number)] * 204)
    findings = Findings(Status.OK, "", scan.warnings, "mm", number / 100, 0.5, 1.0, None, cells)
    return Products(findings, dict.fromkeys((*recipe.outputs, THUMBNAIL), content))


def fine():
    print("Libraries print, which must not spoil the answer.")


def no_head():
    pass


def die():
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def hang():
    while not Path(os.environ["STAND_IN_DESK"], "behave").exists():
        time.sleep(0.05)


def exhaust():
    raise MemoryError


def fault():
    raise ZeroDivisionError("by zero")


def count_threads():
    from threadpoolctl import threadpool_info

    from mien.compute.threads import thread_count

    counts = {thread_count(), *(pool["num_threads"] for pool in threadpool_info())}
    assert counts == {1}


def use_kernel():
    import fresh_kernel

    fresh_kernel.total(10)
    with Path(os.environ["STAND_IN_DESK"], "compiled").open("a") as compiled:
        compiled.write(f"{len(fresh_kernel.total.stats.cache_misses)}\n")


ACTS = (fine, no_head, die, hang, exhaust, fault, count_threads, use_kernel)

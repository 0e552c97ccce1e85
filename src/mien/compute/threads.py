"""Share array work between the cores.

Plain threads over kernels that release the GIL compile several times faster than Numba's
`parallel=True`, and are safe to call from other threads and after a fork.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice, pairwise
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 8  # Beyond this the jobs here are too short to gain.


def core_count() -> int:
    """The cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def thread_count() -> int:
    """One a core, or `MIEN_THREADS` where that is set."""
    chosen = os.environ.get("MIEN_THREADS", "")
    if chosen.isdecimal():
        return max(int(chosen), 1)
    return min(core_count(), MOST_THREADS)


def in_slices(work: Callable[[slice], Result], count: int) -> list[Result]:
    """Call `work` on consecutive slices of `range(count)`, one a thread, and keep their order."""
    threads = max(min(thread_count(), count), 1)
    slices = [slice(*ends) for ends in pairwise(count * i // threads for i in range(threads + 1))]
    if threads == 1:
        return [work(slices[0])]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, slices))


def each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` of every item, in order, shared between the threads."""
    shares = in_slices(lambda share: [work(item) for item in items[share]], len(items))
    return [result for share in shares for result in share]


def lazily(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `each`, for a caller that may stop early: a thread's worth of items is taken at a time."""
    remaining = iter(items)
    while batch := list(islice(remaining, thread_count())):
        yield from each(work, batch)


def ahead(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start `work` on a thread of its own, and return what waits for its result.

    With one thread, the work is done only when its result is first asked for.
    """
    if thread_count() == 1:
        return cache(work)
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    return future.result

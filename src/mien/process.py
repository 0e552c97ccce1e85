"""Settings for a process that is ours alone. As a library, mien changes none of them."""

import atexit
import gc
import io
import os
import sys

# Importing SciPy and Numba makes a great many lasting objects, which the collector would walk
# again and again at its usual threshold of 700. Much higher, and cycles that hold arrays linger.
NEW_OBJECTS_BETWEEN_COLLECTIONS = 10_000
# Options of glibc's allocator. Left alone, it gives each large array back to the system, which
# must then clear fresh pages for the next, and no thread reuses what another has freed.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8
KEPT_FREE_BYTES, LARGEST_REUSED_BYTES = 2**28, 2**25


def tune_process() -> None:
    """Call this before NumPy is imported."""
    # The matrices here are small, and OpenBLAS's threads spin from the moment it is loaded.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Nor need it walk them on the way out.
    if sys.platform == "linux":
        _reuse_freed_memory()


def escape_unencodable_output() -> None:
    """Have standard output spell out what its encoding lacks, as standard error always does."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def detach_stdin() -> io.BufferedReader:
    """Standard input, for a thread to wait on. Descriptor 0 then reads from the null device.

    On Windows, loading a library such as NumPy waits for any read of descriptor 0 to end. On every
    system, Python cannot exit while a thread waits on `sys.stdin` itself.
    """
    source: io.BufferedReader = io.BufferedReader(io.FileIO(os.dup(0)))
    with io.FileIO(os.devnull) as null:
        os.dup2(null.fileno(), 0)
    return source


def _reuse_freed_memory() -> None:
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_TRIM_THRESHOLD, KEPT_FREE_BYTES)
        mallopt(M_MMAP_THRESHOLD, LARGEST_REUSED_BYTES)
        mallopt(M_ARENA_MAX, 1)

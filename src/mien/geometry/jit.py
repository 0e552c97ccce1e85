"""Numba's decorators with this project's options, and with their types kept."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., object])

# The wrappers left out are for callers that these functions never have, and are slow to compile.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. It releases the GIL, so threads can share work."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = _QuickCache(function)  # As `cache=True` does.
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small part of kernels, which becomes a part of each one's own compiled code.

    Numba checks only a kernel's own file for changes. After editing such a part that kernels in
    other files use, delete their `__pycache__`.
    """
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba's disk cache, without the half second in which it first sets up its whole compiler.

    A kernel that is already compiled needs only the runtime that allocates its arrays.
    """

    def load_overload(self, sig: object, target_context: object) -> object:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

"""Numba's decorators with this project's options, and with their types kept."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# The wrappers left out are for callers that these functions never have, and are slow to compile.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_CHANGED_INTERNALS = (AttributeError, ImportError, TypeError)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. It releases the GIL, so threads can share work."""
    compiled = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    with suppress(*_CHANGED_INTERNALS):
        _load_without_compiler(compiled._cache)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small part of kernels, which becomes a part of each one's own compiled code.

    Numba checks only a kernel's own file for changes. After editing such a part that kernels in
    other files use, delete their `__pycache__`.
    """
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )


def _load_without_compiler(cache: Any) -> None:
    """Spare Numba's disk cache the half second in which it first sets up its whole compiler.

    A kernel that is already compiled needs only the runtime that allocates its arrays. This uses
    private names. Where a release has changed those, the cache loads in its usual way.
    """
    usual = cache.load_overload

    def load_overload(*arguments: object) -> object:
        with suppress(*_CHANGED_INTERNALS), cache._guard_against_spurious_io_errors():
            from numba.core.runtime import rtsys

            rtsys.initialize(arguments[-1])
            return cache._load_overload(*arguments)
        return usual(*arguments)

    cache.load_overload = load_overload

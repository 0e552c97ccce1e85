"""Numba's decorators with this project's options, and with their types kept."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# The wrappers left out are for callers that these functions never have, and are slow to compile.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. It releases the GIL, so threads can share work."""
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small part of kernels, which becomes a part of each one's own compiled code.

    Numba checks only a kernel's own file for changes. After editing such a part that kernels in
    other files use, delete their `__pycache__`.
    """
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )

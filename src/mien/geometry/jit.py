"""Numba's decorators with this project's options, and with their types kept."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. It releases the GIL, so threads can share work."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))

"""Memoisation by array identity, for what depends only on arrays that a film's Frames share."""

import threading
import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])


def cached_by_identity(function: Function) -> Function:
    """Cache each result for as long as the very arrays that it was made from live.

    The result must not refer to them, or they would live for ever.
    """
    results: dict[tuple[int, ...], object] = {}
    making = threading.Lock()

    @wraps(function)
    def remembered(*arrays: np.ndarray) -> object:
        key = tuple(map(id, arrays))
        with making:
            if key not in results:
                results[key] = function(*arrays)
                for array in arrays:
                    weakref.finalize(array, results.pop, key, None)
            return results[key]

    return cast(Function, remembered)

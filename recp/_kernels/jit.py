"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, to serial code that releases the GIL.

    numba's own thread pools are unsafe after ``fork`` or under concurrent callers,
    so parallelism comes from running these kernels on Python threads.
    """
    compile_with: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **compile_with)(function)
    except RuntimeError:  # No cache folder is writable: compile in every process.
        compiled = numba.njit(**compile_with)(function)
    return cast(_Function, compiled)

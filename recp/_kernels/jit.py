"""The one way kernels are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, overload

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


@overload
def kernel(function: _Function) -> _Function: ...
@overload
def kernel(*, reorder: bool) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, *, reorder: bool = False) -> Any:
    """Compile on first use, to serial code that releases the GIL.

    numba's own thread pools are unsafe after ``fork`` or under concurrent callers,
    so parallelism comes from running these kernels on Python threads.
    ``reorder`` lets sums and maxima be taken in any order, so in SIMD; it rules out NaN.
    """
    if function is None:
        return partial(kernel, reorder=reorder)
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    if reorder:
        options["fastmath"] = {"reassoc", "nsz", "contract", "nnan"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No cache folder is writable: compile in every process.
        return numba.njit(**options)(function)

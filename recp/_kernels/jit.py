"""The one way kernels are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, overload

import numba

from recp._kernels.cache import Cache

if numba.config.DISABLE_JIT:  # The kernels' vector instructions have no form in Python.
    raise ImportError("recp cannot run with numba's compiler turned off. Unset NUMBA_DISABLE_JIT.")

_Function = TypeVar("_Function", bound=Callable[..., Any])


@overload
def kernel(function: _Function) -> _Function: ...
@overload
def kernel(*, reorder: bool = False, inline: bool = False) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, *, reorder: bool = False, inline: bool = False) -> Any:
    """Compile on first use, to serial code that releases the GIL and allocates nothing.

    numba's own thread pools are unsafe after ``fork`` or under concurrent callers,
    so parallelism comes from running these kernels on Python threads.
    ``reorder`` lets sums and maxima be taken in any order, so in SIMD; it rules out NaN.
    ``inline`` makes it a part of the kernels that call it, which pays in their innermost loops.
    """
    if function is None:
        return partial(kernel, reorder=reorder, inline=inline)
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "forceinline": inline}
    if reorder:
        options["fastmath"] = {"reassoc", "nsz", "contract", "nnan"}
    # Without numba's runtime a slice is free, and cached code loads without the compiler, whose
    # import would add a third to a short command. The option is not documented.
    if not hasattr(numba.core.options.DefaultOptions, "_nrt"):
        return numba.njit(**options)(function)  # Compile in every process.
    compiled = numba.njit(**options, _nrt=False)(function)
    if function.__module__.startswith(f"{__package__}."):  # The cache watches no other source.
        compiled._cache = Cache(function)
    return compiled

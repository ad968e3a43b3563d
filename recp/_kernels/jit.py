"""The one way kernels are compiled."""

import hashlib
from collections.abc import Callable
from functools import cache, partial
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, overload

import numba

import recp

_Function = TypeVar("_Function", bound=Callable[..., Any])


@overload
def kernel(function: _Function) -> _Function: ...
@overload
def kernel(*, reorder: bool) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, *, reorder: bool = False) -> Any:
    """Compile on first use, to serial code that releases the GIL and allocates nothing.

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
        # Kernels are given their room, so they need no runtime; and no C program calls them.
        lean = {"_nrt": False, "no_cfunc_wrapper": True}
        attrgetter(*lean)(numba.core.options.DefaultOptions)  # They are not documented.
        compiled = numba.njit(cache=True, **options, **lean)(function)
        _adjust(compiled._cache)
    except (RuntimeError, AttributeError):  # No folder is writable, or numba has changed.
        return numba.njit(**options)(function)  # Compile in every process.
    return compiled


def _adjust(store: Any) -> None:
    """Two things for which numba has no public way."""
    # It looks only at a kernel's own file, though the kernels that it calls are compiled into it.
    index = store._cache_file
    index._source_stamp = (index._source_stamp, _all_kernels())
    load, guard = store._load_overload, store._guard_against_spurious_io_errors

    # Before loading, it imports its whole compiler and scipy.linalg, which would be a third of a
    # short command. Compiled code needs neither.
    def load_overload(signature: Any, context: Any) -> Any:
        with guard():
            return load(signature, context)

    store.load_overload = load_overload


@cache
def _all_kernels() -> str:
    """A digest of the release and of every file in this folder."""
    digest = hashlib.sha256(recp.__version__.encode())
    for file in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()

"""The one way kernels are compiled."""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np

import recp
from recp._base.runtime.notices import warn
from recp._base.runtime.progress import explain_compiling
from recp._kernels.helper import call_helper

if numba.config.DISABLE_JIT:  # The kernels' vector instructions have no form in Python.
    raise ImportError("recp cannot run with numba's compiler turned off. Unset NUMBA_DISABLE_JIT.")

_Function = TypeVar("_Function", bound=Callable[..., Any])
#: `int` for kernels. numba compiles the built-in as a function of its own.
truncated = cast(Callable[[Any], int], np.intp)


@overload
def kernel(function: _Function) -> _Function: ...
@overload
def kernel(*, reorder: bool = False, inner: bool = False) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, *, reorder: bool = False, inner: bool = False) -> Any:
    """Compile on first use, to serial code that releases the GIL and allocates nothing.

    numba's own thread pools are unsafe after ``fork`` or under concurrent callers,
    so parallelism comes from running these kernels on Python threads.
    ``reorder`` lets sums and maxima be taken in any order, so in SIMD; it rules out NaN.
    What is ``inner`` becomes part of the kernels that call it, and Python must not call it.
    """
    if function is None:
        return partial(kernel, reorder=reorder, inner=inner)
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    if reorder:
        options["fastmath"] = {"reassoc", "nsz", "contract", "nnan"}
    try:
        # Kernels are given their room, so they need no runtime; and no C program calls them.
        lean = {"_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": True}
        lean["no_cpython_wrapper"] = inner
        attrgetter(*lean)(numba.core.options.DefaultOptions)  # They are not documented.
        from recp._kernels.pipeline import Pipeline

        compiled = numba.njit(**options, **lean, pipeline_class=Pipeline)(function)
    except (AttributeError, ImportError):  # numba has changed.
        return numba.njit(**options)(function)  # Compile in every process.
    if not inner:
        compiled._cache = _Cache(function)
    return compiled


class _Cache:
    """In place of numba's own, which raises at any fault and reads no folder that it cannot write.

    Whatever goes wrong here, be it a change in numba's private parts, only costs a compilation.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        _all_kernels()  # Of the files as they were imported, should they change before a call.

    @cached_property
    def _stores(self) -> tuple[list[Any], Any]:
        """Of the folders that numba would try: those that are read-only, and the one to write."""
        read_only, writable = [], None
        with suppress(Exception):
            for locator in numba.core.caching.FunctionCache._impl_class._locator_classes:
                store = _store(self._function, locator)
                if store is None or (writable and not Path(store.cache_path).is_dir()):
                    continue
                if _is_writable(store.cache_path):
                    writable = writable or store
                else:
                    read_only.append(store)
        return read_only, writable

    @property
    def cache_path(self) -> str | None:
        return getattr(self._stores[1], "cache_path", None)

    def load_overload(self, signature: Any, context: Any) -> Any:
        read_only, writable = self._stores
        for store in filter(None, [*read_only, writable]):
            # The public method first imports the whole compiler and scipy.linalg, which would be
            # a third of a short command. Compiled code needs neither.
            with suppress(Exception):
                if (loaded := store._load_overload(signature, context)) is not None:
                    return loaded
        explain_compiling()
        if writable:
            call_helper()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (store := self._stores[1]) is not None:
            for _ in range(2):  # A damaged index fails the first.
                with suppress(Exception):
                    store.save_overload(signature, compiled)
                    return
                with suppress(AttributeError, OSError):
                    Path(store._cache_file._index_path).unlink()
        _warn_of_no_cache()

    def flush(self) -> None:
        if (store := self._stores[1]) is not None:
            store.flush()


def _store(function: Callable[..., Any], locator: type) -> Any:
    """numba's cache in the locator's folder, be that writable or not. None if it has none."""
    usual = numba.core.caching.FunctionCache
    lenient = type("Locator", (locator,), {"ensure_cache_path": lambda self: None})
    machinery = type("Machinery", (usual._impl_class,), {"_locator_classes": [lenient]})
    try:
        store = type("Store", (usual,), {"_impl_class": machinery})(function)
    except (RuntimeError, ValueError):
        return None
    files = store._cache_file
    # It looks only at a kernel's own file, though the kernels that it calls are compiled into it.
    files._source_stamp = _all_kernels()
    dump, load = files._dump, files._load_data

    # Each file ends in a digest: damaged machine code would crash the process, and a write that
    # fails after the index's would leave an older release's code in its place.
    def signed(content: Any) -> bytes:
        data: bytes = dump(content)
        return data + _digest(data)

    def checked(name: str) -> Any:
        data, size = Path(store.cache_path, name).read_bytes(), hashlib.sha256().digest_size
        return load(name) if data[-size:] == _digest(data[:-size]) else None

    files._dump, files._load_data = signed, checked
    return store


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(_all_kernels().encode() + data).digest()


def _is_writable(folder: str) -> bool:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache  # Once in a process.
def _warn_of_no_cache() -> None:
    with suppress(UserWarning):  # Even where warnings are errors.
        warn(
            "The compiled code could not be saved, so each run compiles it again. Set "
            "NUMBA_CACHE_DIR to a folder that can be written and has room."
        )


@cache
def _all_kernels() -> str:
    """A digest of the release and of every file in this folder."""
    digest = hashlib.sha256(recp.__version__.encode())
    for file in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()

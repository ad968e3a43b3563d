"""A second process, which compiles the kernels that a call needs last while it compiles the first.

numba compiles on one thread. The two meet only in the cache, so a helper that fails costs nothing.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

_start: ContextVar[Callable[[], None] | None] = ContextVar("start_helper", default=None)


@contextmanager
def helped_by(rehearsal: Callable[[], object] | None) -> Iterator[None]:
    """If anything inside has to be compiled, a helper calls this function meanwhile."""
    with ExitStack() as undo:
        start = rehearsal and cache(lambda: _launch(rehearsal, undo))
        undo.callback(_start.reset, _start.set(start))
        yield


def call_helper() -> None:
    if start := _start.get():
        start()


def _launch(rehearsal: Callable[[], object], undo: ExitStack) -> None:
    import subprocess

    # A program that embeds Python may give its own name as the executable.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.startswith("python"):
        return
    code = f"from {rehearsal.__module__} import {rehearsal.__name__} as call; call()"
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        undo.callback(process.wait)
        undo.callback(process.kill)  # Nothing outlives the call.

"""A progress line for long runs, shown only to a person who is watching."""

import sys
import time
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

_DELAY_SECONDS = 1.5  # A shorter run would only flicker.

#: Whether to explain the compiler's wait: in a call that shows progress, and in the command.
explains_waits: ContextVar[bool] = ContextVar("explains_waits", default=False)


def explain_compiling() -> None:
    if explains_waits.get():
        _say_once("recp: compiling its numerical code. That takes some seconds, but only once.")


@cache
def _say_once(message: str) -> None:
    with suppress(AttributeError, ValueError, OSError):  # No standard error, or a closed one.
        sys.stderr.write(message + "\n")


def _someone_is_watching() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    try:
        return in_notebook or sys.stderr.isatty()
    except (AttributeError, ValueError):  # No standard error, or a closed one.
        return False


class Progress:
    def __init__(self, wanted: bool) -> None:
        self.stage = "working"
        self.is_shown = wanted and _someone_is_watching()
        self._started = time.monotonic()
        self._bar: Any = None

    def show(self, finished: int, known: int) -> None:
        elapsed = time.monotonic() - self._started
        if not self.is_shown or elapsed < _DELAY_SECONDS:
            return
        if self._bar is None:
            from tqdm import tqdm

            # No time estimate: each change that is found adds work.
            layout = "{desc} |{bar:20}| {n}/{total} steps"
            self._bar = tqdm(desc="recp", total=known, bar_format=layout, leave=False, miniters=0)
        self._bar.set_description_str(f"recp: {self.stage}, {elapsed:.0f} s", refresh=False)
        self._bar.total = known
        self._bar.update(finished - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

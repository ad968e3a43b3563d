"""The ``recp`` command: its messages and exit codes."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from contextvars import copy_context
from importlib import import_module

from recp._base.runtime.progress import explains_waits
from recp._cli import parser
from recp._cli.messages import UsageError, say


def command() -> int:
    """`main`, for a process of its own."""
    # Imports make many objects and no garbage. Scanning them would be a sixth of a short run.
    gc.set_threshold(1_000_000)
    # recp has threads of its own. NumPy's would only spin, while the imports go on.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # Before the libraries register theirs, so it runs last.
    statuses.append(main())
    return statuses[0]


def _leave(statuses: list[int]) -> None:
    """Without taking every module apart first, unless output is stuck: Python then says so."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
        sys.stderr.flush()
        for status in statuses:
            os._exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser.build().parse_args(argv)
    try:
        run = getattr(import_module(f"recp._cli.{arguments.command}"), arguments.command)
        context = copy_context()
        context.run(explains_waits.set, not arguments.quiet)
        return context.run(run, arguments)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # As after `| head`. Python would complain again on closing.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ImportError, MemoryError, OSError, TypeError, ValueError) as error:
        say("error", error)
        return 2 if isinstance(error, UsageError) else 1

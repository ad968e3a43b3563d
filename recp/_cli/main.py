"""The ``recp`` command: its messages and exit codes."""

import gc
import os
import sys
from collections.abc import Sequence

from recp._cli import parser
from recp._cli.messages import UsageError, say


def command() -> int:
    """`main`, for a process of its own."""
    # Imports make many objects and no garbage. Scanning them would be a sixth of a short run.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser.build().parse_args(argv)
    try:
        from recp._cli.detect import detect

        return detect(arguments)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # As after `| head`. Python would complain again on closing.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ImportError, MemoryError, OSError, TypeError, ValueError) as error:
        say("error", error)
        return 2 if isinstance(error, UsageError) else 1

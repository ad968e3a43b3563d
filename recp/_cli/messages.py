"""Lines for standard error, in the command's own words."""

import re
import sys

from recp._base.options import FLAGS
from recp._base.runtime.notices import explained
from recp._base.words import for_terminal
from recp._cli.parser import flag

_OPTIONS = "|".join([*FLAGS, "missing", "n_jobs", "at", "until"])
_ASSIGNED = re.compile(rf"\b({_OPTIONS})='?([\w.+-]*\w)'?")
_NAMED = re.compile(rf"^({_OPTIONS})(?= must| cannot| is subtracted)|(?<=Lower )min_size")


class UsageError(ValueError):
    """The flags are wrong, whatever the files hold."""


def in_flags(message: str) -> str:
    text = message.replace("period=None", "period=none").replace(
        "recp.divisive", "--method divisive"
    )
    text = _ASSIGNED.sub(lambda found: f"{flag(found[1])} {found[2]}", text)
    return _NAMED.sub(lambda found: flag(found[0]), text).replace(" (X.T)", "")


def say(kind: str, message: object, source: str | None = None) -> None:
    if isinstance(message, OSError) and message.strerror:
        source, message = source or message.filename, f"{message.strerror}. Check the path."
    elif isinstance(message, BaseException):
        message = explained(message)
    line = ": ".join(filter(None, ["recp", kind, source, in_flags(str(message))]))
    print(for_terminal(line), file=sys.stderr)

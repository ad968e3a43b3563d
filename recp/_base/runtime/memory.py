"""Refuse a job that cannot fit, before the system kills it."""

from recp._base.runtime import cgroups

_ALWAYS_FITS = 200 * 2**20  # Below this, asking the system costs more than it saves.


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class TooLargeError(MemoryError, ValueError):
    """The input needs more memory than there is."""


def available_bytes() -> int:
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, *cgroups.memory_left(used.rss)]
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(limit - used.vms)
    return max(0, int(min(room)))


def require_memory(needed: int, what: str, mend: str) -> None:
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise TooLargeError(
            f"{what} needs about {needed / 2**30:,.1f} GB of memory, and "
            f"{available / 2**30:,.1f} GB is available. {mend}"
        )

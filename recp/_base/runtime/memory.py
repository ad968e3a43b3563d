"""Refuse a job that cannot fit, before the system kills it."""

from pathlib import Path

_ALWAYS_FITS = 200 * 2**20  # Below this, asking the system costs more than it saves.
_CGROUP = Path("/sys/fs/cgroup")


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class TooLargeError(MemoryError, ValueError):
    """The input needs more memory than there is."""


def _container_limits() -> list[int]:
    """Limits of this process's control group and those above it, as in Docker or Slurm."""
    try:
        entries = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().split()]
    except OSError:
        return []
    limits = []
    for _, controller, group in (entry for entry in entries if len(entry) == 3):
        if controller in ("", "memory"):
            name = "memory.limit_in_bytes" if controller else "memory.max"
            relative = Path(group.lstrip("/"))
            for folder in (relative, *relative.parents):
                try:
                    limits.append(int((_CGROUP / controller / folder / name).read_text()))
                except (OSError, ValueError):  # Absent, or "max".
                    continue
    return limits


def available_bytes() -> int:
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available]
    room += [limit - used.rss for limit in _container_limits()]
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(limit - used.vms)
    return max(0, int(min(room)))


def require_memory(needed: int, what: str, mend: str) -> None:
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise TooLargeError(
            f"{what} needs about {needed / 2**30:,.1f} GB of memory, and "
            f"{available / 2**30:,.1f} GB is available. {mend}"
        )

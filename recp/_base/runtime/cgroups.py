"""What this process's control groups allow it, as in Docker, Kubernetes or Slurm."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIP, _ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
#: A file is absent, or says "max".
_UNLIMITED = OSError, ValueError


def _folders(controller: str) -> Iterator[tuple[Path, bool]]:
    """Of its own groups and those above them; and whether each is of version 1."""
    try:
        entries = [line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, group in (entry for entry in entries if len(entry) == 3):
        if not controllers or controller in controllers.split(","):
            relative = Path(group.lstrip("/"))
            for folder in (relative, *relative.parents):
                yield _ROOT / (controllers and controller) / folder, bool(controllers)


def memory_left(own: int) -> list[int]:
    """Under each limit. ``own`` is this process's use, for a group that does not tell its own."""
    left = []
    for folder, old in _folders("memory"):
        with suppress(*_UNLIMITED):
            limit = int((folder / ("memory.limit_in_bytes" if old else "memory.max")).read_text())
            left.append(limit - max(own, _used(folder, old)))
    return left


def _used(folder: Path, old: bool) -> int:
    """By all its processes, less cached files, which the system gives back on demand."""
    try:
        used = int((folder / ("memory.usage_in_bytes" if old else "memory.current")).read_text())
        counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
    except _UNLIMITED:
        return 0
    cached = (f"{'total_' * old}{state}_file" for state in ("active", "inactive"))
    return used - sum(int(counts.get(name, 0)) for name in cached)


def core_quotas() -> list[int]:
    """The cores' worth of time that each quota gives, rounded up."""
    quotas = []
    for folder, old in _folders("cpu"):
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if old else ("cpu.max",)
        with suppress(*_UNLIMITED):
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            if quota > 0:
                quotas.append(math.ceil(quota / period))
    return quotas

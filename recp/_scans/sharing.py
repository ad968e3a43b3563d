"""Work on several segments at once, where that pays."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from recp._base.runtime.job import Job

_T = TypeVar("_T")
_LEAST_CELLS = 8000  # In a smaller series, threads only queue for the GIL.


def is_small(cells: int) -> bool:
    return cells < _LEAST_CELLS


def shared_out(job: Job, call: Callable[[Any], _T], items: Sequence[Any], cells: int) -> list[_T]:
    if not is_small(cells):
        return job.map(call, items)
    return job.run(lambda: list(map(call, items)))

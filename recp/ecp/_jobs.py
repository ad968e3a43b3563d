"""Scripts call ecp's functions in loops, on so few rows that a thread costs more than the work."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from recp._base.runtime.job import Job

_T = TypeVar("_T")
#: Distances or their coordinates: a millisecond or two, which neither Ctrl-C nor a core misses.
_MOST_INLINE_TERMS = 10**6


class _Inline(Job):
    def submit(self, function: Callable[..., _T], *args: Any) -> Future[_T]:
        future: Future[_T] = Future()
        future.set_result(function(*args))
        return future


def job_for(terms: int, n_jobs: int = 1) -> Job:
    if terms > _MOST_INLINE_TERMS:
        return Job(n_jobs, progress=True)
    return _Inline(1 if n_jobs == -1 else n_jobs, progress=False)

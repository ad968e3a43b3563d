"""Run tasks on threads while the caller stays free to take Ctrl-C and show progress."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextvars import copy_context
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from recp._base import checks
from recp._base.runtime import cgroups
from recp._base.runtime.progress import Progress, explains_waits

_T = TypeVar("_T")
_POLL_SECONDS = 0.1  # How long Ctrl-C and the progress line may lag.
_BLOCK_ROWS = 64  # Between checkpoints: Python's overhead against the wait for Ctrl-C.
_CELLS_WORTH_SHARING = 20_000  # Against the time that it takes to wake a thread.
_current = threading.local()
_core_quotas = cache(cgroups.core_quotas)  # Reading the files would slow every short call.


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_core_quotas()])


def checkpoint() -> None:
    """Stop the calling task if its work is no longer wanted. Call it between kernels."""
    job = getattr(_current, "job", None)
    if job is not None and job.closed:
        raise CancelledError


def _checked(function: Callable[..., _T], *args: Any) -> _T:
    checkpoint()
    return function(*args)


def row_blocks(n: int, size: int = _BLOCK_ROWS) -> Iterator[tuple[int, int]]:
    """Cut n rows into (start, stop) blocks, with a checkpoint before each."""
    for start in range(0, n, size):
        checkpoint()
        yield start, min(start + size, n)


def ahead(call: Callable[[], _T], cells: float) -> Callable[[], _T]:
    """Within a task: offer ``call`` to any idle thread of the job, and return what gets its value.

    ``cells`` is roughly how many numbers it works on. If no thread has begun it when the value
    is wanted, the caller does it; so a task waits only for work that is under way.
    """
    job = getattr(_current, "job", None)
    if job is None or job.threads == 1 or cells < _CELLS_WORTH_SHARING:
        return call
    future = job.submit(call)
    return lambda: call() if future.cancel() else future.result()


def together(function: Callable[[Any], _T], items: Sequence[Any], cells: float) -> list[_T]:
    """`map` within a task. Idle threads start from the last item; see `ahead`."""
    later = [ahead(partial(function, item), cells) for item in items[:0:-1]]
    return [*map(function, items[:1]), *(value() for value in reversed(later))]


class Running(NamedTuple):
    """How the caller wants work to run."""

    n_jobs: int = -1
    progress: bool = True


class Job:
    """The threads of one call.

    Nothing outlives the call, so it is safe after ``fork``. The threads are daemons, unlike
    a ThreadPoolExecutor's, so that an interrupted program exits without waiting for a
    solver or the compiler.
    """

    def __init__(self, n_jobs: int, progress: bool) -> None:
        n_jobs, progress = checks.n_jobs(n_jobs), checks.flag("progress", progress)
        self.running = Running(n_jobs, progress)
        self.closed = False
        #: Each `run` is so brief that a thread would cost more than it does.
        self.is_small = False
        self.threads = n_jobs if n_jobs > 0 else max(1, available_cores() + 1 + n_jobs)
        self.progress = Progress(progress and not hasattr(_current, "job"))
        self._explained = explains_waits.get()
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._workers: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._submitted = self._finished = 0

    def __enter__(self) -> "Job":
        explains_waits.set(self._explained or self.progress.is_shown)
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        explains_waits.set(self._explained)
        with self._lock:
            self.closed = True
        for _worker in self._workers:
            self._tasks.put(None)
        self.progress.close()
        if error_type is None:
            for worker in self._workers:
                worker.join()

    def submit(self, function: Callable[..., _T], *args: Any) -> Future[_T]:
        """Queue a call. Tasks may submit further tasks, but wait only through `ahead`."""
        future: Future[_T] = Future()
        with self._lock:
            if self.closed:
                raise CancelledError
            self._submitted += 1
            self._tasks.put((future, partial(copy_context().run, _checked, function, *args)))
            if len(self._workers) < self.threads:
                worker = threading.Thread(target=self._work, name="recp", daemon=True)
                self._workers.append(worker)
                worker.start()
        return future

    def wait(self, future: Future[_T]) -> _T:
        while True:
            checkpoint()
            self.progress.show(self._finished, self._submitted)
            try:
                future.exception(_POLL_SECONDS)
            except TimeoutError:
                continue
            return future.result()

    def run(self, function: Callable[..., _T], *args: Any) -> _T:
        if not self.is_small:
            return self.wait(self.submit(function, *args))
        if hasattr(_current, "job"):
            return _checked(function, *args)
        self.progress.show(self._finished, self._submitted)
        _current.job = self  # So that it can share its work.
        try:
            return function(*args)
        finally:
            del _current.job

    def map(self, function: Callable[..., _T], *iterables: Iterable[Any]) -> list[_T]:
        futures = [self.submit(function, *args) for args in zip(*iterables, strict=True)]
        return [self.wait(future) for future in futures]

    def _work(self) -> None:
        _current.job = self
        while (task := self._tasks.get()) and not self.closed:
            future, call = task
            try:
                if future.set_running_or_notify_cancel():
                    future.set_result(call())
            except BaseException as error:
                future.set_exception(error)
            del task, future, call  # An idle thread must not keep a matrix alive.
            with self._lock:
                self._finished += 1

"""`recp.detect_many`."""

import inspect
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from recp._base import checks
from recp._base.runtime.job import Job, Running
from recp._base.runtime.notices import collected, explained, warn
from recp._detectors.divisive.api import divisive
from recp._input.containers import is_instance
from recp._results.findings import Findings
from recp._results.report import tables
from recp._results.report.summary import Summary
from recp._results.result import Result, findings_of

if TYPE_CHECKING:
    import pandas

_RESTART_SECONDS = 30  # A slow new worker against the wait on a cluster that has none left.
_POLL_SECONDS = 0.2


class Cohort(dict[Hashable, Any]):
    """Results by name, in the order given. ``errors`` has the exception of each that failed."""

    errors: dict[Hashable, BaseException]

    def to_frame(self) -> "pandas.DataFrame":
        """Each result's `Result.to_frame`, one under another, after the column ``series``."""
        return tables.of_many({name: tables.changes(f) for name, f in self._findings().items()})

    def summary(self) -> Summary:
        """As `Result.summary`, with the column ``series``."""
        return Summary(self._findings(), self.errors)

    def _findings(self) -> dict[Hashable, Findings]:
        for name, result in self.items():
            if not isinstance(result, Result):
                raise TypeError(
                    f"The detector gave a {type(result).__name__} for {name!r}, which has no "
                    "table of changes. Use one that returns a recp.Result."
                )
        return {name: findings_of(result) for name, result in self.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilt through the public function, so that pickles name nothing private.
        return detect_many, ({},), vars(self), None, iter(self.items())


class Outcome(NamedTuple):
    result: Any
    error: BaseException | None
    notices: list[str]

    def messages(self, name: Hashable) -> Iterator[tuple[str, str]]:
        """Each with its kind, "warning" or "error"."""
        for notice in self.notices:
            yield "warning", f"Series {name!r}: {notice}"
        if self.error is not None:
            yield "error", f"Series {name!r}: failed: {explained(self.error)}"


def detect_many(
    series: Any,
    detector: Callable[..., Any] = divisive,
    *,
    by: Hashable | None = None,
    executor: Any = None,
    n_jobs: int = -1,
    progress: bool = True,
    **options: Any,
) -> Cohort:
    """Run one detector over many series. One that fails is reported, and loses no other.

    Each result is what the detector gives for that series alone, whatever runs it.

    Parameters
    ----------
    series
        A mapping from names to series; a list of series, named by position; a ``groupby``; or a
        data frame, whose columns are the series unless ``by`` is given.
    detector
        `divisive`, `agglomerative`, `sliding_window`, or any function of a series.
    by
        The column or index level of the data frame whose groups are the series. Change points
        count the rows of their own group.
    executor
        A `concurrent.futures.Executor` or a Dask ``Client``; by default ``n_jobs`` threads.
        Each task uses one thread, so that the executor alone decides the load.
    options
        Passed to the detector.

    Returns
    -------
    dict
        The results by name. Its attribute ``errors`` has the exception of each series that
        failed, which is also named in a warning. Its ``to_frame()`` and ``summary()`` are those
        of a `Result`, for all the series at once.

    Examples
    --------
    >>> cohort = {size: recp.datasets.make_changes([80, 80], size=size)[0] for size in (0, 5)}
    >>> {name: r.change_points.tolist() for name, r in recp.detect_many(cohort).items()}
    {0: [], 5: [80]}
    """
    if not callable(detector):
        raise TypeError(f"detector must be a function such as recp.divisive, not {detector!r}.")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}."
        )
    running = Running(n_jobs, progress)
    return cohort_of(outcomes(_named(series, by), detector, options, executor, running))


def cohort_of(named: Mapping[Any, Outcome]) -> Cohort:
    cohort = Cohort()
    cohort.errors = {}
    for name, outcome in named.items():
        if outcome.error is None:
            cohort[name] = outcome.result
        else:
            cohort.errors[name] = outcome.error
        for _, message in outcome.messages(name):
            warn(message)
    return cohort


def outcomes(
    named: Mapping[Any, Any],
    detector: Callable[..., Any],
    options: dict[str, Any],
    executor: Any,
    running: Running,
) -> dict[Any, Outcome]:
    task = partial(_attempt, partial(detector, **_task_options(detector, options)))
    with Job(*running) as job:
        found = dict(zip(named, _gathered(task, list(named.values()), executor, job), strict=True))
        killed = [
            name
            for name, outcome in found.items()
            if is_instance(outcome.error, "distributed", "KilledWorker")
        ]
        # Dask blames every task that a dying worker held. Run alone, only the guilty fail again.
        for name in killed if len(killed) > 1 and hasattr(executor, "get_executor") else ():
            found[name] = _alone(partial(task, named[name]), executor) or found[name]
    return found


def _alone(call: Callable[[], Outcome], client: Any) -> Outcome | None:
    """On one Dask worker and no other, so that it can kill no more; None if that one dies."""
    try:
        client.wait_for_workers(1, _RESTART_SECONDS)
        worker = next(iter(client.nthreads()))
        future = client.submit(call, pure=False, workers=[worker])
        while not future.done() and worker in client.nthreads():
            time.sleep(_POLL_SECONDS)
        outcome: Outcome = future.result(_RESTART_SECONDS if future.done() else _POLL_SECONDS)
    except Exception:  # The first error stands.
        return None
    return outcome


def _task_options(detector: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    signature = inspect.signature(detector)
    quiet = {"n_jobs": 1, "progress": False}
    options = options | {key: value for key, value in quiet.items() if key in signature.parameters}
    try:
        signature.bind(None, **options)
    except TypeError as error:
        raise TypeError(f"The options do not fit the detector: {error}.") from None
    if "seed" in options:  # A generator's state would depend on the order of the tasks.
        options["seed"] = checks.seed(options["seed"])
    return options


def _named(series: Any, by: Hashable | None) -> dict[Hashable, Any]:
    if is_instance(series, "polars", "DataFrame"):
        import pandas

        series = pandas.DataFrame(series.to_dict(as_series=False))
    if is_instance(series, "pandas", "DataFrame") or (
        by is not None and hasattr(series, "groupby")
    ):
        return _columns(series) if by is None else _groups(series, by)
    if by is not None:
        raise TypeError(f"by={by!r} needs a data frame, not a {type(series).__name__}.")
    if isinstance(series, Mapping):
        return dict(series)
    if is_instance(series, "pandas.api.typing", "SeriesGroupBy"):
        return dict(iter(series))
    if is_instance(series, "pandas.api.typing", "DataFrameGroupBy"):
        keys = list(series.exclusions)
        return {name: part.drop(columns=keys, errors="ignore") for name, part in series}
    if is_instance(series, "polars.dataframe.group_by", "GroupBy"):
        keys = series.len().columns[:-1]
        return {
            name[0] if len(keys) == 1 else name: part.drop(keys, strict=False)
            for name, part in series
        }
    is_flat = getattr(series, "ndim", 3) < 3
    if is_flat or isinstance(series, str) or not hasattr(series, "__iter__"):
        raise TypeError(
            f"series must be a mapping, a list of series or a data frame, not a "
            f"{type(series).__name__}. For the columns of an array X, pass list(X.T)."
        )
    return dict(enumerate(series))


def _columns(frame: Any) -> dict[Hashable, Any]:
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"Two columns are named {twice!r}. Give each series its own name.")
    return dict(frame.items())


def _groups(frame: Any, by: Hashable) -> dict[Hashable, Any]:
    if by not in (*getattr(frame, "columns", ()), *frame.index.names):
        raise ValueError(f"by={by!r} is no column or index level of the data frame. Name one.")
    groups = frame.groupby(by, sort=False, dropna=False, observed=True)
    is_column = by in getattr(frame, "columns", ())
    return {name: part.drop(columns=by) if is_column else part for name, part in groups}


def _attempt(detect: Callable[[Any], Any], data: Any) -> Outcome:
    with collected() as notices:
        try:
            return Outcome(detect(data), None, notices)
        except Exception as error:
            return Outcome(None, error.with_traceback(None), notices)


def _gathered(
    task: Callable[[Any], Outcome], inputs: list[Any], executor: Any, job: Job
) -> Iterator[Outcome]:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    futures: list[Future[Outcome]] = []
    try:
        futures.extend(_submitted(executor or job, partial(task, data)) for data in inputs)
        for done, future in enumerate(futures):
            job.progress.stage = f"series {done + 1} of {len(futures)}"
            try:
                yield job.wait(future)
            except Exception as error:  # Its worker died, or it could not be sent.
                yield Outcome(None, error, [])
    finally:
        for future in futures if executor else []:
            future.cancel()


def _submitted(executor: Any, call: Callable[[], Outcome]) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    try:
        future = executor.submit(call)
    except Exception as error:
        future.set_exception(error)
    return future


detect_many.__module__ = "recp"

"""`recp.sliding_window`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recp._base import checks
from recp._base.arrays import thinned
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.runtime.notices import warn
from recp._base.types import Floats
from recp._dependence.blocks import resolve_blocks, unused_blocks
from recp._detectors.finishing import published
from recp._detectors.stationary import stationary
from recp._detectors.windows.scanner import Scanner
from recp._detectors.windows.statistics import STATISTICS, prepare
from recp._detectors.windows.threshold import null_law
from recp._input.series import Series, as_series
from recp._ranks.sliding import warn_unconverged
from recp._results.findings import Findings
from recp._results.result import Result
from recp._results.traces import Traces
from recp._scans.permutations import NullLaw


def sliding_window(
    X: Any,
    window: int,
    *,
    statistic: str = "soft_rank_energy",
    epsilon: float = 1.0,
    scale: bool = False,
    bandwidth: float | str = "auto",
    projections: int = 100,
    matched_filter: bool = True,
    threshold: float | str = "auto",
    level: float = 0.05,
    permutations: int = 199,
    min_distance: int | None = None,
    pad: str | None = None,
    trend: str = "none",
    period: float | Sequence[float] | str | None = None,
    block_size: int | str = "auto",
    missing: str = "error",
    seed: int | None = 0,
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Find changes as peaks of a statistic between the rows before each row and those from it.

    The result keeps the traces: see `Result.trace`, `Result.filtered_trace` and
    `Result.with_threshold`. Options not listed here are those of `divisive`.

    Parameters
    ----------
    window
        The rows on each side; at most half the series.
    statistic
        ``"soft_rank_energy"``, ``"rank_energy"``, ``"swqt"`` (sliced Wasserstein quantile test)
        or ``"mmd"``; or, averaged over the columns, ``"wqt"``, ``"w1"`` (Wasserstein-1) or
        ``"ks"`` (Kolmogorov–Smirnov).
    epsilon
        The entropic smoothing of soft ranks, for the cost ‖x − h‖² in the units of the data.
    scale
        First centre each column by its median and divide it by its interquartile range, so that
        ``epsilon`` and ``bandwidth`` mean the same in any units.
    bandwidth
        σ of MMD's kernel exp(−d²/2σ²). ``"auto"`` is the median distance between rows.
    projections
        The number of random directions of ``"swqt"``.
    matched_filter
        Convolve the trace with the shape of its response to a change, which keeps the height
        of a true peak and smooths away false ones. It merges changes closer than a window.
    threshold
        The height that a peak must exceed. ``"auto"`` holds the chance of any false alarm in the
        whole series at ``level``, and gives p-values.
    min_distance
        δ: of peaks closer than this only the highest counts. By default ``window``, or half of
        it with the filter.
    pad
        Extend the series by ``"zeros"`` or by its mirror image, ``"reflect"``, so that changes
        within a window of either end can be found. Zeros make a step at each end of uncentred data.
    trend, period
        As for `agglomerative`.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], n_columns=2, size=3)
    >>> recp.sliding_window(X, 25).change_points
    array([100])
    """
    asked = Asked.of(sliding_window, locals())
    series = as_series(X, missing=missing)
    window, n = asked.window, len(series.values)
    if 2 * window > n:
        mend = f"Use window={n // 2} or less." if n >= 4 else "It needs at least 4 rows."
        if len(series.columns) >= 2 * window:
            mend += " If time runs across the columns, transpose it (X.T)."
        raise ValueError(f"window={window} is longer than half the series of {n} rows. {mend}")
    if asked.threshold == "auto":
        checks.reachable(asked.permutations, asked.level)
    with Job(n_jobs, progress) as job:
        return _run(series, asked, job)


def _run(series: Series, asked: Asked, job: Job) -> Result:
    window, name, n = asked.window, asked.statistic, len(series.values)
    needed = STATISTICS[name].bytes_per_pair * 4 * window**2 * job.threads
    require_memory(
        needed, f"Transport with window={window:,}", "Use a shorter window, or statistic='swqt'."
    )
    rows = stationary(series, asked, job)
    if name in ("wqt", "swqt"):
        _warn_of_ties(rows.values, sliced=name == "swqt")
    data = prepare(rows.values, asked)
    scanner = Scanner(data, STATISTICS[name], window, asked.matched_filter, asked.pad)
    job.progress.stage = "sliding"
    raw, searched, failures = scanner.finish(scanner.start(np.arange(n), job, rough=False), job)
    if failures:
        warn_unconverged(f" at {failures:,} of {len(raw):,} positions", asked.epsilon)
    details: dict[str, Any] = {"threshold": asked.threshold}
    law = NullLaw(np.empty(0), np.array([np.nan]))
    blocks = unused_blocks(asked.block_size)
    if asked.threshold == "auto":
        blocks = resolve_blocks(asked.block_size, rows.values, window, job)
        permuting = asked.permutations, blocks.size, asked.seed
        law = null_law(scanner, *permuting, job, bounded=name != "w1")
        details = {
            "threshold": law.critical_value(asked.level),
            "block_reason": blocks.reason,
        }
    min_distance = asked.min_distance or (window // 2 if asked.matched_filter else window)
    decided = rows.decided(
        Decided(asked, blocks.size, min_distance=min_distance, bandwidth=data.bandwidth)
    )
    margins = scanner.first_row, scanner.first_row - 1
    raw, searched = (np.pad(trace, margins, constant_values=np.nan) for trace in (raw, searched))
    traces = Traces(raw, searched if scanner.filtered else None, *law)
    changes = traces.changes(details["threshold"], min_distance, name)
    details["traces"] = traces._asdict()
    details |= rows.details
    findings = Findings("sliding_window", series, decided, changes, None, details, job.running)
    return published(findings.between_labels())


def _warn_of_ties(values: Floats, *, sliced: bool) -> None:
    sample = thinned(values, 2000)
    parts = [sample] if sliced else sample.T
    counts = [np.unique(part, axis=0, return_counts=True)[1] for part in parts]
    if max((np.power(each - 1.0, 3).sum() / len(sample) ** 3 for each in counts), default=0) > 0.01:
        warn(
            "Many values are tied. That lifts the Wasserstein quantile test even where nothing "
            "changes, and can hide changes. Use statistic='ks' or 'rank_energy'."
        )

"""`recp.bai_perron`."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job, Running
from recp._base.runtime.notices import warn
from recp._base.words import counted
from recp._detectors.bai_perron.search import partitions
from recp._detectors.finishing import published
from recp._input.covariates import marked_fixed
from recp._input.series import Series, as_series
from recp._ranks.scaling import columns_to_unit_range
from recp._results.findings import Findings
from recp._results.least_squares import covariates_of
from recp._results.partitions import LEAST_VARIANCE, Partitions
from recp._results.result import Result


def bai_perron(
    y: Any,
    covariates: Any = None,
    fixed: Hashable | Sequence[Hashable] | None = None,
    min_size: float = 0.15,
    max_changes: int = 5,
    *,
    n_changes: int | None = None,
    missing: str = "error",
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Date the breaks in a linear regression by least squares, as Bai and Perron (2003) do.

    For each number of breaks it finds the partition with the least residual sum of squares (RSS).
    The answer is the one with the least BIC; `Result.partitions` lists all, and `Result.cut` gives
    any. Nothing is tested, and the BIC takes the errors as independent, with one variance: where
    they are not, or on a trend, it finds too many breaks. `divisive` allows for that.

    Without ``fixed`` the partitions are exact, and are those of R's ``strucchange::breakpoints``.
    With it, Bai and Perron's iteration gives each a start, which a branch-and-bound search then
    proves best or improves. If that takes over 10⁷ steps, as it can for many breaks in thousands of
    rows, the best so far stands: it is at least as good as the iteration's, and is marked as not
    ``exact``. The time grows with the square of the rows.

    Parameters
    ----------
    y
        The response: one column, or a data frame that also holds the ``covariates``.
    covariates
        What it is regressed on besides an intercept, as in `divisive`. With none, its mean breaks.
    fixed
        The names of those covariates whose coefficients do not break; for an array, the numbers of
        its columns. The intercept always breaks.
    min_size
        The fewest rows in a segment; below 1, a share of all rows, rounded down.
    max_changes
        The most breaks to consider, as far as ``min_size`` leaves room.
    n_changes
        Answer with so many breaks, whatever the BIC says.
    missing
        ``"error"``, or ``"drop"`` to leave out incomplete rows.
    n_jobs, progress
        As in `divisive`. The search takes one thread.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.normal(size=200)
    >>> y = np.repeat([1, 3], 100) * x + rng.normal(size=200)
    >>> result = recp.bai_perron(y, x)
    >>> result.change_points, result.cut(2).change_points
    (array([100]), array([ 68, 100]))
    """
    asked, running = Asked.of(bai_perron, locals()), Running(n_jobs, progress)
    if asked.missing == "interpolate":
        raise ValueError(
            "Interpolated rows would count as evidence in least squares. Use missing='drop'."
        )
    series = as_series(y, "y", missing, covariates=covariates)
    if len(series.columns) > 1:
        raise ValueError(
            f"bai_perron takes one response, and there are {len(series.columns)} columns besides "
            "any covariates. Choose one, or name the others as covariates."
        )
    is_fixed = marked_fixed(asked.fixed, series.covariate_names)
    rows, room = _room(series, is_fixed, asked)
    with Job(*running) as job:
        job.progress.stage = "partitioning"
        most = min(max(asked.max_changes or room, asked.n_changes or 0), room)
        table = job.run(_table, series, is_fixed, rows, most)
    count = int(np.argmin(table.bic)) if asked.n_changes is None else asked.n_changes
    if asked.n_changes is None and count == most < room:
        warn(
            f"The BIC is least at max_changes={most}, so there may be more breaks; or the series "
            "trends or wanders, which least squares takes for breaks. Raise max_changes, or use "
            "recp.divisive."
        )
    details = {"partitions": table._asdict()}
    findings = Findings("bai_perron", series, Decided(asked, 1, rows), [], None, details, running)
    return published(findings.partition(count))


def _room(series: Series, fixed: np.ndarray, asked: Asked) -> tuple[int, int]:
    """The fewest rows in a segment, and the most breaks that fit."""
    n, size, breaking = len(series.values), float(asked.min_size), 1 + int(np.sum(~fixed))
    rows = int(size * n if size < 1 else size)
    if rows <= breaking:
        raise ValueError(
            f"min_size={size:g} allows segments of {counted(rows, 'row')} in {n:,}, and each needs "
            f"more than its {counted(breaking, 'coefficient')}. Raise min_size to {breaking + 1} "
            "rows or more."
        )
    # The fixed coefficients must leave a residual too.
    room = min(n // rows, (n - int(fixed.sum()) - 1) // breaking) - 1
    if room < (wanted := max(asked.n_changes or 0, 1)):
        raise ValueError(
            f"{counted(n, 'row')} leave no room for {counted(wanted, 'break')} between segments of "
            f"at least {rows:,}. Lower min_size{' or n_changes' * (wanted > 1)}, or give more rows."
        )
    return rows, room


def _table(series: Series, fixed: np.ndarray, min_size: int, most: int) -> Partitions:
    cells, exponents = columns_to_unit_range(np.c_[covariates_of(series), series.values])
    found, n = partitions(cells[:, -1], cells[:, :-1], fixed, min_size, most), len(cells)
    rss = np.array([each.rss for each in found])
    logs = np.log(np.maximum(rss / n, LEAST_VARIANCE)) + 2 * math.log(2) * exponents[-1]
    # Each segment has its coefficients, and a break; the variance stands in for the last.
    parameters = np.arange(1, most + 2) * (2 + np.sum(~fixed)) + fixed.sum()
    bic = n * (logs + 1 + math.log(2 * math.pi)) + math.log(n) * parameters
    with np.errstate(over="ignore"):
        rss = np.ldexp(rss, 2 * exponents[-1])
    breaks, exact = [each.breaks.tolist() for each in found], [each.is_exact for each in found]
    return Partitions(breaks, rss.tolist(), bic.tolist(), exact)

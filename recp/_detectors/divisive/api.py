"""`recp.divisive`."""

from collections.abc import Sequence
from typing import Any

from recp._base import checks
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job, Running
from recp._base.runtime.notices import warn
from recp._dependence.blocks import unused_blocks
from recp._detectors.default.answers import SHORTEST_SEGMENT, answers
from recp._detectors.default.ranks import Variant
from recp._detectors.finishing import published
from recp._input.covariates import marked_fixed
from recp._input.series import Series, as_series, warn_if_too_short
from recp._results.findings import Findings
from recp._results.result import Result

_PAPERS_MIN_SIZE = 30  # ecp's.


def divisive(
    X: Any,
    *,
    covariates: Any = None,
    fixed: Any = None,
    changes: str | Sequence[str] = "all",
    ranks: str = "auto",
    alpha: float = 1.0,
    min_size: int | str = "auto",
    min_effect: float = 0.0,
    trend: str = "auto",
    period: float | Sequence[float] | str | None = "auto",
    level: float = 0.05,
    permutations: int = 199,
    n_changes: int | None = None,
    max_changes: int | None = None,
    block_size: int | str = "auto",
    location_block_size: int | None = None,
    refine: bool | str = "auto",
    search: str = "auto",
    groups: Any = None,
    missing: str = "error",
    seed: int | None = 0,
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Find changes in distribution by splitting the series for as long as a test accepts.

    By default steps, ramps and kinks are tested against an average over backgrounds: levels,
    lines, walks and curves, with seasons and autocorrelated noise. Ranks scan the innovations for
    all other changes.

    Parameters
    ----------
    X
        One row per observation, in time order: a list, a NumPy array, or a pandas or polars
        object. A pandas index labels the changes.
    covariates
        What each column of ``X`` is regressed on: a row for each of its rows, or the names of
        some of its columns. A change is then one in the intercept, in a coefficient, or in the
        distribution of the residuals; a change in the covariates alone is none. Text and
        categories become indicators, against their first level. Only with ``ranks="auto"``.
    fixed
        The names of covariates whose coefficients never break, as in Bai and Perron's partial
        change.
    changes
        The kinds to report: ``"all"``, or some of ``"level"``, ``"slope"``, ``"volatility"``,
        ``"correlation"``, ``"season"``, ``"dynamics"``, ``"coefficients"`` and ``"distribution"``
        (whatever else the ranks see). The others are allowed for and not reported, ``n_changes``
        and ``max_changes`` do not count them, and the whole ``level`` goes to these. Only with
        ``ranks="auto"``.
    ranks
        ``"auto"`` combines views that between them see changes of location, scale and
        dependence, long or short. ``"halton"`` is the papers' rank energy, ``"none"`` is ecp's
        plain energy; also ``"center-outward"`` and ``"marginal"``.
    alpha
        The power of the distances, above 0 and at most 2.
    min_size
        The fewest rows in a segment. ``"auto"`` is 3, or 30 with any ``ranks`` but ``"auto"``.
        If a number keeps a change from the row where its evidence is, a warning names that row.
    min_effect
        Keep only changes whose largest effect in `Result.explain` reaches this, which is in
        standard deviations. The weakest is merged away first, and the others measured again.
    trend
        What the series does between its changes. ``"none"``: it keeps a level. ``"linear"``: it
        follows a line, and a change is a step or a new slope. ``"smooth"``: it follows a curve,
        and a change is a step or a sharp bend. ``"walk"``: it wanders, and a change is a jump,
        or one in its drift or the spread of its moves. ``"auto"`` averages over all of them, and
        `Result.settings` names what most of the weight agrees on. Unevenly spaced dates
        are the time axis.
    period
        The length of a season in rows, a list of several, or None. ``"auto"`` tries what the
        dates suggest and what the data show. With any ``ranks`` but ``"auto"``, both ``trend``
        and ``period`` must be given to count, and ``"linear"`` finds only steps.
    level
        The chance of a false alarm. Among independent rows the ranks have all of it, and splitting
        stops at the first p-value above it. Otherwise it is shared: 60% for steps, kinks and
        coefficients, 10% each for the ranks, volatility and correlation, and 5% each for the season
        and dynamics. The ranks get volatility's share where they do its work, and no test gets
        less than the smallest p-value.
    permutations
        The smallest p-value is 1 / (permutations + 1).
    n_changes
        Find exactly this many changes, without tests.
    max_changes
        Stop after this many. With 1, each cut is compared with all the rows after it.
    block_size
        Permute blocks of this many rows, so that serial dependence is not taken for change.
        ``"auto"`` measures the dependence, and picks 1 if there is none.
    location_block_size
        With ``ranks="auto"``: filter out autocorrelation, and permute the views that see only
        levels in blocks of this size, over their local volatility. ``block_size="auto"`` does so
        for dependent data, since long blocks would hide short events.
    refine
        Locate each change again between its neighbours, and drop those that they explain.
        ``"auto"`` does, except for the papers' algorithm: other ``ranks``, permuted row by row.
    search
        ``"exact"`` tries every split, in quadratic time and memory. ``"fast"`` is linear.
        ``"auto"`` is fast; with other ``ranks``, it is exact up to 3000 rows, and for the short
        segments of longer series.
    groups
        Each row's group, or the name of the column or index level that holds it. Each group
        (a chromosome, say) is a series of its own, and ``level`` holds for all together. By default
        they are the keys of an index such as ``(state, year)``.
    missing
        What to do about NaN: ``"error"``, ``"drop"`` the row, or ``"keep"`` it and use the
        cells that it has. ``"interpolate"`` is the same, but keeps empty rows too. A missing cell
        is never evidence, and a row that lacks a covariate counts as empty. Change points always
        count the rows of ``X``.
    seed
        The same seed gives the same result for any ``n_jobs``. None draws a new one.
    n_jobs
        The number of threads, also for the result's intervals; -1 is one for each core.
    progress
        Show progress of a long run, on a terminal or in a notebook.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = np.r_[rng.normal(0, 1, (100, 2)), rng.normal(3, 1, (100, 2))]
    >>> recp.divisive(X).change_points
    array([100])

    A stock's beta rises from 1 to 2:

    >>> market = rng.normal(size=400)
    >>> stock = np.repeat([1, 2], 200) * market + rng.normal(0, 0.2, 400)
    >>> recp.divisive(stock, covariates=market).segments()["coef_0"].round(1).tolist()
    [1.0, 2.0]
    """
    asked = Asked.of(divisive, locals())
    if covariates is not None and asked.ranks != "auto":
        raise ValueError(
            f"Only ranks='auto' takes covariates: ranks={ranks!r} fits no regression. "
            "Leave one of them out."
        )
    series = as_series(X, missing=missing, groups=groups, covariates=covariates)
    marked_fixed(asked.fixed, series.covariate_names)  # It raises for an unknown name.
    return divide(series, asked, Running(n_jobs, progress), Variant())


def divide(series: Series, asked: Asked, running: Running, variant: Variant) -> Result:
    _check_together(asked)
    with Job(*running) as job:
        return published(_run(series, asked, job, variant))


def _check_together(asked: Asked) -> None:
    wanted = asked.n_changes
    if asked.changes != "all" and asked.ranks != "auto":
        raise ValueError(
            f"Only ranks='auto' tells kinds of change apart, and not ranks={asked.ranks!r}. "
            "Leave out changes or ranks."
        )
    if asked.location_block_size and asked.ranks != "auto":
        raise ValueError(
            "location_block_size is for the views of ranks='auto'. Use block_size alone."
        )
    if wanted is None:
        checks.reachable(asked.permutations, asked.level)
    elif wanted > (asked.max_changes or wanted):
        raise ValueError(
            f"n_changes={wanted} is more than max_changes={asked.max_changes}. "
            "Give only one of them."
        )


def _run(series: Series, asked: Asked, job: Job, variant: Variant) -> Findings:
    default, wanted = asked.ranks == "auto", asked.n_changes
    usual = SHORTEST_SEGMENT if default else _PAPERS_MIN_SIZE
    min_size = usual if asked.min_size == "auto" else asked.min_size
    if warn_if_too_short(series, min_size):
        size = unused_blocks(asked.block_size).size
        decided = Decided(asked, size, min_size, asked.refine is True, asked.location_block_size)
        return Findings("divisive", series, decided, [], None, {})
    if default:
        findings = answers(series, asked, min_size, job, variant)
    else:
        from recp._detectors.divisive.papers import run as papers

        findings = papers.run(series, asked, min_size, job)
    if wanted is not None and len(findings.found) < wanted and not asked.min_effect:
        warn(
            f"Only {len(findings.found)} of the n_changes={wanted} changes could be placed: every "
            f"segment left is constant or shorter than {2 * min_size} rows (2 × min_size)."
        )
    return findings

"""`recp.divisive`."""

from typing import Any

from recp._background.dependence.blocks import (
    DIFFERENCE_IT,
    Blocks,
    noise_ratio,
    resolve_blocks,
    unused_blocks,
)
from recp._background.dependence.drift import drifts
from recp._base import checks
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.runtime.notices import warn
from recp._base.types import Change, Contrast
from recp._detectors.divisive.plan import Plan, longest_exact
from recp._detectors.divisive.search import Step
from recp._detectors.divisive.search import search as search_segments
from recp._input.series import Series, as_series, warn_if_too_short
from recp._ranks.views import comparable_values, view_names
from recp._results.result import Result
from recp._scans.refine import refine as refine_changes

_LEAST_TO_COMPARE_VIEWS = 19  # Fewer permutations give no usable quantiles.


def divisive(
    X: Any,
    *,
    ranks: str = "auto",
    alpha: float = 1.0,
    min_size: int = 30,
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

    Parameters
    ----------
    X
        One row per observation, in time order: a list, a NumPy array, or a pandas or polars
        object. A pandas index labels the changes.
    ranks
        ``"auto"`` combines three rankings, which between them see changes of location, scale
        and dependence. ``"halton"`` is the papers' rank energy, ``"none"`` is ecp's plain
        energy; also ``"center-outward"`` and ``"marginal"``.
    alpha
        The power of the distances, above 0 and at most 2.
    min_size
        The fewest rows in a segment.
    level
        Splitting stops at the first p-value above this.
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
        With ``ranks="auto"``, add a view that sees only shifts in location, and permute it in
        blocks of at most this size: shorter ones where a segment's steps outweigh its noise.
        ``block_size="auto"`` does so for dependent data, since long blocks would hide the shifts.
    refine
        Locate each change again between its neighbours, and drop those that they explain.
        ``"auto"`` does unless one view is permuted row by row, which is the papers' algorithm.
    search
        ``"exact"`` tries every split, in quadratic time and memory. ``"fast"`` is linear.
        ``"auto"`` is exact up to 3000 rows, and for the short segments of longer series.
    groups
        Each row's group, or the name of the column or index level that holds it. Each group
        (a chromosome, say) is a series of its own, and ``level`` holds for all together.
    missing
        What to do about NaN: ``"error"``, ``"drop"`` the row, or ``"interpolate"``. Change
        points always count the rows of ``X``.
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
    """
    asked = Asked.of(divisive, locals())
    series = as_series(X, missing=missing, groups=groups)
    _check_together(asked)
    with Job(n_jobs, progress) as job:
        return _run(series, asked, job)


def _check_together(asked: Asked) -> None:
    wanted, several_views = asked.n_changes, asked.ranks == "auto"
    if asked.location_block_size and not several_views:
        raise ValueError("location_block_size adds a view to ranks='auto'. Use block_size alone.")
    if wanted is None:
        checks.reachable(asked.permutations, asked.level)
    elif wanted > (asked.max_changes or wanted):
        raise ValueError(
            f"n_changes={wanted} is more than max_changes={asked.max_changes}. "
            "Give only one of them."
        )
    elif several_views and asked.permutations < _LEAST_TO_COMPARE_VIEWS:
        raise ValueError(
            "ranks='auto' weighs its views by permutation, even with n_changes. "
            f"Use permutations={_LEAST_TO_COMPARE_VIEWS} or more."
        )


def _run(series: Series, asked: Asked, job: Job) -> Result:
    min_size, wanted = asked.min_size, asked.n_changes
    if warn_if_too_short(series, min_size):
        size = unused_blocks(asked.block_size).size
        return Result("divisive", series, Decided(asked, size, min_size, asked.refine is True), [])
    if wanted is not None and asked.ranks != "auto" and asked.block_size == "auto":
        blocks = unused_blocks(asked.block_size)
    else:
        blocks = resolve_blocks(asked.block_size, series.values, min_size, job)
    decided = _decide(asked, blocks)
    plan = _plan(decided, blocks, series)
    values, unit = comparable_values(series.values, asked.ranks, plan.alpha)
    level, limit = (asked.level, asked.max_changes) if wanted is None else (None, wanted)
    found = search_segments(values, series.spans, plan, job, level=level, limit=limit)
    changes = [_change(step, unit) for step in found.accepted]
    if decided.refine:
        changes = refine_changes(changes, series, decided, job, may_drop=wanted is None)
    if wanted is not None and len(changes) < wanted:
        warn(
            f"Only {len(changes)} of the n_changes={wanted} changes could be placed: every "
            f"segment left is constant or shorter than {2 * min_size} rows (2 × min_size)."
        )
    may_drift = (
        asked.block_size == "auto"
        and wanted is None
        and not (blocks.too_persistent or series.groups)
    )
    if may_drift and job.run(drifts, series.values, series.bounds([c.row for c in changes])):
        warn(f"The changes cut a gradual trend into stairs. {DIFFERENCE_IT}")
    rejected = _change(found.rejected, unit) if found.rejected else None
    details = {"block_reason": blocks.reason, "scanned": found.scanned}
    return Result("divisive", series, decided, changes, rejected, details, job.running)


def _decide(asked: Asked, blocks: Blocks) -> Decided:
    several_views = asked.ranks == "auto"
    location = (asked.location_block_size or blocks.location_size) if several_views else None
    refine = (several_views or blocks.size > 1) if asked.refine == "auto" else asked.refine
    return Decided(asked, blocks.size, asked.min_size, refine, location)


def _plan(decided: Decided, blocks: Blocks, series: Series) -> Plan:
    """Also checks that the run fits."""
    asked = decided.asked
    views = view_names(asked.ranks)
    several_views, block_sizes = len(views) > 1, (blocks.size,) * len(views)
    ratio = None
    if decided.location_block_size:
        views, block_sizes = (*views, "location"), (*block_sizes, decided.location_block_size)
        ratio = blocks.noise_ratio or noise_ratio(series.values, decided.min_size)
    contrast: Contrast = "rest" if several_views else "before"
    n, d = series.values.shape
    plan = Plan(
        views=views,
        alpha=asked.alpha,
        min_size=decided.min_size,
        permutations=asked.permutations * (several_views or asked.n_changes is None),
        block_sizes=block_sizes,
        contrast="to_end" if asked.max_changes == 1 else contrast,
        seed=asked.seed,
        longest_exact=longest_exact(asked.search, n),
        noise_ratio=ratio,
    )
    longest = series.longest
    mend = "Use search='fast'." if longest <= plan.longest_exact else "Analyse it in parts."
    require_memory(plan.peak_bytes(longest, d), f"Scanning {longest:,} rows", mend)
    return plan


def _change(step: Step, unit: float) -> Change:
    candidate = step.candidate
    return Change(candidate.change, step.p_value, float(candidate.q * unit), candidate.view)

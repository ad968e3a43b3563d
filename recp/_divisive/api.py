"""`recp.divisive`."""

from typing import Any

from recp import _options
from recp._dependence.blocks import (
    DIFFERENCE_IT,
    Blocks,
    noise_ratio,
    resolve_blocks,
    unused_blocks,
)
from recp._dependence.drift import drifts
from recp._divisive.plan import Plan, longest_exact
from recp._divisive.search import Step
from recp._divisive.search import search as search_segments
from recp._ranks.views import comparable_values, view_names
from recp._refine import refine as refine_changes
from recp._result import Result
from recp._runtime.job import Job
from recp._runtime.memory import require_memory
from recp._runtime.notices import warn
from recp._series import Series, as_series, warn_if_too_short
from recp._settings import checked_settings
from recp._types import Change, Contrast

_LEAST_TO_COMPARE_VIEWS = 19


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
    series = as_series(X, missing=missing, groups=groups)
    settings = checked_settings(
        "divisive",
        ranks=ranks,
        alpha=alpha,
        min_size=min_size,
        level=level,
        permutations=permutations,
        n_changes=n_changes,
        max_changes=max_changes,
        block_size=block_size,
        location_block_size=location_block_size,
        refine=refine,
        search=search,
        groups=groups,
        missing=missing,
        seed=seed,
    )
    _check_together(settings)
    with Job(n_jobs, progress) as job:
        return _run(series, settings, job)


def _check_together(settings: dict[str, Any]) -> None:
    wanted, several_views = settings["n_changes"], settings["ranks"] == "auto"
    if settings["location_block_size"] and not several_views:
        raise ValueError("location_block_size adds a view to ranks='auto'. Use block_size alone.")
    if wanted is None:
        _options.reachable(settings["permutations"], settings["level"])
    elif wanted > (settings["max_changes"] or wanted):
        raise ValueError(
            f"n_changes={wanted} is more than max_changes={settings['max_changes']}. "
            "Give only one of them."
        )
    elif several_views and settings["permutations"] < _LEAST_TO_COMPARE_VIEWS:
        raise ValueError(
            "ranks='auto' weighs its views by permutation, even with n_changes. "
            f"Use permutations={_LEAST_TO_COMPARE_VIEWS} or more."
        )


def _run(series: Series, settings: dict[str, Any], job: Job) -> Result:
    min_size, wanted, asked_block = (settings[k] for k in ("min_size", "n_changes", "block_size"))
    if warn_if_too_short(series, min_size):
        settings["block_size"] = unused_blocks(asked_block).size
        settings["refine"] = settings["refine"] is True  # "auto" comes to False.
        return Result("divisive", series, settings, [])
    if wanted is not None and settings["ranks"] != "auto" and asked_block == "auto":
        blocks = unused_blocks(asked_block)
    else:
        blocks = resolve_blocks(asked_block, series.values, min_size, job)
    plan = _settle(settings, blocks, series)
    values, unit = comparable_values(series.values, settings["ranks"], plan.alpha)
    level, limit = (
        (settings["level"], settings["max_changes"]) if wanted is None else (None, wanted)
    )
    found = search_segments(values, series.spans, plan, job, level=level, limit=limit)
    changes = [_change(step, unit) for step in found.accepted]
    if settings["refine"]:
        changes = refine_changes(changes, series, settings, job, may_drop=wanted is None)
    if wanted is not None and len(changes) < wanted:
        warn(
            f"Only {len(changes)} of the n_changes={wanted} changes could be placed: every "
            f"segment left is constant or shorter than {2 * min_size} rows (2 × min_size)."
        )
    may_drift = (
        asked_block == "auto" and wanted is None and not (blocks.too_persistent or series.groups)
    )
    if may_drift and job.run(drifts, series.values, series.bounds([c.row for c in changes])):
        warn(f"The changes cut a gradual trend into stairs. {DIFFERENCE_IT}")
    rejected = _change(found.rejected, unit) if found.rejected else None
    details = {"block_reason": blocks.reason, "scanned": found.scanned}
    return Result("divisive", series, settings, changes, rejected, details, job.running)


def _settle(settings: dict[str, Any], blocks: Blocks, series: Series) -> Plan:
    """Replace each "auto" in ``settings`` by what it comes to, and check that the run fits."""
    views = view_names(settings["ranks"])
    several_views, block_sizes = len(views) > 1, (blocks.size,) * len(views)
    settings["block_size"] = blocks.size
    ratio = None
    if several_views and (size := settings["location_block_size"] or blocks.location_size):
        settings["location_block_size"] = size
        views, block_sizes = (*views, "location"), (*block_sizes, size)
        ratio = blocks.noise_ratio or noise_ratio(series.values, settings["min_size"])
    if settings["refine"] == "auto":
        settings["refine"] = several_views or blocks.size > 1
    contrast: Contrast = "rest" if several_views else "before"
    n, d = series.values.shape
    plan = Plan(
        views=views,
        alpha=settings["alpha"],
        min_size=settings["min_size"],
        permutations=settings["permutations"] * (several_views or settings["n_changes"] is None),
        block_sizes=block_sizes,
        contrast="to_end" if settings["max_changes"] == 1 else contrast,
        seed=settings["seed"],
        longest_exact=longest_exact(settings["search"], n),
        noise_ratio=ratio,
    )
    longest = series.longest
    mend = "Use search='fast'." if longest <= plan.longest_exact else "Analyse it in parts."
    require_memory(plan.peak_bytes(longest, d), f"Scanning {longest:,} rows", mend)
    return plan


def _change(step: Step, unit: float) -> Change:
    candidate = step.candidate
    return Change(candidate.change, step.p_value, float(candidate.q * unit), candidate.view)

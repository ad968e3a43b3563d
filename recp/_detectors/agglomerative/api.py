"""`recp.agglomerative`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recp._base import checks
from recp._base.arrays import first_largest
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.notices import warn
from recp._base.types import Floats, Ints
from recp._dependence.blocks import resolve_blocks, unused_blocks
from recp._detectors.agglomerative.alike import merge_alike
from recp._detectors.agglomerative.members import edges_of_blocks, edges_of_members
from recp._detectors.agglomerative.merger import Merger, check_merging_fits
from recp._detectors.default.answers import SHORTEST_SEGMENT
from recp._detectors.finishing import published
from recp._detectors.stationary import stationary
from recp._input.series import Series, as_series, warn_if_too_short
from recp._ranks.views import build_views, comparable_values, view_names
from recp._results.findings import Findings
from recp._results.merges import Merges
from recp._results.result import Result
from recp._scans.permutations import NullLaw, generator, numbered_order

#: Where the distances reach some 200 MB.
_EXACT_ROWS_OF_ONE_VIEW, _EXACT_ROWS_OF_SEVERAL = 5000, 2500
_PAPERS_MIN_SIZE = 15  # S favours many short clusters, so its merges start from longer ones.
_TIE = 1e-9  # Relative; float64 rounding.


def agglomerative(
    X: Any,
    *,
    member: Any = None,
    changes: str | Sequence[str] = "all",
    ranks: str = "auto",
    alpha: float = 1.0,
    penalty: float | str | Callable[[Ints], float] = "auto",
    n_changes: int | None = None,
    min_size: int | str = "auto",
    trend: str = "none",
    period: float | Sequence[float] | str | None = None,
    level: float = 0.05,
    permutations: int = 199,
    block_size: int | str = "auto",
    location_block_size: int | None = None,
    refine: bool | str = "auto",
    search: str = "auto",
    missing: str = "error",
    seed: int | None = 0,
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Find changes by merging adjacent clusters.

    By default the most alike are merged first, and the last merges are undone for as long as
    their clusters fail `divisive`'s test. With other ``ranks`` or a ``penalty``, each merge keeps
    S, the sum of the neighbours' Q, largest, as in the papers.

    The result keeps every merge: see `Result.fit`, `Result.merges`, `Result.cut` and
    `Result.plot_dendrogram`. Options not listed here are those of `divisive`.

    Parameters
    ----------
    member
        Each row's initial cluster; a cluster's rows must be adjacent. By default, equal
        blocks of at least ``min_size`` rows.
    penalty
        The step with the largest S less the penalty is returned. A number is a penalty for each
        change, and 0 is the papers' rule, which shreds noise. A function gets the change points
        and returns their whole penalty, or infinity to rule them out. ``"auto"`` holds the
        chance of a false alarm at ``level``.
    n_changes
        Return the step with this many changes instead.
    min_size
        The fewest rows in a default initial cluster, and in a refined segment. ``"auto"`` is 3,
        or 15 for the papers' merges.
    trend, period
        As for `divisive`, but by default there are none, and ``"linear"`` takes one slope out of
        the whole series. Only `divisive` finds changes of slope.
    refine
        Locate each change again between its neighbours, off the edges of the initial clusters.
        ``"auto"`` does so if ``member`` is None and ``penalty`` is ``"auto"``.
    search
        ``"fast"`` approximates the distances, in linear time and memory. For the papers' merges,
        ``"auto"`` is ``"exact"`` up to 5000 rows, or 2500 with ``ranks="auto"``.

    Examples
    --------
    >>> X, truth = recp.datasets.make_changes([70, 100, 80], n_columns=2, size=3)
    >>> result = recp.agglomerative(X)
    >>> result.change_points
    array([ 70, 170])
    >>> len(result.cut(5).change_points)
    5
    """
    asked = Asked.of(agglomerative, locals())
    series = as_series(X, missing=missing)
    if asked.location_block_size and not _is_default(asked):
        raise ValueError(
            "location_block_size needs ranks='auto' and penalty='auto'. Use block_size."
        )
    if asked.changes != "all" and not (_is_default(asked) and asked.n_changes is None):
        raise ValueError(
            "changes needs ranks='auto', penalty='auto' and no n_changes: the merges themselves "
            "know no kinds. Leave it out, or use recp.divisive."
        )
    usual = SHORTEST_SEGMENT if _is_default(asked) else _PAPERS_MIN_SIZE
    min_size = usual if asked.min_size == "auto" else asked.min_size
    if member is None:
        warn_if_too_short(series, min_size)
        edges = edges_of_blocks(len(series.values), min_size)
    else:
        given = edges_of_members(member, series.length)
        asked = replace(asked, member=np.repeat(np.arange(len(given) - 1), np.diff(given)).tolist())
        edges = np.unique(np.searchsorted(series.original(range(len(series.values))), given))
    if asked.penalty == "auto" and asked.n_changes is None:
        checks.reachable(asked.permutations, asked.level)
    if (wanted := asked.n_changes or 0) > (most := len(edges) - 2):
        warn(
            f"Only {most} of the n_changes={wanted} changes could be placed: there are only "
            f"{most + 1} initial clusters. Lower min_size, or give a finer member."
        )
    with Job(n_jobs, progress) as job:
        if _is_default(asked) and most:
            return published(merge_alike(series, edges, asked, min_size, job))
        penalise = penalty if callable(penalty) else None
        return published(_merge_for_fit(series, edges, penalise, asked, min_size, job))


def _is_default(asked: Asked) -> bool:
    return asked.ranks == asked.penalty == "auto"


def _merge_for_fit(
    series: Series,
    edges: Ints,
    penalise: Callable[[Ints], float] | None,
    asked: Asked,
    min_size: int,
    job: Job,
) -> Findings:
    """The papers' merges, which keep S largest."""
    n, most, wanted = len(series.values), len(edges) - 2, asked.n_changes
    calibrated = asked.penalty == "auto" and wanted is None
    refine = asked.member is None and asked.penalty == "auto"
    refine = refine if asked.refine == "auto" else asked.refine
    rows, blocks = stationary(series, asked, job), unused_blocks(asked.block_size)
    if most and (calibrated or refine):
        blocks = resolve_blocks(asked.block_size, rows.values, min_size, job)
    decided = rows.decided(Decided(asked, blocks.size, min_size, refine))
    merger = _merger(replace(series, values=rows.values), edges, asked, job)
    job.progress.stage = "merging"
    merges = job.run(merger.merges, np.arange(n))
    details: dict[str, Any] = {
        "block_reason": blocks.reason,
        "merges": merges._asdict(),
        "scanned": [(0, n, "exact" if merger.exact else "fast")],
        **rows.details,
    }
    if wanted is None and penalise is not None:
        wanted = _best_step(merges.fit, _penalties(penalise, merges, series))
    elif wanted is None:
        each = _calibrate(merger, n, decided, job) if calibrated else float(asked.penalty)
        wanted, details["penalty"] = _best_step(merges.fit, each * np.arange(most + 1.0)), each
    findings = Findings("agglomerative", series, decided, [], None, details, job.running)
    cut = findings.cut(min(wanted, most))
    return replace(findings, found=cut.found, background=cut.background)


def _merger(series: Series, edges: Ints, asked: Asked, job: Job) -> Merger:
    names = view_names(asked.ranks)
    most_rows = _EXACT_ROWS_OF_ONE_VIEW if len(names) == 1 else _EXACT_ROWS_OF_SEVERAL
    exact = asked.search == "exact" or (asked.search == "auto" and len(series.values) <= most_rows)
    check_merging_fits(names, series, len(edges), exact, job)
    values, unit = comparable_values(series.values, asked.ranks, asked.alpha)
    job.progress.stage = "ranking"
    views = job.run(
        partial(build_views, exact=exact), asked.ranks, values, asked.alpha, generator(asked.seed)
    )
    return job.run(Merger, views, unit, edges, exact, generator(asked.seed, 0))


def _calibrate(merger: Merger, n: int, decided: Decided, job: Job) -> float:
    """The least penalty per change at which few enough permuted series keep any change."""
    asked = decided.asked

    def largest_mean_q(number: int) -> float:
        fit = merger.merges(numbered_order(asked.seed, number, n, decided.block_size)).fit
        return float((fit[1:] / np.arange(1, len(fit))).max(initial=0))

    job.progress.stage = "calibrating the penalty"
    permuted = job.map(largest_mean_q, range(asked.permutations))
    return NullLaw.of(permuted).critical_value(asked.level)


def _penalties(penalise: Callable[[Ints], float], merges: Merges, series: Series) -> Floats:
    rows = series.original(merges.edges[merges.removed[::-1]])
    steps = (np.sort(rows[:count]) for count in range(len(rows) + 1))
    return np.array(checks.penalties(map(penalise, steps), ruled_out=np.inf))


def _best_step(fit: Floats, penalties: Floats) -> int:
    """Of steps that tie up to rounding, the one with the fewest changes."""
    return first_largest(fit - penalties, _TIE * np.abs(fit).max())

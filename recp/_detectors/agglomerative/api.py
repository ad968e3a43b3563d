"""`recp.agglomerative`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from recp._background.dependence.blocks import resolve_blocks, unused_blocks
from recp._base import checks
from recp._base.arrays import first_largest
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.runtime.notices import warn
from recp._base.types import Floats, Ints
from recp._detectors.agglomerative.members import edges_of_blocks, edges_of_members
from recp._detectors.agglomerative.merger import Merger, peak_bytes
from recp._input.series import Series, as_series, warn_if_too_short
from recp._ranks.views import build_view, comparable_values, view_names
from recp._results.merges import Merges
from recp._results.result import Result
from recp._scans.permutations import NullLaw, generator, numbered_order
from recp._scans.refine import refine as refine_changes

#: Where the distances reach some 200 MB.
_EXACT_ROWS_OF_ONE_VIEW, _EXACT_ROWS_OF_SEVERAL = 5000, 2500
_TIE = 1e-9  # Relative; float64 rounding.


def agglomerative(
    X: Any,
    *,
    member: Any = None,
    ranks: str = "auto",
    alpha: float = 1.0,
    penalty: float | str | Callable[[Ints], float] = "auto",
    n_changes: int | None = None,
    min_size: int = 15,
    level: float = 0.05,
    permutations: int = 199,
    block_size: int | str = "auto",
    refine: bool | str = "auto",
    search: str = "auto",
    missing: str = "error",
    seed: int | None = 0,
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Find changes by merging adjacent clusters so as to keep S, the sum of their Q, largest.

    The result keeps every merge: see `Result.fit`, `Result.merges`, `Result.cut` and
    `Result.plot_dendrogram`. Options not listed here are those of `divisive`.

    Parameters
    ----------
    member
        Each row's initial cluster; a cluster's rows must be adjacent. By default, equal
        blocks of at least ``min_size`` rows.
    penalty
        The step with the largest S less the penalty is returned. A number is charged for each
        change, and 0 is the papers' rule, which shreds noise. A function gets the change points
        and returns their whole penalty, or infinity to rule them out. ``"auto"`` is the number
        at which permuted series show a change with chance ``level``.
    n_changes
        Return the step with this many changes instead.
    min_size
        The fewest rows in a default initial cluster, and in a refined segment.
    refine
        Locate each change again between its neighbours, off the edges of the initial clusters.
        ``"auto"`` does so if ``member`` is None and ``penalty`` is ``"auto"``.
    search
        ``"fast"`` approximates the distances, in linear time and memory. ``"auto"`` is
        ``"exact"`` up to 5000 rows, or 2500 with ``ranks="auto"``.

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
    if member is None:
        warn_if_too_short(series, asked.min_size)
        edges = edges_of_blocks(len(series.values), asked.min_size)
    else:
        given = edges_of_members(member, series.length)
        asked = replace(asked, member=np.repeat(np.arange(len(given) - 1), np.diff(given)).tolist())
        edges = np.unique(np.searchsorted(series.original(range(len(series.values))), given))
    with Job(n_jobs, progress) as job:
        return _run(series, edges, penalty if callable(penalty) else None, asked, job)


def _run(
    series: Series,
    edges: Ints,
    penalise: Callable[[Ints], float] | None,
    asked: Asked,
    job: Job,
) -> Result:
    n, most, wanted = len(series.values), len(edges) - 2, asked.n_changes
    calibrated = asked.penalty == "auto" and wanted is None
    if calibrated:
        checks.reachable(asked.permutations, asked.level)
    refine = asked.member is None and asked.penalty == "auto"
    refine = refine if asked.refine == "auto" else asked.refine
    blocks = unused_blocks(asked.block_size)
    if most and (calibrated or refine):
        blocks = resolve_blocks(asked.block_size, series.values, asked.min_size, job)
    decided = Decided(asked, blocks.size, asked.min_size, refine)
    merger = _merger(series, edges, asked, job)
    job.progress.stage = "merging"
    merges = job.run(merger.merges, np.arange(n))
    details: dict[str, Any] = {
        "block_reason": blocks.reason,
        "merges": merges._asdict(),
        "scanned": [(0, n, "exact" if merger.exact else "fast")],
    }
    if wanted is None and penalise is not None:
        wanted = _best_step(merges.fit, _penalties(penalise, merges, series))
    elif wanted is None:
        each = _calibrate(merger, n, decided, job) if calibrated else float(asked.penalty)
        wanted, details["penalty"] = _best_step(merges.fit, each * np.arange(most + 1.0)), each
    elif wanted > most:
        warn(
            f"Only {most} of the n_changes={wanted} changes could be placed: there are only "
            f"{most + 1} initial clusters. Lower min_size, or give a finer member."
        )
    changes = merges.changes(min(wanted, most), asked.ranks)
    if refine:
        changes = refine_changes(changes, series, decided, job, may_drop=False)
    return Result("agglomerative", series, decided, changes, None, details, job.running)


def _merger(series: Series, edges: Ints, asked: Asked, job: Job) -> Merger:
    names, (n, d) = view_names(asked.ranks), series.values.shape
    alpha, search, seed = asked.alpha, asked.search, asked.seed
    most_rows = _EXACT_ROWS_OF_ONE_VIEW if len(names) == 1 else _EXACT_ROWS_OF_SEVERAL
    exact = search == "exact" or (search == "auto" and n <= most_rows)
    mend = "Use search='fast'." if exact else "Analyse it in parts."
    require_memory(
        peak_bytes(names, n, d, len(edges), exact, job.threads), f"Merging {n:,} rows", mend
    )
    values, unit = comparable_values(series.values, asked.ranks, alpha)
    job.progress.stage = "ranking"
    views = job.map(
        lambda name: build_view(name, values, alpha, None if exact else generator(seed)), names
    )
    return job.run(Merger, views, unit, edges, exact, generator(seed, 0))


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

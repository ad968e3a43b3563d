"""`recp.divisive`."""

from typing import Any

from recp import _options
from recp._divisive.search import Step, search
from recp._divisive.segments import Plan
from recp._ranks.views import comparable_values, view_names
from recp._result import Change, Result
from recp._runtime.job import Job
from recp._runtime.memory import require_memory
from recp._runtime.notices import warn
from recp._series import as_series, warn_if_too_short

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
    block_size: int = 1,
    seed: int | None = 0,
    n_jobs: int = -1,
    progress: bool = True,
) -> Result:
    """Find changes in distribution by splitting the series for as long as a test accepts.

    Parameters
    ----------
    X
        One row per observation, in time order.
    """
    series = as_series(X)
    settings: dict[str, Any] = {
        "ranks": _options.choice("ranks", ranks, _options.RANKS),
        "alpha": _options.alpha(alpha),
        "min_size": _options.whole("min_size", min_size, 2),
        "level": _options.level(level),
        "permutations": _options.whole("permutations", permutations, 0),
        "n_changes": _options.whole_or_none("n_changes", n_changes, 0),
        "max_changes": _options.whole_or_none("max_changes", max_changes, 1),
        "block_size": _options.whole("block_size", block_size, 1),
        "seed": _options.seed(seed),
    }
    job = Job(_options.n_jobs(n_jobs), _options.flag("progress", progress))
    n, d = series.values.shape
    plan = _plan(settings, n)
    wanted = settings["n_changes"]
    reason = f"a split with min_size={plan.min_size}"
    if warn_if_too_short(series, 2 * plan.min_size, reason, "Lower min_size."):
        return Result("divisive", series, settings, [])
    require_memory(plan.peak_bytes(n, d), f"Scanning {n:,} rows", "Analyse it in parts.")
    values, unit = comparable_values(series.values, settings["ranks"], plan.alpha)
    with job:
        if wanted is None:
            found = search(values, plan, job, level=settings["level"], limit=max_changes)
        else:
            found = search(values, plan, job, level=None, limit=wanted)
    if wanted is not None and len(found.accepted) < wanted:
        warn(
            f"Only {len(found.accepted)} of the n_changes={wanted} changes could be placed: every "
            f"segment left is constant or shorter than {2 * plan.min_size} rows (2 × min_size)."
        )
    changes = [_change(step, unit) for step in found.accepted]
    rejected = _change(found.rejected, unit) if found.rejected else None
    return Result("divisive", series, settings, changes, rejected)


def _plan(settings: dict[str, Any], n: int) -> Plan:
    """Check the options against each other and against the length."""
    views, min_size = view_names(settings["ranks"]), settings["min_size"]
    wanted, permutations = settings["n_changes"], settings["permutations"]
    if wanted is None:
        _options.reachable(permutations, settings["level"])
    else:
        if wanted > (settings["max_changes"] or wanted):
            raise ValueError(
                f"n_changes={wanted} is more than max_changes={settings['max_changes']}. "
                "Give only one of them."
            )
        if len(views) == 1:
            permutations = 0
        elif permutations < _LEAST_TO_COMPARE_VIEWS:
            raise ValueError(
                "ranks='auto' weighs its views by permutation, even with n_changes. "
                f"Use permutations={_LEAST_TO_COMPARE_VIEWS} or more."
            )
    if n >= 2 * min_size:
        _options.enough_blocks(settings["block_size"], n)
    return Plan(
        views=views,
        alpha=settings["alpha"],
        min_size=min_size,
        permutations=permutations,
        block_size=settings["block_size"],
        to_end=settings["max_changes"] == 1,
        seed=settings["seed"],
    )


def _change(step: Step, unit: float) -> Change:
    candidate = step.candidate
    return Change(candidate.change, step.p_value, candidate.q * unit, candidate.view)

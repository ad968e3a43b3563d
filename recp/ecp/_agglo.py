"""ecp's e.agglo."""

from collections.abc import Callable
from typing import Any

import numpy as np

from recp._base import checks
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Floats, Ints
from recp._detectors.agglomerative.members import edges_of_members
from recp._detectors.agglomerative.ring import BYTES_PER_PAIR, ring_merges
from recp.ecp._rows import complete_series


def e_agglo(
    X: Any,
    member: Any = None,
    alpha: float = 1,
    penalty: Callable[[Ints], float] | None = None,
) -> dict[str, Any]:
    """E-Agglo as ecp computes it, which is not the papers' algorithm (`recp.agglomerative`).

    The clusters form a ring, so the last may merge with the first.

    Parameters
    ----------
    member
        Each row's initial cluster; by default each row is its own.
    penalty
        A function of a step's 1-based cluster starts and n + 1. It is **added** to the fit,
        so minus infinity rules the step out.

    Returns
    -------
    dict
        ``merged``, ``fit``, ``progression`` (NaN for NA), ``estimates`` (without 1 and n + 1
        if the ends have merged) and ``cluster``.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], size=4)
    >>> recp.ecp.e_agglo(X, member=np.arange(200) // 10)["estimates"]
    array([  1, 101, 201])
    """
    values, alpha = complete_series(X).values, checks.alpha(alpha)
    if penalty is not None and not callable(penalty):
        raise TypeError(
            f"penalty must be a function of the change points, not {penalty!r}. "
            "It is added to the fit, so let it return a negative number."
        )
    n, d = values.shape
    edges = np.arange(n + 1) if member is None else edges_of_members(member, n)
    count = len(edges) - 1
    if count < 2:
        mend = (
            "If time runs across its columns, transpose X (X.T)."
            if n == 1 < d
            else "Give at least two."
        )
        raise ValueError(f"There is only one initial cluster, so nothing to merge. {mend}")
    mend = "Give coarser clusters with member, or use recp.agglomerative."
    require_memory(BYTES_PER_PAIR * count**2, f"Merging {count:,} clusters as ecp does", mend)
    with Job(1, progress=True) as job:
        job.progress.stage = "merging"
        fit, pairs = job.run(ring_merges, values, edges, alpha)
    progression = progression_of(edges, pairs[:, 1])
    if penalty is not None:
        steps = (row[~np.isnan(row)].astype(np.intp) for row in progression)
        fit += checks.penalties(map(penalty, steps), ruled_out=-np.inf)
    fields = {"merged": merged_names(pairs), "fit": fit, "progression": progression}
    return fields | _chosen_step(progression[fit.argmax()])


def merged_names(pairs: Ints) -> Ints:
    """From the initial clusters that start the parts: −i for the i-th, and k for merge k."""
    names = -np.arange(1, len(pairs) + 2)
    merged = np.empty_like(pairs)
    for step, pair in enumerate(pairs):
        merged[step], names[pair[0]] = names[pair], step + 1
    return merged


def progression_of(edges: Ints, removed: Ints) -> Floats:
    """One row for each step: the 1-based edges, NaN once merged away."""
    progression = np.tile(edges + 1.0, (len(removed) + 1, 1))
    for step, edge in enumerate(removed):
        progression[step + 1 :, edge] = np.nan
    return progression


def _chosen_step(step: Floats) -> dict[str, Ints]:
    """``estimates`` and ``cluster`` of one row of the progression."""
    estimates = step[~np.isnan(step)].astype(np.intp)
    cluster = np.searchsorted(estimates, np.arange(1, estimates[-1]), "right")
    if estimates[0] == 1:
        return {"estimates": estimates, "cluster": cluster}
    return {"estimates": estimates[:-1], "cluster": cluster % (len(estimates) - 1) + 1}

"""`recp.two_sample_test`."""

from typing import Any, NamedTuple

import numpy as np

from recp._base.options import Asked
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._detectors.windows.statistics import STATISTICS, prepare
from recp._input.series import as_samples
from recp._scans.permutations import generator, p_value

_CELLS_AT_ONCE = 4 * 10**6  # Of the deals: memory against the number of passes.
_TIE = 1e-9  # Relative; float64 rounding.


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class TwoSampleResult(NamedTuple):
    statistic: float
    pvalue: float


def two_sample_test(
    x: Any,
    y: Any,
    *,
    statistic: str = "rank_energy",
    epsilon: float = 1.0,
    scale: bool = False,
    bandwidth: float | str = "auto",
    projections: int = 100,
    permutations: int = 999,
    seed: int | None = 0,
) -> TwoSampleResult:
    """Test by permutation whether two samples of independent rows have one distribution.

    The rows before and after a date are seldom independent, and this test would then reject where
    nothing happened. For that, use `effect`.

    The samples may differ in size. The statistics and their options are those of
    `sliding_window`, and give the value of its trace between two windows ``x`` and ``y``.

    Returns
    -------
    tuple
        With the fields ``statistic`` and ``pvalue``, which is NaN if ``permutations`` is 0.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x, y = rng.standard_cauchy((2, 100, 2))
    >>> recp.two_sample_test(x, y + 2).pvalue
    0.001
    """
    first, second = as_samples(x, y, ("x", "y"))
    if min(len(first), len(second)) < 2:
        raise ValueError(
            f"x has {len(first)} rows and y has {len(second)}. Each needs at least 2, "
            "with one row per observation."
        )
    asked = Asked.of(two_sample_test, locals())
    permutations = asked.permutations
    kind, n = STATISTICS[statistic], len(first) + len(second)
    sorts = statistic == "rank_energy" and first.shape[1] == 1
    require_memory(
        kind.bytes_per_pair * n * n * (not sorts), f"Ranking {n:,} rows", "Use statistic='swqt'."
    )
    data = prepare(np.vstack([first, second]), asked)
    rng, batch = generator(asked.seed, 1), max(64, _CELLS_AT_ONCE // n)
    observed, found = np.arange(n) < len(first), []
    with Job(1, progress=True) as job:
        compare = job.run(kind.compare, data)
        for start in range(0, permutations + 1, batch):
            deals = rng.permuted(
                np.tile(observed, (min(batch, permutations + 1 - start), 1)), axis=1
            )
            if start == 0:
                deals[0] = observed
            found.append(compare(deals))
    values = np.concatenate(found)
    chance = p_value(values[0], values[1:], _TIE * np.abs(values).max())
    return TwoSampleResult(float(values[0]), chance if permutations else np.nan)

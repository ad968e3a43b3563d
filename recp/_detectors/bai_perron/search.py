"""The partition of least residual sum of squares (RSS) for each number of breaks."""

from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Ints
from recp._detectors.dynamic.steps import cuts_of
from recp._kernels.least_squares import branch_and_bound, design, factors_so_far, partition_steps
from recp._results.least_squares import regression

_UPDATES_AT_ONCE = 10**7  # Of a factor's cells: calls against the wait for Ctrl-C.
#: Of the search for a proof, for each number of breaks: about half a second.
_MOST_STEPS = 10**7
_TIED = 1e-10  # Relative: rounding must not count as progress.


class Partition(NamedTuple):
    breaks: Ints
    rss: float
    #: No other has a smaller RSS. If False, that is only likely.
    is_exact: bool


def partitions(
    y: Floats, covariates: Floats, fixed: np.ndarray, min_size: int, most: int
) -> list[Partition]:
    """With 0 to ``most`` breaks, which must fit. The squares of the data must not overflow."""
    if fixed.any():
        return _partial(y, covariates, fixed, min_size, most)
    least, last = _programme(design(y, covariates), min_size, most)
    return [Partition(cuts_of(last, m), float(least[m, -1]), True) for m in range(most + 1)]


def _programme(rows: Floats, min_size: int, most: int) -> tuple[Floats, Ints]:
    n, width = rows.shape
    least, last = np.full((most + 1, n + 1), np.inf), np.zeros((most + 1, n + 1), np.intp)
    factors, rest = np.zeros((n, width, width)), np.empty(width)
    for start, stop in row_blocks(n, max(_UPDATES_AT_ONCE // factors.size, 1)):
        partition_steps(rows, start, stop, min_size, factors, rest, least, last)
    return least, last


def _partial(
    y: Floats, covariates: Floats, fixed: np.ndarray, min_size: int, most: int
) -> list[Partition]:
    """Bai and Perron's (2003, section 3.4) iteration, and then a search for anything better."""
    n, breaking, constant = len(y), covariates[:, ~fixed], covariates[:, fixed]
    rows = design(y, breaking, constant)
    width = rows.shape[1]
    bounds, last = _programme(rows[::-1].copy(), min_size, most)
    tails = factors_so_far(rows[::-1])

    def fitted(breaks: Ints) -> tuple[float, Floats]:
        fit = regression(y, covariates, fixed, np.r_[0, breaks, n])
        return float(fit.residuals @ fit.residuals), fit.solution[0, 1:][fixed]

    # They start from the breaks in all coefficients. Each round serves every number of breaks.
    best = [Partition(np.zeros(0, np.intp), np.inf, True)] * (most + 1)
    waiting, offered = {}, [n - cuts_of(last, m)[::-1] for m in range(most + 1)]
    while True:
        for m, breaks in enumerate(offered):
            if m and np.array_equal(breaks, best[m].breaks):
                continue
            rss, slopes = fitted(breaks)
            if rss < best[m].rss * (1 - _TIED):
                best[m], waiting[m] = Partition(breaks, rss, True), slopes
        if not waiting:
            break
        rest = y - constant @ waiting.pop(min(waiting))
        last = _programme(design(rest, breaking), min_size, most)[1]
        offered = [cuts_of(last, m) for m in range(most + 1)]

    for m, _ in row_blocks(most + 1, 1):
        if m:
            breaks, lowest = best[m].breaks.copy(), best[m].rss * (1 - _TIED)
            room = np.zeros((m + 1, width, width)), np.empty((2, width)), np.empty(m, np.intp)
            given = rows, 1 + breaking.shape[1], min_size, tails, bounds, _MOST_STEPS
            is_exact = branch_and_bound(*given, *room, breaks, lowest)
            best[m] = Partition(breaks, fitted(breaks)[0], is_exact)
    return best

"""Where a series may change its dynamics: its autocorrelation, or what it follows.

A change in a regressor's effect is a change in the mean of its product with the residuals
(Zeileis and Hornik 2007). The regressors are the innovations' own lags, or another column's.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recp._base.lazy import cached_property
from recp._base.runtime.job import checkpoint
from recp._base.shares import Test
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels.lagged_scan import LAGS, sup_lm
from recp._ranks.maps import normal_scores
from recp._scans.location import Evidence
from recp._scans.multiscale.scales import chi_squared_excess
from recp._scans.neighbours import local_variances
from recp._scans.permutations import generator, p_value

MOST_COLUMNS = 4  # Each costs the others some power.
_MOST_MISSING = 0.1  # Stand-ins have dynamics of their own.
_SHORTEST = 40  # Fewer rows cannot show their dynamics.
_CUTS_TRIED = 150  # Across the rows, and then around the best: time against detail.


@dataclass(frozen=True)
class Regression:
    """Of one column's innovations, from its row ``first`` on."""

    first: int
    response: Floats
    #: What it is regressed on, from `LAGS` rows sooner.
    past: Floats
    #: The column, and the one that it follows.
    sources: tuple[int, int]
    #: The local σ that the response was divided by. A change of dynamics seldom leaves it alone.
    volatility: Floats

    @property
    def design(self) -> Floats:
        """Regressors × rows, from lag 1 on."""
        return sliding_window_view(self.past, len(self.response))[LAGS - 1 :: -1]

    def _score(self, order: Ints) -> float:
        room = np.zeros((LAGS + 3, LAGS))
        statistic, freedom = sup_lm(self.response, self.past, order, _SHORTEST, room)
        return statistic / _critical_value(freedom) if freedom else 0.0

    @cached_property
    def score(self) -> float:
        """Above 1 if a cut is worth trying."""
        return self._score(np.arange(len(self.response)))

    def p_value(self, test: Test) -> float:
        rng, permuted = generator(test.seed, self.first, *self.sources), []
        for _ in range(test.permutations):
            checkpoint()
            permuted.append(self._score(rng.permutation(len(self.response))))
        return p_value(self.score, np.array(permuted), 0.0)

    def _likelihoods(self, cuts: Ints) -> Floats:
        """With a regression and a variance for each side."""
        n, cells = (
            len(self.response),
            np.c_[np.ones(len(self.response)), self.design.T, self.response * self.volatility],
        )
        cells[:, 1:] = (cells[:, 1:] - cells[:, 1:].mean(axis=0)) / (
            cells[:, 1:].std(axis=0) + 1e-300
        )
        sums = np.cumsum([part.T @ part for part in np.split(cells, cuts)], axis=0)
        ridge, total = 1e-7 * n * np.eye(cells.shape[1]), np.zeros(len(cuts))
        for grams, counts in ((sums[:-1], cuts), (sums[-1] - sums[:-1], n - cuts)):
            squares = 1 / np.linalg.inv(grams + ridge)[:, -1, -1]
            total -= counts / 2 * np.log(squares / (counts - cells.shape[1]))
        return total

    @cached_property
    def evidence(self) -> Evidence:
        lowest, highest = _SHORTEST, len(self.response) - _SHORTEST
        grid = np.unique(np.linspace(lowest, highest, _CUTS_TRIED).astype(np.intp))
        top, reach = grid[self._likelihoods(grid).argmax()], _CUTS_TRIED // 2
        cuts = np.union1d(grid, np.arange(max(lowest, top - reach), min(highest, top + reach)))
        curve = np.interp(np.arange(lowest, highest + 1), cuts, self._likelihoods(cuts))
        return Evidence(self.first + lowest, curve)

    @property
    def row(self) -> int:
        return self.evidence.median(self.evidence.first, self.first + len(self.response))


@cache
def _critical_value(freedom: int) -> float:
    return float(freedom + chi_squared_excess(np.array(TUNING.dynamics), np.array(freedom)))


def strongest(innovations: Floats, edges: Ints, *, own_past: bool) -> Regression | None:
    """Between the ``edges``, if one is worth trying: on a column's ``own_past``, or on another's.

    ``innovations`` is columns × rows, with NaN for a missing cell.
    """
    if innovations.shape[1] <= 2 * _SHORTEST + LAGS or not (
        own_past or 1 < len(innovations) <= MOST_COLUMNS
    ):
        return None
    gaps = np.isnan(innovations[:MOST_COLUMNS])
    cells = np.where(gaps, 0, innovations[:MOST_COLUMNS])
    # Over the local volatility, or its clusters would be the products' own.
    volatility = np.sqrt(local_variances(cells, ~gaps))
    scores, found = normal_scores((cells / volatility).T).T, []
    for start, stop in pairwise(edges.tolist()):
        missing, rows = gaps[:, start:stop].sum(axis=1).tolist(), slice(start + LAGS, stop)
        for a, b in product(range(len(cells)), repeat=2):
            is_whole = missing[a] + missing[b] < 2 * _MOST_MISSING * (stop - start)
            if (a == b) == own_past and is_whole and stop - start > 2 * _SHORTEST + LAGS:
                own = scores[a, rows], scores[b, start:stop], (a, b), volatility[a, rows]
                found.append(Regression(rows.start, *own))
    best = max(found, key=lambda each: each.score, default=None)
    return best if best and best.score > 1 + math.log(len(found)) / TUNING.decisive else None


def link_in_words(regression: Regression, names: list[str]) -> str:
    cut = regression.row - regression.first
    sides = zip(
        np.split(regression.response, [cut]), np.split(regression.design, [cut], 1), strict=True
    )
    before, after = (np.corrcoef(y, x)[0, 1:] for y, x in sides)
    lag, (follower, leader) = int(np.abs(after - before).argmax()), regression.sources
    amount = f"correlation {before[lag]:.2f} to {after[lag]:.2f}"
    return f"{names[follower]} follows {names[leader]} at lag {lag + 1}: {amount}"


def memory_in_words(before: Floats, after: Floats) -> str:
    """From the rows on each side of a change, less their trend."""
    (old, earlier), (new, later) = _memory(before), _memory(after)
    if old and new and abs(math.log(new / old)) > 0.1:
        return f"cycle of {old:.3g} rows to {new:.3g}"
    lag = int((np.abs(later - earlier) / np.arange(1, LAGS + 1) ** 0.5).argmax())
    return f"autocorrelation {earlier[lag]:.2f} to {later[lag]:.2f} at lag {lag + 1}"


def _memory(values: Floats) -> tuple[float, Floats]:
    """The length of the strongest cycle, or 0 if the rows do not swing back; and the first lags."""
    power = np.square(np.abs(np.fft.rfft(values - values.mean(), 8 * len(values))))
    sums = np.fft.irfft(power)[: len(values) // 4]
    swings = sums.min() < -0.35 * sums[0]
    return swings * 8 * len(values) / (1 + power[1:].argmax()), sums[1 : LAGS + 1] / (
        sums[0] + 1e-300
    )

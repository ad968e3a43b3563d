"""Where a series may change its dynamics: its autocorrelation, its season, or what it follows.

A change in a regressor's effect is a change in the mean of its product with the residuals
(Zeileis and Hornik 2007). The regressors are a stream's own lags and the season's harmonics, or
the other columns' lags.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from recp._background.volatility import local_spreads
from recp._base.lazy import cached_property
from recp._base.runtime.job import checkpoint
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import Model
from recp._model.seasons import waves
from recp._model.significance import Test
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import quantiles
from recp._scans.location import Evidence
from recp._scans.multiscale.scales import chi_squared_excess
from recp._scans.permutations import generator, p_value

_LAGS, _MOST_WAVES, MOST_STREAMS = 4, 5, 4  # Each regressor costs the others some power.
_MOST_MISSING = 0.1  # Gaps count as 0, and many would look like other dynamics.
_SHORTEST = 40  # Fewer rows cannot show their dynamics.
_CUTS_TRIED = 150  # Across the rows, and then around the best: time against detail.


@dataclass(frozen=True)
class Regression:
    """Of one stream or column, from its row ``first`` on."""

    first: int
    response: Floats
    #: Rows × regressors.
    design: Floats
    #: A stream; or a column and the one that it follows.
    sources: tuple[int, ...]

    @cached_property
    def _products(self) -> Floats:
        """Regressors × rows. They are decorrelated, so that each counts once."""
        basis, response = _orthonormal(self.design.T), self.response - self.response.mean()
        residuals = (response - (basis @ response) @ basis)[:, None]
        # Over the local volatility, or its clusters would be the products' own.
        local = local_spreads(residuals)
        return _orthonormal(basis * (normal_scores(residuals / local) / local).T)

    def _statistic(self, products: Floats) -> float:
        """The largest Lagrange multiplier over the cuts (sup-LM)."""
        n = products.shape[1]
        cuts = np.arange(_SHORTEST, n - _SHORTEST + 1.0)
        sums = products.cumsum(axis=1)[:, _SHORTEST - 1 : -_SHORTEST]
        return n * n * float((np.einsum("kn,kn->n", sums, sums) / (cuts * (n - cuts))).max())

    @cached_property
    def score(self) -> float:
        """Above 1 if a cut is worth trying."""
        if not (freedom := len(self._products)):
            return 0.0
        critical = freedom + chi_squared_excess(np.array(TUNING.dynamics), np.array(freedom))
        return self._statistic(self._products) / float(critical)

    def p_value(self, test: Test) -> float:
        rng, permuted = generator(test.seed, self.first, *self.sources), []
        for _ in range(test.permutations):
            checkpoint()
            order = rng.permutation(len(self.response))
            permuted.append(self._statistic(self._products.take(order, axis=1)))
        return p_value(self._statistic(self._products), np.array(permuted), 0.0)

    def _likelihoods(self, cuts: Ints) -> Floats:
        """With a regression and a variance for each side."""
        n, cells = (
            len(self.response),
            np.c_[np.ones(len(self.response)), self.design, self.response],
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


def _orthonormal(regressors: Floats) -> Floats:
    """A basis of them, once centred. Both are regressors × rows."""
    centred = regressors - regressors.mean(axis=1, keepdims=True)
    if not len(centred):
        return centred
    squares, directions = np.linalg.eigh(centred @ centred.T)
    kept = squares > 1e-12 * squares[-1]
    basis: Floats = (directions[:, kept] / np.sqrt(squares[kept])).T @ centred
    return basis


def _lagged(values: Floats, season: Floats | tuple[()] = ()) -> Floats:
    """Rows from _LAGS on × the lags, and then the waves of a ``season``."""
    return np.array([*(values[_LAGS - lag : -lag] for lag in range(1, _LAGS + 1)), *season]).T


def _spans(edges: Ints) -> Iterator[tuple[int, int]]:
    return ((a, b) for a, b in pairwise(edges.tolist()) if b - a > 2 * _SHORTEST + _LAGS)


def detrended(model: Model) -> Floats:
    """Each stream less its trend; or its moves, if they are mostly a walk's."""
    if model.is_plain:
        return smoothing.run(model).standardised
    values, own = model.sample.values, model.parameters
    noise = own[:, [kalman.WHITE, kalman.SHOCK, kalman.COUNTING]].sum(axis=1)
    walks = own[:, [kalman.WALK, kalman.SLOPE]].sum(axis=1) > noise
    rest = values - smoothing.components(model).trend
    rest[walks] = np.diff(values[walks], axis=1, prepend=np.nan)
    return np.nan_to_num(rest)


def of_own_past(model: Model, edges: Ints) -> list[Regression]:
    """For each of the first streams and each span between the ``edges``. The strongest first."""
    found, harmonics = [], model.regressors.followed
    if harmonics:  # A harmonic that turns over cancels in the whole, so the fit may lack it.
        sizes = model.regressors.variances[:, -2 * len(harmonics) :: 2].max(axis=0)
        strongest = [harmonics[k] for k in np.argsort(-sizes)]
        period = strongest[0][0]
        first = [(period, k) for k in (1, 2, 3) if k <= period / 2]
        others = [
            (p, k) for p, k in strongest if all(abs(k / p * period - j) > 0.1 for _, j in first)
        ]
        harmonics = tuple(first + others)[:_MOST_WAVES]
    season = waves(model.sample.times, harmonics) if harmonics else np.empty((model.sample.n, 0))
    for stream, values in enumerate(detrended(model)[:MOST_STREAMS]):
        if (covariates := model.sample.covariates).size:
            values = values - covariates @ np.linalg.lstsq(covariates, values, rcond=None)[0]
        reach = 5 * quantiles(np.abs(values), (0.8,))[0]
        values = values.clip(-reach, reach)
        for start, stop in _spans(edges):
            if np.isnan(model.sample.values[stream, start:stop]).mean() > _MOST_MISSING:
                continue
            design = _lagged(values[start:stop], season[start + _LAGS : stop].T)
            found.append(Regression(start + _LAGS, values[start + _LAGS : stop], design, (stream,)))
    return sorted(found, key=lambda each: -each.score)


def of_leaders(innovations: Floats, edges: Ints) -> list[Regression]:
    """For each column on the past of each other one, if they are few. The strongest first."""
    if not 1 < innovations.shape[1] <= MOST_STREAMS:
        return []
    scores, found = normal_scores(innovations), []
    for follower, leader in permutations(range(scores.shape[1]), 2):
        for start, stop in _spans(edges):
            response, past = scores[start + _LAGS : stop, follower], scores[start:stop, leader]
            found.append(Regression(start + _LAGS, response, _lagged(past), (follower, leader)))
    return sorted(found, key=lambda each: -each.score)

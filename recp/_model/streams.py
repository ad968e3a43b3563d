"""Streams of numbers in the cosine basis, and their likelihood averaged over the bank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recp._base.lazy import cached_property
from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels.regressions import band_products, sweep
from recp._model.bank import FAMILIES, Bank
from recp._model.breaks import Break
from recp._model.cosines import Bands, bands_of, cosines

POWERS = 2  # Of time: a line and a parabola.
_CELLS_AT_ONCE = 200_000  # Within the cache.


@dataclass(frozen=True)
class Streams:
    """Each is a column, or a combination of columns, less its season and its outliers."""

    #: Streams × coefficients.
    responses: Floats
    times: Floats
    bank: Bank
    #: The variance of each one's rounding. It counts as noise even if the values are exact.
    floors: Floats
    #: Regressors × rows, and streams × regressors: whether each takes it.
    covariates: Floats
    takes: np.ndarray
    #: A factor on every spectrum, where a season evolves: streams × coefficients.
    peaks: Floats | None = None
    #: Each one's share of the likelihood, if streams repeat one another.
    shares: Floats | None = None
    #: A season's regressors, and the rows that give their sizes. Every other regressor loses what
    #: those could stand in for, so that no break gains by bending the season.
    seasonal: tuple[Floats, Floats] | None = None
    _regressors: dict[object, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Floats, times: Floats, bank: Bank, floors: Floats) -> "Streams":
        none = np.empty((0, len(times))), np.empty((len(values), 0), bool)
        return cls(cosines(values), times, bank, floors, *none)

    def with_covariates(self, covariates: Floats, takes: np.ndarray) -> "Streams":
        """After those that it has."""
        both = np.vstack([self.covariates, covariates]), np.hstack([self.takes, takes])
        return replace(self, covariates=both[0], takes=both[1], _regressors={})

    @cached_property
    def bands(self) -> Bands:
        return bands_of(len(self.times))

    @cached_property
    def weights(self) -> Floats:
        return np.ones(len(self.responses)) if self.shares is None else self.shares

    @cached_property
    def damping(self) -> Floats:
        """1 over the ``peaks``, with a geometric mean of 1."""
        if self.peaks is None:
            return np.ones((1, self.responses.shape[1]))
        return np.exp(np.log(self.peaks).mean(axis=1, keepdims=True)) / self.peaks

    @property
    def freedom(self) -> int:
        return max(len(self.times) - 1 - (len(self.seasonal[0]) if self.seasonal else 0), 1)

    def unseasoned(self, coefficients: Floats) -> Floats:
        if self.seasonal is None:
            return coefficients
        return coefficients - coefficients @ self.seasonal[1].T @ self.seasonal[0]

    def fixed_rows(self) -> Floats:
        """The regressors that come before the breaks."""
        line = 2 * (self.times - self.times[0]) / (self.times[-1] - self.times[0] or 1) - 1
        return np.vstack([line, line * line, self.covariates])

    def rows(self, each: Break) -> Floats:
        rise = each.rise(self.times)
        return rise if each.covariate is None else rise * self.covariates[each.covariate]

    def design(self, breaks: Sequence[Break]) -> Floats:
        """Regressors × coefficients."""
        known = self._regressors
        if None not in known:
            known[None] = self.unseasoned(cosines(self.fixed_rows()))
        if len(known) * len(self.times) > 50 * _CELLS_AT_ONCE:
            for key in known.keys() - {None, *(each.key for each in breaks)}:
                del known[key]
        if new := [each for each in breaks if each.key not in known]:
            found = self.unseasoned(cosines(np.array([self.rows(each) for each in new])))
            known |= {each.key: own for each, own in zip(new, found, strict=True)}
        return np.concatenate([known[None], *(known[each.key][None] for each in breaks)])

    def active(self, breaks: Sequence[Break]) -> np.ndarray:
        """Streams × regressors."""
        first = POWERS + len(self.covariates)
        active = np.ones((len(self.responses), first + len(breaks)), np.intp)
        active[:, POWERS:first] = self.takes
        for place, each in enumerate(breaks, first):
            active[:, place] = each.moved
        return active

    def average(self, breaks: Sequence[Break]) -> "Average":
        breaks = sorted(breaks, key=lambda each: each.row)
        design, active = self.design(breaks)[None], self.active(breaks)
        return Average(self, breaks, *regressions(self, design, active, len(breaks)))


def regressions(
    streams: Streams, design: Floats, active: Ints, count: int
) -> tuple[Floats, Floats, Floats]:
    """Under each background: the log-likelihood, the variance, and `Average.toggled` for the
    last ``count`` regressors.

    A coefficient's prior is as wide as its estimate, which costs it ½ log(1 + z²).
    """
    bank, edges, freedom = streams.bank, streams.bands.edges, float(streams.freedom)
    (d, k), m = active.shape, len(bank.degrees)
    products = np.empty((d, (k + 1) * (k + 2) // 2, len(edges) - 1))
    band_products(design, streams.responses, streams.damping, edges, products)
    products[:, -1] += streams.floors[:, None] * np.add.reduceat(streams.damping, edges[:-1], 1)
    (squares, factors), room = np.empty((2, d, 1 + count, m)), np.empty((k + 2, m))
    for a, b in row_blocks(d, 1 + _CELLS_AT_ONCE // (products.shape[1] * m)):
        grams = (products[a:b].reshape(-1, len(edges) - 1) @ bank.precisions).reshape(b - a, -1, m)
        sweep(grams, active[a:b], bank.degrees, POWERS, freedom, room, squares[a:b], factors[a:b])
    variances, half = squares[:, 0] / freedom, (len(streams.times) - 1) / 2
    likelihoods = np.log(squares, out=squares)
    likelihoods *= -half
    likelihoods -= np.log(factors, out=factors) / 2
    own = likelihoods[:, 0] - bank.degrees + half * (math.log(freedom) - 1)
    return own.astype(float, copy=False), variances, likelihoods[:, 1:] - likelihoods[:, :1]


def log_sum_exp(logs: Floats) -> Floats:
    """Along the last axis."""
    top = logs.max(axis=-1)
    total: Floats = top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))
    return total


def learnt(logs: Floats, priors: Floats, weights: Floats) -> Floats:
    """Streams × classes: the log of each one's prior once the others are seen, over ``priors``.

    ``logs`` are the posteriors under those ``priors``, up to a constant for each stream.
    """
    posteriors = np.exp(logs - logs.max(axis=1, keepdims=True))
    factors = np.ones(logs.shape)
    for _ in range(6):
        own = posteriors * factors
        own *= (weights / own.sum(axis=1))[:, None]
        others = np.maximum(own.sum(axis=0) - own, 0) + TUNING.kinship * priors
        factors = others / others.sum(axis=1, keepdims=True) / priors
    return np.log(factors)


@dataclass
class Average:
    """A set of breaks, judged under every background. Arrays are streams × backgrounds."""

    streams: Streams
    breaks: list[Break]
    likelihoods: Floats
    variances: Floats
    #: With the breaks between: what the likelihood gains if one is put in, or taken out.
    toggled: Floats

    @cached_property
    def _logs(self) -> Floats:
        bank = self.streams.bank
        logs = self.likelihoods + bank.log_priors
        if len(logs) == 1:
            return logs
        members = np.eye(FAMILIES)[bank.families]
        totals = np.exp(logs - logs.max(axis=1, keepdims=True)) @ members
        priors = np.exp(bank.log_priors) @ members + 1e-12
        factors = learnt(np.log(totals + 1e-300), priors, self.streams.weights)
        return logs + factors[:, bank.families]

    @cached_property
    def stream_scores(self) -> Floats:
        """The log of each one's likelihood, averaged over the bank."""
        return log_sum_exp(self._logs)

    @cached_property
    def log_posteriors(self) -> Floats:
        return self._logs - self.stream_scores[:, None]

    @cached_property
    def posteriors(self) -> Floats:
        return np.exp(self.log_posteriors)

    @cached_property
    def gains(self) -> Floats:
        """Streams × breaks: the log Bayes factor of each, whether it is in or not."""
        signs = (
            1 - 2.0 * self.streams.active(self.breaks)[:, POWERS + len(self.streams.covariates) :]
        )
        toggled = self.log_posteriors[:, None] + self.toggled
        return signs * log_sum_exp(toggled) - TUNING.size

    @cached_property
    def _pooled(self) -> tuple[Floats, np.ndarray]:
        """Each break's log Bayes factor, averaged over the share of the streams that it moves;
        and breaks × streams: whether it is then likely to move each.
        """
        weights, gains = self.streams.weights, self.gains.T
        if len(weights) == 1:
            return gains[:, 0], np.ones(gains.shape, bool)
        total = max(weights.sum(), 1.0)
        odds = np.linspace(-math.log(total), math.log(2 * total), 2 + int(1.5 * math.log(total)))
        mixed = np.logaddexp(0, gains[:, None] + odds[:, None]) - np.logaddexp(0, odds)[:, None]
        factors = mixed @ weights
        hurdles = np.minimum(-odds[factors.argmax(axis=1)], gains.max(axis=1))
        return log_sum_exp(factors) - math.log(len(odds)), gains >= hurdles[:, None]

    @property
    def with_movers(self) -> list[Break]:
        """Its breaks, each with the streams that it should move."""
        return [b._replace(moved=m) for b, m in zip(self.breaks, self._pooled[1], strict=True)]

    @property
    def evidence(self) -> Floats:
        """The log of each break's posterior odds, given the others."""
        penalties = [each.penalty + TUNING.doubt for each in self.breaks]
        return (
            self._pooled[0] - penalties + math.log(len(self.breaks)) if penalties else np.empty(0)
        )

    @property
    def score(self) -> float:
        """The log of the posterior odds of the breaks, but for a constant."""
        weights, breaks = self.streams.weights, self.breaks
        score = weights @ self.stream_scores + math.lgamma(len(breaks) + 1)
        for place, each in enumerate(breaks):
            score -= each.penalty + TUNING.doubt + TUNING.size * (len(weights) == 1)
            if len(weights) > 1:  # In place of the streams that it does move, all that it may.
                score += self._pooled[0][place] - (weights * each.moved) @ (
                    self.gains[:, place] + TUNING.size
                )
        return float(score)

    @cached_property
    def families(self) -> Floats:
        """Streams × trends × whether the noise has memory: the posterior weights."""
        totals = self.posteriors @ np.eye(FAMILIES)[self.streams.bank.families]
        return totals.reshape(len(totals), -1, 2)

    @cached_property
    def degrees(self) -> Ints:
        degrees: Ints = (self.posteriors @ self.streams.bank.degrees).round().astype(np.intp)
        return degrees

    @cached_property
    def band_precisions(self) -> Floats:
        return (self.posteriors / self.variances) @ self.streams.bank.precisions.T

    @cached_property
    def precisions(self) -> Floats:
        """Streams × coefficients: the mean of 1 over the spectrum."""
        return self.streams.bands.spread(self.band_precisions) * self.streams.damping

"""The evidence for each break, and the chance that a background alone would give as much."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Profile
from recp._base.shares import Test
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._model.bank import TRENDS, bank_of
from recp._model.breaks import SHORTEST, Break, candidates_of
from recp._model.cosines import cosines, rows_of
from recp._model.scan import Scan
from recp._model.streams import POWERS, Average, Streams, log_sum_exp, regressions
from recp._scans.neighbours import local_variances
from recp._scans.permutations import generator, p_value

#: The law of a Bayes factor hardly depends on the length, so permutations take no more rows.
_PERMUTED_ROWS = 120
_QUIETEST = (
    0.5  # Of the mean variance. The spectrum is the loud rows', and may not fit quieter ones.
)
_MOST_STREAMS = 50  # Whose volatility is measured: time against the error of a mean.


class End(NamedTuple):
    """Of a climb."""

    average: Average
    scan: Scan
    score: float


class Weighed(NamedTuple):
    shift: Break
    #: The log of its posterior odds.
    evidence: float
    #: The variance near it, over the usual one.
    volatility: float


def by_local_variance(ends: Sequence[Average], known: np.ndarray | None) -> list[End]:
    """The best first, if each row counts by the variance around it: loud stretches breed breaks."""
    distinct = {tuple(b.key for b in each.breaks): each for each in ends[::-1]}
    scans = [Scan.of(each) for each in reversed(distinct.values())]
    streams = thinned(np.arange(len(scans[0].along)), _MOST_STREAMS)
    squares = [np.square(rows_of(scan.residuals[streams])) for scan in scans]
    floors = (scans[0].squares[streams] - squares[0].sum(axis=1))[:, None] / squares[0].shape[1]
    local = local_variances(
        np.sqrt(squares[0] + floors.clip(0)), None if known is None else known[streams]
    )
    weights = 1 / np.maximum(local / local.mean(axis=1, keepdims=True), _QUIETEST)
    found = []
    for each, scan, own in zip(reversed(distinct.values()), scans, squares, strict=True):
        own = own + floors.clip(1e-300)
        losses = own.shape[1] / 2 * np.log((own * weights).sum(axis=1) / own.sum(axis=1))
        found.append(End(each, scan, each.score - each.streams.weights[streams] @ losses))
    return sorted(found, key=lambda each: -each.score)


def weighed(ends: Sequence[End], known: np.ndarray | None) -> list[Weighed]:
    """The breaks of the first of these ``ends``.

    Each must beat every end that lacks it, and the shocks that its background could give near it.
    """
    (best, scan, score), found = ends[0], []
    shocks = [_as_a_shock(best, scan, place, known) for place in range(len(best.breaks))]
    alone = best.evidence - [discount for discount, _ in shocks]
    reach = max(SHORTEST, len(scan.streams.times) / 25)
    for own, evidence, (_, volatility) in zip(best.breaks, alone.tolist(), shocks, strict=True):
        alternatives = (
            end for end in ends if all(abs(b.row - own.row) > reach for b in end.average.breaks)
        )
        lead = score - max(each.score for each in alternatives) - alone.clip(max=0).sum()
        found.append(Weighed(own, min(evidence, lead) + TUNING.doubt, volatility))
    return found


def _as_a_shock(
    best: Average, scan: Scan, place: int, known: np.ndarray | None
) -> tuple[float, float]:
    """What a break's gain loses if shocks follow Student's law, with their local variance."""
    own, n = best.breaks[place], len(scan.streams.times)
    gains = (best.gains[:, place] + TUNING.size).clip(0) * best.streams.weights * own.moved
    streams = np.argsort(-gains, kind="stable")[: min(own.moved.sum(), _MOST_STREAMS)]
    shares, count = (gains[streams] + 1e-9) / (gains[streams] + 1e-9).sum(), len(streams)
    innovations = rows_of(scan.residuals[streams]) / scan.scales[streams, None]
    seen = None if known is None else known[streams]
    local = (
        local_variances(innovations, seen)
        + np.clip(1 - innovations.var(axis=1), 0, 1)[:, None] ** 2
    )
    influence = np.square(
        rows_of((scan.direction(place)[streams, None] @ scan.basis[streams])[:, 0])
    )
    ratios = (influence * local).sum(axis=1) / np.maximum(innovations.var(axis=1), 0.5)
    volatility = max(float(shares @ ratios), _QUIETEST)
    squares = np.square(innovations) / local
    kurtosis = shares @ (np.square(squares).mean(axis=1) / (squares.mean(axis=1) ** 2 + 1e-300))
    freedom = _freedom(kurtosis, n * count)
    # So many shocks would be needed to mimic it: one for a step in a walk, n/4 in white noise.
    precisions = 1 / np.square(scan.inverses[streams, :, scan.first + place]).sum(axis=1)
    precisions /= (best.posteriors[streams] / best.variances[streams]).sum(axis=1)
    freedom *= max(1.0, float(shares @ precisions) * (own.stop - own.start) ** 2)
    total, moved = 2 * gains.sum(), max(float(best.streams.weights @ own.moved), 1.0)
    tempered = (freedom + moved) / 2 * math.log1p(total / volatility / freedom)
    return total / 2 - tempered + moved * (moved - 1) / (4 * freedom + 2 * moved), volatility


def _freedom(kurtosis: float, cells: int) -> float:
    """Of Student's law with that ``kurtosis``, or with as much as so few ``cells`` may hide."""
    return max(TUNING.freedom, 4 + 6 / max(kurtosis - 3, 6 / math.sqrt(cells)))


def p_value_of(found: Weighed, end: End, shapes: frozenset[str], test: Test) -> float:
    """From the innovations of the stream that it moves most, coloured as they are without it.

    By Markov's inequality, chance gives odds of k to 1 less than once in k times.
    """
    if found.evidence >= math.log(test.permutations + 1):
        return 1 / (test.permutations + 1)
    (best, scan, _), own = end, found.shift
    place = [each.key for each in best.breaks].index(own.key)
    stream = int(np.where(own.moved, best.gains[:, place], -np.inf).argmax())
    without = best.streams.average(best.breaks[:place] + best.breaks[place + 1 :])
    rng, innovations = generator(test.seed, 4), rows_of(scan.residuals[[stream]])
    innovations = (innovations / np.sqrt(local_variances(innovations)))[0]
    n = min(len(innovations), _PERMUTED_ROWS)
    # The same orders of their quantiles for every series, so that a few rows more change little.
    orders = rng.random((test.permutations, _PERMUTED_ROWS))[:, :n].argsort().argsort()
    rows = np.quantile(innovations, np.linspace(0, 1, n))[orders]
    bank, times = best.streams.bank, np.arange(n, dtype=float)
    trends = tuple(TRENDS[k] for k in np.unique(bank.families // 2))
    draws = Streams.of(rows, times, bank_of(n, trends, True, 3), np.full(len(rows), 1e-6))
    # A longer series is taken at a coarser grain: its first coefficients are those of its means.
    drawn = rng.choice(len(bank.degrees), len(rows), p=without.posteriors[stream])
    bands = np.searchsorted(best.streams.bands.edges, np.arange(n - 1), "right") - 1
    precisions = bank.precisions[bands][:, drawn].T
    colours = np.sqrt(precisions.max(axis=1, keepdims=True) / precisions)
    draws = replace(draws, responses=draws.responses * colours)
    return p_value(found.evidence, _best_evidence(draws, shapes), 0.0)


def _best_evidence(draws: Streams, shapes: frozenset[str]) -> Floats:
    """Of one break in each stream alone, with the weights of the backgrounds computed afresh."""
    (count, _), bank, n = draws.responses.shape, draws.bank, len(draws.times)
    likelihoods, variances, _ = regressions(draws, draws.design([])[None], draws.active([]), 0)
    logs = likelihoods + bank.log_priors
    posteriors = np.exp(logs - (before := log_sum_exp(logs))[:, None])
    precisions = draws.bands.spread((posteriors / variances) @ bank.precisions.T)
    scan, among = (
        Scan(draws, [], precisions, (posteriors @ bank.degrees).round()),
        candidates_of(n, shapes),
    )
    gains = scan.squared_scores(among.starts, among.stops)(slice(None)) / 2
    top = (gains + among.log_priors).argmax(axis=1)
    penalties = gains[np.arange(count), top] - log_sum_exp(gains + among.log_priors)
    starts, stops = among.starts[top, None], among.stops[top, None]
    rises = cosines(((draws.times - starts) / (stops - starts)).clip(0, 1))
    design = np.concatenate([np.tile(draws.design([]), (count, 1, 1)), rises[:, None]], axis=1)
    likelihoods = regressions(draws, design, np.ones((count, POWERS + 1), np.intp), 0)[0]
    gained = (log_sum_exp(likelihoods + bank.log_priors) - before).clip(0)
    shocks = (np.square(rises) * precisions).sum(axis=1) / (posteriors / variances).sum(axis=1)
    freedoms = _freedom(3, n) * np.maximum(shocks * np.square(stops - starts)[:, 0], 1)
    evidence: Floats = (
        (freedoms + 1) / 2 * np.log1p(2 * gained / freedoms) - penalties - TUNING.size
    )
    return evidence


def profiles_of(scan: Scan, place: int, volatility: float, *, both_ends: bool) -> list[Profile]:
    """Of a break's row, or of a ramp's two ends, between its neighbours."""
    own, n, (first, last) = scan.breaks[place], len(scan.streams.times), scan.around(place)

    def profile(rows: Ints, gains: Floats) -> Profile:
        order = np.argsort(rows, kind="stable")
        return Profile.of(rows[order], (gains.max() - gains[order]) / max(volatility, 1))

    if not both_ends:
        shapes = (
            {"kink"} if own.is_kink else {"step"} if own.stop == own.start + 1 else {"step", "ramp"}
        )
        among = candidates_of(n, frozenset(shapes)).between(first + 1, last - 1)
        return [profile(among.rows, scan.odds(among, place, own.covariate)[0])]
    width = own.stop - own.start
    moves = np.unique(np.linspace(-width, width, 81).round().astype(np.intp))
    starts, stops = (own.start + moves).repeat(len(moves)), np.tile(own.stop + moves, len(moves))
    valid = (first <= starts) & (starts < stops) & (stops < last)
    gains = scan.gains(starts[valid], stops[valid], place)
    return [profile(starts[valid] + 1, gains), profile(stops[valid], gains)]

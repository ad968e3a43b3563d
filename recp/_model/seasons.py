"""Seasons: the harmonics that stand out of the periodogram, their fit, and how far they evolve."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._scans.neighbours import medians

#: The fewest cycles of a period that is given or that the dates suggest, and of any other.
LEAST_CYCLES, _LEAST_UNDATED_CYCLES = 2, 3.5
_CUSTOMARY = (4, 7, 12, 24, 52.18, 168, 365.25)
#: For time. Beyond the second, the harmonics of a year would be mistaken for those of a week.
_MOST_HARMONICS, _MOST_IF_FRACTIONAL = 100, 26
_FINENESS, _MOST_SPREAD = 8, 20  # For time, too; the last is of times to rows.
_NEARLY = 0.8  # Of the best period's gain.
_HEIGHTS = np.array([0, 4, 15, 60, 250, 1000, 4000.0])
_LOG_PRIORS = np.log([1 / 2] + [1 / 24] * 12)  # No peak; and each other height, narrow and wide.
_WIDEST_PEAK = 300  # Coefficients on each side. The highest has fallen to 1/20 there.


class Season(NamedTuple):
    period: float
    #: In cycles for each unit of time.
    frequencies: tuple[float, ...]
    #: In nats, for the choice of its period.
    penalty: float = 0.0


def frequencies_of(seasons: Sequence[Season]) -> Floats:
    return np.array([each for season in seasons for each in season.frequencies])


def waves(frequencies: Floats, times: Floats) -> Floats:
    """The cosines, and then the sines."""
    angles = 2 * np.pi * np.outer(frequencies, times)
    return np.concatenate([np.cos(angles), np.sin(angles)])


def solved(design: Floats, response: Floats) -> Floats:
    """Least squares on regressors × rows. One that the others already hold gets next to nothing."""
    gram = design @ design.T
    squares = gram.diagonal()
    gram.flat[:: len(gram) + 1] += 1e-10 * squares + (1e-14 * squares.max() + 1e-300)
    return np.asarray(np.linalg.solve(gram, design @ response), float)


def rough_sizes(values: Floats, design: Floats) -> Floats:
    """Columns × regressors, from the moves with Cauchy's weights: no step or outlier has a say."""
    design = np.vstack([np.diff(design), np.ones(design.shape[1] - 1)])
    sizes = np.zeros((len(values), len(design)))
    for own, moves in zip(sizes, np.diff(values), strict=True):
        is_known = ~np.isnan(moves)
        moves, regressors = moves[is_known], design[:, is_known]
        leverages = np.square(regressors).sum(axis=0)
        for _ in range(3 * (len(moves) > len(design))):
            squares = np.square(moves - own @ regressors)
            usual = np.partition(squares, rank := len(moves) * 4 // 5)[rank] + 1e-9 * squares.mean()
            roots = (1 + squares / (4 * usual + 1e-300)) ** -0.5
            roots *= np.minimum(3 * np.median(leverages) / leverages, 1)
            own[:] = solved(regressors * roots, moves * roots)
    return sizes[:, :-1]


class Periodogram:
    """Of the moves of what the ``known`` seasons leave, over its own running median."""

    def __init__(
        self, rest: Floats, floors: Floats, times: Floats, known: Sequence[Season]
    ) -> None:
        moves, self.span = np.diff(rest), int(times[-1]) + 1
        moves = np.nan_to_num(moves - np.nansum(moves, axis=1, keepdims=True) / moves.shape[1])
        # A season's own peaks must stay, and an absurd value must not.
        reach = 3 * np.partition(np.abs(moves), rank := moves.shape[1] * 29 // 30)[:, rank, None]
        self.moves, self.times = moves.clip(-reach, reach), times[1:]
        self.known = frequencies_of(known)
        grid = np.zeros((len(moves), self.span + 1))
        taper = 1 - np.square(2 * self.times / self.span - 1) / 2
        grid[:, self.times.round().astype(np.intp)] = self.moves * taper
        coarse = fft.next_fast_len(self.span, real=True)
        self.size = _FINENESS * coarse
        power = np.square(np.abs(fft.rfft(grid, self.size)))
        middles = medians(power[:, ::_FINENESS], 2 * min(max(10, self.span // 40), 50) + 1)
        middles += len(times) * floors[:, None] + 1e-4 * middles.mean()
        self.ratios = power / middles.repeat(_FINENESS, axis=1)[:, : power.shape[1]] * math.log(2)

    def seasons(self, options: Sequence[tuple[float, float]]) -> list[tuple[float, Season]]:
        """Of each period with its penalty: the log posterior odds, and the harmonics it needs."""
        periods, penalties = np.array(options, float).T[:, :, None]
        most = np.minimum(periods // 2, np.where(periods % 1, _MOST_IF_FRACTIONAL, _MOST_HARMONICS))
        orders = np.arange(1, int(most.max()) + 1)
        frequencies, is_new = orders / periods, orders <= most
        # An evolving season has sidebands, which are no seasons of their own.
        apart = np.where(penalties <= TUNING.size, 0.5, 3) / self.span
        for each in self.known:
            is_new &= np.abs(frequencies - each) > apart
        owners, harmonics = is_new.nonzero()
        frequencies, priors = frequencies[is_new], 1 / (1 + (1 + (harmonics + 1) / 4) ** 1.3)
        ratios = self.ratios[:, (frequencies * self.size).round().astype(np.intp)]
        odds = ratios - np.log1p(ratios) + (np.log(priors) - TUNING.size)
        gains = np.logaddexp(np.log1p(-priors), odds) @ np.eye(len(options))[owners]
        best, naming = gains.max(axis=0), math.log(len(gains))
        strongest = (gains >= np.minimum(best, naming + TUNING.customary))[:, owners]
        least = np.where(periods[owners, 0] <= 12, 1, 2 - np.log(priors))
        is_needed = ((ratios - least) * strongest).sum(axis=0) > 0
        odds = np.maximum(gains.sum(axis=0), best - naming) - penalties[:, 0]
        needed: list[list[float]] = [[] for _ in options]
        for k, each in zip(
            owners[is_needed].tolist(), frequencies[is_needed].tolist(), strict=True
        ):
            needed[k].append(each)
        found = zip(odds.tolist(), options, needed, strict=True)
        return [(gain, Season(p, tuple(own), penalty)) for gain, (p, penalty), own in found]

    def peak(self) -> float:
        """The period of the highest, to a small part of a cycle over the whole series."""
        totals = np.maximum(self.ratios, 1).sum(axis=0)
        totals[: math.ceil(_LEAST_UNDATED_CYCLES / self.span * self.size)] = 0
        top = min(int(totals.argmax()), len(totals) - 2)
        frequency, moves = max(top, 1) / self.size, self.moves[self.ratios[:, top].argmax()]
        centred = 2 * np.pi * (self.times - self.times.mean())
        for _ in range(2):  # Gauss and Newton's steps.
            design = waves(np.array([frequency]), self.times)
            a, b = solved(design, moves)
            turning = centred * (b * design[0] - a * design[1])
            step = solved(np.vstack([design, turning]), moves)[-1]
            frequency += float(np.clip(step, -1 / self.size, 1 / self.size))
        return 1 / min(max(frequency, 1 / self.size), 0.5)

    def best(self, dated: Sequence[float]) -> Season | None:
        """Of the ``dated`` periods, the customary ones, and those that have the highest peak."""
        unusual, peak = math.log(self.span) + TUNING.unusual, self.peak()
        options = [(p, TUNING.size) for p in dated if LEAST_CYCLES * p <= self.span]
        others = [(p, TUNING.customary + 2 * bool(dated)) for p in _CUSTOMARY]
        for order in (1, 2, 3, 4):
            others.append((round(order * peak, 6), unusual + order))
            others.append((round(order * peak), unusual + order - TUNING.customary))
        # The calendar's own is meant, if a change of the season has moved its peak a little.
        others = [each for each in others if all(abs(each[0] / p - 1) > 0.01 for p in dated)]
        options += [each for each in others if _LEAST_UNDATED_CYCLES * each[0] <= self.span]
        found = self.seasons(options) if options else []
        if (top := max((gain for gain, _ in found), default=0)) <= 0:
            return None
        # A multiple of the period has all its harmonics, and gains what they leak as well.
        near = [each for each in found if each[0] >= _NEARLY * top and each[1].frequencies]
        shortest = min((season.period for _, season in near), default=0)
        alike = (each for each in near if each[1].period < 1.2 * shortest)
        return max(
            alike, key=lambda each: each[0] / top - each[1].penalty / 100, default=(0, None)
        )[1]


def has_periodogram(times: Floats) -> bool:
    return 4 * LEAST_CYCLES <= times[-1] + 1 <= _MOST_SPREAD * len(times)


def peaks_of(squares: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    """The spectrum of a walk or a curve in each harmonic's size, over that of the ``squares``.

    That is a peak, averaged over how high and wide it may be. Its penalty comes second.
    """
    n = squares.shape[1] + 1
    usual = np.median(squares, axis=1, keepdims=True) / 0.455  # Of a χ².
    # A few rows more shuffle the squares, which moves their median and hardly their mean.
    squares = squares / (np.minimum(squares, 6 * usual).mean(axis=1, keepdims=True) + 1e-300)
    peaks, penalties = np.ones(squares.shape), np.zeros(len(squares))
    for centre in (2 * n * frequencies - 1).clip(0, n - 1).tolist():
        near = slice(max(int(centre) - _WIDEST_PEAK, 0), min(int(centre) + _WIDEST_PEAK, n - 1))
        squared = np.square(np.arange(near.start, near.stop) - centre)
        shapes = [
            np.outer(_HEIGHTS, 1 / (1 + squared)),
            np.outer(3 * _HEIGHTS[1:], (1 + squared / 3) ** -2),
        ]
        options = peaks[:, None, near] + np.concatenate(shapes)
        logs = np.log(options)
        losses = (logs + squares[:, None, near] / options).sum(axis=2) / 2 - _LOG_PRIORS
        weights = np.exp((least := losses.min(axis=1, keepdims=True)) - losses)
        logs = (weights[:, None] @ logs)[:, 0] / (mass := weights.sum(axis=1, keepdims=True))
        peaks[:, near] = np.exp(logs)
        fitted = (logs + squares[:, near] / peaks[:, near]).sum(axis=1) / 2
        penalties += (least - np.log(mass))[:, 0] - fitted
    return peaks, penalties

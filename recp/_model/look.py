"""A first look at some columns on one scale: their season, their outliers, and their steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recp._base.arrays import residuals, segment_means
from recp._base.lazy import cached_property
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.bank import Bank, bank_of
from recp._model.breaks import SHORTEST
from recp._model.cosines import cosines
from recp._model.gaps import filled, long_gaps
from recp._model.readings import Stretch
from recp._model.scales import Scale
from recp._model.search import MOST_BREAKS, is_level, steps_at
from recp._model.seasons import (
    LEAST_CYCLES,
    Season,
    frequencies_of,
    peaks_of,
    rough_sizes,
    solved,
    waves,
)
from recp._model.streams import POWERS, Average, Streams
from recp._scans.neighbours import outliers_of
from recp._scans.permutations import generator
from recp._scans.steps import least_squares_bounds

_JUMP, _MOST_JUMPS = 10, 4  # Times the median move: nearly 7σ.
_IN_COMMON = 0.7  # Of the steps' squares.
_FAR = 7.5  # Times the median deviation: a covariate beyond 5σ may be an error of its own.
_EVOLVING_PEAK = 4  # Times the spectrum around it.
_OUTLIERS_TAIL = 4  # The exponent of Pareto's law, which outliers follow beyond their limit.


class Choices(NamedTuple):
    """The part of the bank that the caller's options leave open."""

    trends: tuple[str, ...]
    has_memory: bool
    #: None if they are to be found; and those that the dates suggest.
    periods: Sequence[float] | None
    dated: Sequence[float]

    def bank(self, stretch: Stretch, *, coarse: bool) -> Bank:
        """Many columns agree on a background sooner, and cost more, so they get a coarser one."""
        stride = min(1 + int(math.log(len(stretch.values) + 0.5, 6)) + 2 * coarse, 5)
        return bank_of(len(stretch), self.trends, self.has_memory, stride)


class _Fit(NamedTuple):
    average: Average
    #: Of each column, less all penalties.
    scores: Floats


@dataclass(frozen=True)
class Look:
    """Arrays are columns × rows. The ``values`` have stand-ins in their gaps."""

    stretch: Stretch
    choices: Choices
    scale: Scale
    seasons: tuple[Season, ...]
    values: Floats
    floors: Floats
    #: The season's regressors, and each column's sizes of those and of the covariates.
    design: Floats
    sizes: Floats
    #: For each column, in nats: its Jacobian less the penalties of its season.
    bonus: Floats
    jacobians: Floats
    peaks: Floats | None = None
    #: See `Streams.seasonal`.
    seasonal: tuple[Floats, Floats] | None = None

    @classmethod
    def at(
        cls, stretch: Stretch, choices: Choices, scale: Scale, seasons: Sequence[Season]
    ) -> "Look":
        values, floors, jacobians = scale.on(stretch.values)
        design = waves(frequencies_of(seasons), stretch.times)
        regressors, sizes = np.vstack([design, stretch.covariates]), np.empty((len(values), 0))
        if len(regressors):
            sizes = rough_sizes(values, regressors)
        if np.isnan(values).any():
            effects = sizes @ regressors
            values = effects + filled(values - effects, stretch.carried, floors)
        look = cls(
            stretch,
            choices,
            scale,
            tuple(seasons),
            values,
            floors,
            design,
            sizes,
            jacobians,
            jacobians,
        )
        if len(stretch.covariates):
            look = look._without_misleading_covariates()
        return look.refitted(design) if len(regressors) else look

    def _without_misleading_covariates(self) -> "Look":
        """An outlying one that the response does not follow would outweigh all other rows."""
        covariates, (excess, limits) = self.stretch.covariates, self.outliers
        medians = np.median(covariates, axis=1, keepdims=True)
        usual = np.median(apart := np.abs(covariates - medians), axis=1, keepdims=True)
        is_error = (apart > _FAR * usual) & (usual > 0) & (np.abs(excess) > limits).any(axis=0)
        if not is_error.any():
            return self
        mended = np.where(is_error, medians, covariates)
        return replace(self, stretch=replace(self.stretch, covariates=mended))

    @cached_property
    def season(self) -> Floats | float:
        return self.sizes[:, : len(self.design)] @ self.design if self.seasons else 0.0

    @cached_property
    def effects(self) -> Floats | float:
        """Of the covariates, if their coefficients never break."""
        covariates = self.stretch.covariates
        return self.sizes[:, len(self.design) :] @ covariates if len(covariates) else 0.0

    @cached_property
    def outliers(self) -> tuple[Floats, Floats]:
        return outliers_of(self.values - self.season - self.effects, np.sqrt(12 * self.floors))

    @property
    def dither(self) -> Floats:
        """For innovations: else rounded values are ranked by digits that follow the background."""
        return np.sqrt(self.floors)[:, None] * generator(0, 5).normal(size=self.values.shape)

    @cached_property
    def calm(self) -> Floats:
        """Less the season and the outliers, about 0."""
        calm = self.values - self.season - self.outliers[0]
        return calm - calm.mean(axis=1, keepdims=True)

    @cached_property
    def streams(self) -> Streams:
        """With a coarse bank."""
        stretch, (ramps, takes) = self.stretch, long_gaps(self.stretch.values, self.stretch.times)
        takes = np.hstack([np.ones((len(takes), len(stretch.covariates)), bool), takes])
        covariates, bank = (
            np.vstack([stretch.covariates, ramps]),
            self.choices.bank(stretch, coarse=True),
        )
        own = cosines(self.calm), stretch.times, bank, self.floors, covariates, takes
        streams = Streams(*own, peaks=self.peaks, seasonal=self.seasonal)
        return replace(streams, responses=streams.unseasoned(streams.responses))

    @cached_property
    def fine_streams(self) -> Streams:
        return replace(self.streams, bank=self.choices.bank(self.stretch, coarse=False))

    @cached_property
    def steps(self) -> list[int]:
        return least_squares_bounds((self.calm - self.effects).T, self.floors, SHORTEST)[
            1:-1
        ].tolist()

    @cached_property
    def between_steps(self) -> Floats:
        """What is left of `calm`."""
        bounds = np.array([0, *self.steps, len(self.stretch)])
        return residuals((self.calm - self.effects).T, bounds).T

    @cached_property
    def jumps(self) -> list[int]:
        """The rows of the few moves that dwarf all others. Steps would miss them on a slope."""
        moves = np.diff(self.calm - self.effects)
        sizes = np.abs(moves - np.median(moves, axis=1, keepdims=True))
        sizes = (sizes / (np.median(sizes, axis=1) + np.sqrt(self.floors))[:, None]).max(axis=0)
        rows = 1 + np.flatnonzero(sizes > _JUMP)
        rows = rows[np.argsort(-sizes[rows - 1])[:_MOST_JUMPS]]
        return sorted(
            row for row in rows.tolist() if SHORTEST <= row <= len(self.stretch) - SHORTEST
        )

    @cached_property
    def _unbroken(self) -> _Fit:
        return _Fit(none := self.streams.average([]), none.stream_scores)

    def _with_steps(self, rows: list[int]) -> _Fit:
        """Each column's score counts only the steps that pay in it."""
        streams, (d, n), count = self.streams, self.values.shape, len(rows)
        place = (math.log(n / 4) + TUNING.doubt - math.lgamma(count + 1) / count) / d
        if count <= MOST_BREAKS:
            stepped = streams.average(steps_at(rows, streams))
            penalties = np.minimum(stepped.gains, place).sum(axis=1) + TUNING.size * count
            return _Fit(stepped, stepped.stream_scores - penalties)
        # They are too many for regressors, so their means are taken out.
        rest, lengths = self.between_steps, np.diff([0, *rows, n])
        stepped = replace(streams, responses=cosines(rest + self.effects)).average([])
        gains = np.square(self._rises).T / (1 / lengths[1:] + 1 / lengths[:-1]) / 2
        penalties = np.minimum(gains, np.log1p(2 * gains) / 2 + TUNING.size).sum(axis=1)
        return _Fit(stepped, stepped.stream_scores - penalties - count * place)

    @cached_property
    def _stepped(self) -> _Fit:
        """With the steps, unless too many of them would only mimic a memory."""
        if not (count := len(self.steps)):
            return self._unbroken
        average, scores = self._with_steps(self.steps)
        if is_level(average).all():
            if (lead := self._lead_in_common()) < 0:
                scores = self._unbroken.scores + lead / len(scores)
            return _Fit(average, scores + self.relief / len(scores))
        is_clear = (scores - self._unbroken.scores).sum() > TUNING.decisive * count
        return _Fit(average, scores) if count <= MOST_BREAKS or is_clear else self._unbroken

    def _lead_in_common(self) -> float:
        """Steps that all lie along one direction may trace a common factor, which no column shows
        alone. So they must gain in that one series too.
        """
        if len(self.values) == 1 or not SHORTEST <= len(self.steps) <= MOST_BREAKS:
            return math.inf
        _, sizes, axes = np.linalg.svd(self._rises, full_matrices=False)
        if sizes[0] ** 2 < _IN_COMMON * np.square(sizes).sum():
            return math.inf
        weights = axes[:1] / np.sqrt(self.between_steps.var(axis=1) + self.floors)
        own = self.stretch.times, self.streams.bank, np.square(weights) @ self.floors
        common = Streams.of(weights @ (self.calm - self.effects), *own)
        return common.average(steps_at(self.steps, common)).score - common.average([]).score

    @property
    def is_evolving(self) -> bool:
        return self.peaks is not None and bool(self.peaks.max() > _EVOLVING_PEAK)

    @property
    def is_bare(self) -> bool:
        """Whether the ranks could find its steps by themselves."""
        return not (self.seasons or len(self.stretch.covariates) or self.stretch.carried.any())

    @cached_property
    def _rises(self) -> Floats:
        """Steps × columns, in σ."""
        bounds = np.array([0, *self.steps, len(self.stretch)])
        means = segment_means((self.calm - self.effects).T, bounds)
        return np.diff(means, axis=0) / np.sqrt(self.between_steps.var(axis=1) + self.floors)

    @cached_property
    def relief(self) -> float:
        """What its steps are spared if they leave independent rows, which the ranks will test."""
        if not (self.steps and self.is_bare):
            return 0
        turns = int(((self._rises[1:] * self._rises[:-1]).sum(axis=1) < 0).sum())
        return TUNING.relief * (turns + 1.5 / len(self.steps))

    @cached_property
    def _fits(self) -> list[_Fit]:
        has_jumps = not set(self.jumps) <= set(self.steps) or (
            self.jumps and not is_level(self._stepped.average).all()
        )
        return [self._unbroken, self._stepped, *([self._jumped] if has_jumps else [])]

    @cached_property
    def _jumped(self) -> _Fit:
        return self._with_steps(self.jumps)

    @cached_property
    def first_fit(self) -> Average:
        return max(self._fits, key=lambda fit: fit.scores.sum()).average

    @cached_property
    def is_exchangeable(self) -> bool:
        """Whether its rows are independent between its steps, beyond doubt.

        Steps can mimic a slope, but each of them then gains little over a curve. Large ones could
        pay for those, so the more their sizes differ, the more they must gain.
        """
        if not (self.is_bare and is_level(self._stepped.average).all()):
            return False
        if not self.steps:
            return True
        sizes = np.linalg.norm(self._rises, axis=1)
        least = min(TUNING.usual_size * sizes.max() / (sizes.min() + 1e-300), TUNING.decisive)
        return bool(self.lead >= least * len(sizes))

    @property
    def lead(self) -> float:
        """Of its steps, over no break."""
        return float((self._stepped.scores - self._unbroken.scores).sum())

    @property
    def is_stepped(self) -> bool:
        return self.first_fit is self._stepped.average is not self._unbroken.average

    @property
    def is_crowded(self) -> bool:
        """Whether it has more steps than a search holds, and its halves would keep its seasons."""
        if any(4 * LEAST_CYCLES * each.period > self.stretch.times[-1] for each in self.seasons):
            return False
        return len(self.steps) > MOST_BREAKS and self.is_stepped

    @cached_property
    def scores(self) -> Floats:
        """Of each column: its log-likelihood as it was recorded, less all penalties."""
        excess, limits = self.outliers
        tails = (_OUTLIERS_TAIL + 1) * np.log1p(np.abs(excess) / limits).sum(axis=1)
        scores: Floats = np.max([each for _, each in self._fits], axis=0) + self.bonus - tails
        return scores

    @property
    def bare_scores(self) -> Floats:
        """As `scores`, with no breaks but the jumps."""
        fits = [self._unbroken, *([self._jumped] if self.jumps else [])]
        best, bare = (np.max([each for _, each in own], axis=0) for own in (self._fits, fits))
        scores: Floats = self.scores - best + bare
        return scores

    def refitted(self, design: Floats) -> "Look":
        """With a season of that ``design``, by generalised least squares beside the first fit."""
        fit, count = self.first_fit, len(design)
        streams, stretch, active = fit.streams, self.stretch, fit.streams.active(fit.breaks)
        active[:, :POWERS] = fit.degrees[:, None] > np.arange(POWERS)
        rows = [design, streams.fixed_rows(), *(streams.rows(each) for each in fit.breaks)]
        regressors, responses = cosines(np.vstack(rows)), cosines(self.calm + self.season)
        sizes, penalties = np.zeros((len(active), len(regressors))), np.zeros(len(active))
        for column, root in enumerate(np.sqrt(fit.precisions)):
            taken = np.r_[np.ones(count, bool), active[column] > 0]
            whitened = regressors[taken] * root
            sizes[column, taken] = solved(whitened, responses[column] * root)
            scores = np.square(whitened[:count]).sum(axis=1) * np.square(sizes[column, :count])
            penalties[column] = (np.log1p(scores).sum() + count) / 2
        own = np.hstack(
            [sizes[:, :count], sizes[:, count + POWERS :][:, : len(stretch.covariates)]]
        )
        if not count:
            return replace(self, sizes=own)
        steady = streams.bands.spread(fit.band_precisions)
        pace = stretch.times[-1] / (len(stretch) - 1)
        squares = np.square(responses - sizes @ regressors) * steady
        peaks, heights = peaks_of(squares, frequencies_of(self.seasons) * pace)
        penalties += heights + sum(each.penalty for each in self.seasons) / len(active)
        weighted = regressors[:count] * (steady / steady.mean(axis=1, keepdims=True)).mean(axis=0)
        gram = weighted @ regressors[:count].T
        dual = np.linalg.solve(gram + 1e-9 * np.trace(gram) / count * np.eye(count), weighted)
        seasonal, bonus = (regressors[:count], dual), self.jacobians - penalties
        return replace(self, design=design, sizes=own, bonus=bonus, peaks=peaks, seasonal=seasonal)

"""Which columns moved at a change, and how. The effects are recp's own."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from recp._base.fit import Fit
from recp._base.lazy import cached_property
from recp._base.types import Change, Floats, Ints
from recp._input.series import Series
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import columns_to_unit_range, median, standardised
from recp._results.fitted import Fitted, fitted, mean_slopes, ramps_of

_KINDS = 3  # Location, scale and dependence share the significance.
_COLUMNS_AT_ONCE = 256  # Bounds the memory of the correlations.
#: Normal scores give no effect much beyond this, however far apart the sides are.
_SATURATED = 2.0
USUAL_LEVEL = 0.05  # The default of the option ``level``.
#: On each side, for a correlation or a shape. Fewer leave Fisher's z an error above 0.3.
LEAST_ROWS_OF_SHAPE = 15

#: A change's row, between those of its neighbours.
Around = tuple[int, int, int]


class Move(NamedTuple):
    column: Hashable
    kind: str
    partner: Hashable
    effect: float
    before: float
    after: float


@dataclass(frozen=True)
class Explainer:
    series: Series
    fit: Fit
    changes: Sequence[Change]
    columns: Sequence[Hashable]

    @cached_property
    def values(self) -> Floats:
        """Without the season, or with a trend the innovations; NaN for a missing cell."""
        fit, transform = self.fit, self.fit.transform
        if fit.trend is not None and fit.innovations is not None:
            return np.ldexp(fit.innovations, transform.exponents * (transform.powers == 1))
        if fit.season is None:
            return self.series.observed
        return transform.backward(transform.forward(self.series.observed) - fit.season)

    @cached_property
    def are_rates(self) -> np.ndarray:
        """Whether each column's slopes are rates of growth."""
        return self.fit.transform.gives_rates(self.series.values)

    @cached_property
    def places(self) -> dict[Hashable, int]:
        return {name: place for place, name in enumerate(self.columns)}

    @cached_property
    def bounds(self) -> Ints:
        return self.series.bounds([change.row for change in self.changes])

    @cached_property
    def ramps(self) -> list[tuple[int, int]]:
        return ramps_of(self.changes)

    @cached_property
    def fitted(self) -> Fitted:
        return fitted(self.series, self.fit, self.changes)

    def view_at(self, row: int) -> str | None:
        return next((each.view for each in self.changes if each.row == row), None)

    def width_at(self, row: int) -> int:
        """The rows that its step takes."""
        width = self.fit.shift_at(row).width
        return round(width * self.fit.spacing) if width > 1 else 1

    def levels(self, start: int, row: int, stop: int) -> Floats:
        """Before and after × the columns, as the plot shows them."""
        if self.fit.trend is not None:
            return np.array(_of_trend(self.fit, start, row, stop, self.are_rates)[0][2:])
        levels = self.fitted.pieces[[row - 1, row]]
        values = self.series.observed[start:stop]
        flags = ((values == 0) | (values == 1) | np.isnan(values)).all(axis=0)
        for level, side in zip(levels, np.split(values[:, flags], [row - start]), strict=True):
            # A rare flag is no outlier.
            level[flags] = (side == 1).sum(axis=0) / (side == side).sum(axis=0).clip(1)
        return levels

    def correlated(self, pair: Move, rows: Around) -> tuple[list[int], float, float]:
        """All columns, if they move half as far as this pair, or else those: before and after."""
        if (d := len(self.columns)) > 2:
            before, after = self.mean_correlation(*rows[:2]), self.mean_correlation(*rows[1:])
            if (after - before) * np.sign(pair.effect) >= abs(pair.after - pair.before) / 2:
                return list(range(d)), before, after
        return [self.places[pair.column], self.places[pair.partner]], pair.before, pair.after

    def correlations(self, start: int, stop: int) -> Floats:
        """Of normal scores. NaN for a column that does not vary."""
        scores = self.unit_scores(start, stop)
        varies = np.linalg.norm(scores, axis=0) > 0.5
        return np.where(varies & varies[:, None], _correlations(scores, slice(None)), np.nan)

    def mean_correlation(self, start: int, stop: int, columns: Any = slice(None)) -> float:
        """Of the columns that vary, in time linear in their number."""
        scores = self.unit_scores(start, stop)[:, columns]
        if (k := np.count_nonzero(np.linalg.norm(scores, axis=0) > 0.5)) < 2:
            return np.nan
        return float((np.square(scores.sum(axis=1)).sum() - k) / (k * (k - 1)))

    def least_of_pair(self, start: int, row: int, stop: int, significance: float) -> float:
        """The effect that a change of correlation needs, by Bonferroni's rule."""
        error = np.sqrt(1 / max(row - start - 3, 0.5) + 1 / max(stop - row - 3, 0.5))
        pairs = max(len(self.columns) * (len(self.columns) - 1), 2)
        return float(-error * NormalDist().inv_cdf(significance / (_KINDS * pairs)))

    def moves(self, start: int, row: int, stop: int, significance: float | None) -> list[Move]:
        """Largest first: those that pass Bonferroni's test, or else the top one."""
        found = [*self.marginal_moves(start, row, stop), *self.dependence_moves(start, row, stop)]
        found += self.coefficient_moves(start, row, stop)
        found.sort(key=lambda move: -abs(move.effect))
        if significance is None:
            return found
        d, left, right = len(self.columns), row - start, stop - row
        least = -np.sqrt(1 / left + 1 / right) * NormalDist().inv_cdf(
            significance / (2 * _KINDS * d)
        )
        least_pair = self.least_of_pair(start, row, stop, significance)
        if self.view_at(row) == "correlation":  # The largest is what its test found.
            pairs = (abs(move.effect) for move in found if move.kind == "dependence")
            least_pair = min(least_pair, np.nextafter(next(pairs, np.inf), 0))
        clear = [
            m for m in found if abs(m.effect) > (least_pair if m.kind == "dependence" else least)
        ]
        return clear or found[:1]

    def largest_effect(self, start: int, row: int, stop: int) -> float:
        return max((abs(m.effect) for m in self.moves(start, row, stop, USUAL_LEVEL)), default=0.0)

    def marginal_moves(self, start: int, row: int, stop: int) -> Iterator[Move]:
        """A column is measured on the cells that it has, and needs some on both sides."""
        values = self.values[start:stop]
        whole = ~np.isnan(values).any(axis=0)
        for chosen in [np.flatnonzero(whole), *np.flatnonzero(~whole)[:, None]]:
            rows = start + np.flatnonzero(~np.isnan(values[:, chosen]).any(axis=1))
            if not (len(chosen) and 0 < (cut := int(np.searchsorted(rows, row))) < len(rows)):
                continue
            found = _of_levels(self.values[np.ix_(rows, chosen)], cut)
            if self.fit.trend is not None:
                of_trend = _of_trend(self.fit, start, row, stop, self.are_rates)
                of_trend = of_trend[: 1 if self.fit.trend_name == "none" else 2]  # Levels alone.
                found[:1] = [(kind, d[chosen], a[chosen], b[chosen]) for kind, d, a, b in of_trend]
            for kind, effects, *summaries in found:
                for column, *numbers in zip(chosen, effects, *summaries, strict=True):
                    yield Move(self.columns[column], kind, None, *numbers)

    def coefficient_moves(self, start: int, row: int, stop: int) -> Iterator[Move]:
        """The effect is the Cohen's d that would have the same z in these rows."""
        if self.fit.coefficients is None:
            return
        names = self.series.covariate_names
        first, middle, last = np.searchsorted(self.bounds, [start, row, stop]).tolist()
        estimates, errors = (each[..., 1:] for each in self.fit.coefficients)
        sides = [_pooled(estimates[a:b], errors[a:b]) for a, b in [(first, middle), (middle, last)]]
        (before, after), errors = np.swapaxes(sides, 0, 1)
        # The floor keeps a break in an exact relation finite.
        error = np.maximum(np.hypot(*errors), 1e-4 * np.abs(after - before) + 1e-300)
        effects = (after - before) / error * np.sqrt(1 / (row - start) + 1 / (stop - row))
        for i, j in np.argwhere(np.isfinite(effects)):
            numbers = effects[i, j], before[i, j], after[i, j]
            yield Move(self.columns[i], "coefficient", names[j], *numbers)

    def dependence_moves(self, start: int, row: int, stop: int) -> Iterator[Move]:
        """Cohen's q for each column and the partner with which it is largest."""
        d = len(self.columns)
        if d < 2 or min(row - start, stop - row) < LEAST_ROWS_OF_SHAPE:
            return
        left, right = self.unit_scores(start, row), self.unit_scores(row, stop)
        known: np.ndarray = np.logical_and(left.any(axis=0), right.any(axis=0))
        known |= ~np.isnan(self.values[start:stop]).any(axis=0)
        pairs = {}
        for first in range(0, d, _COLUMNS_AT_ONCE):
            block = slice(first, first + _COLUMNS_AT_ONCE)
            before, after = (_correlations(side, block) for side in (left, right))
            effects = np.arctanh(after.clip(-0.999, 0.999)) - np.arctanh(before.clip(-0.999, 0.999))
            magnitudes = np.where(known[block, None] & known, np.abs(effects), -1)
            np.fill_diagonal(magnitudes[:, block], -1)
            for i, j in enumerate(magnitudes.argmax(axis=1)):
                if magnitudes[i, j] >= 0:
                    pair = min(first + i, j), max(first + i, j)
                    pairs[pair] = effects[i, j], before[i, j], after[i, j]
        for (one, other), numbers in pairs.items():
            yield Move(self.columns[one], "dependence", self.columns[other], *numbers)

    def unit_scores(self, start: int, stop: int) -> Floats:
        """Centred normal scores of length 1, with 0 for a missing cell."""
        values = self.values[start:stop]
        scores, whole = np.zeros(values.shape), ~np.isnan(values).any(axis=0)
        for chosen in [np.flatnonzero(whole), *np.flatnonzero(~whole)[:, None]]:
            rows = np.flatnonzero(~np.isnan(values[:, chosen]).any(axis=1))
            if len(chosen) and len(rows):
                part = normal_scores(values[np.ix_(rows, chosen)])
                scores[np.ix_(rows, chosen)] = part - part.mean(axis=0)
        result: Floats = scores / np.maximum(np.linalg.norm(scores, axis=0), 1e-9)
        return result


def _pooled(estimates: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Over segments that have been merged, each by its precision."""
    if len(estimates) == 1:
        return estimates[0], errors[0]
    with np.errstate(all="ignore"):
        weights = np.nan_to_num(1 / np.square(errors / np.fmax.reduce(errors) + 1e-12))
        totals = weights.sum(axis=0)
        return np.nansum(weights * estimates, axis=0) / totals, np.fmax.reduce(errors) / totals**0.5


def _correlations(scores: Floats, block: slice) -> Floats:
    """Each pair over the rows in which neither score is 0, if missing cells make many so."""
    products: Floats = scores[:, block].T @ scores
    if (scores == 0).sum(axis=0).max() <= 1:
        return products
    squares, present = np.square(scores), (scores != 0).astype(float)
    norms = (squares[:, block].T @ present) * (present[:, block].T @ squares)
    result: Floats = products / np.sqrt(norms + 1e-18)
    return result


Found = tuple[str, Floats, Floats, Floats]


def _of_levels(values: Floats, cut: int) -> list[Found]:
    sides, scaled = np.split(values, [cut]), np.split(standardised(values), [cut])
    levels = [median(side) for side in scaled]
    centred = np.vstack([side - level for side, level in zip(scaled, levels, strict=True)])
    effects = _cohens_d(normal_scores(values), cut)
    apart = np.abs(levels[1] - levels[0]) / _noise(centred)
    effects = np.where(
        np.abs(effects) >= _SATURATED,
        np.copysign(np.maximum(apart, np.abs(effects)), effects),
        effects,
    )
    before, after = (np.median(side, axis=0) for side in sides)
    return [("location", effects, before, after), _of_scales(centred, sides, cut)]


def _of_trend(fit: Fit, start: int, row: int, stop: int, are_rates: np.ndarray) -> list[Found]:
    """The model's own step and kink, in standard deviations of the noise."""
    assert fit.trend is not None
    assert fit.noise_scales is not None
    shift = fit.shift_at(row)
    # A step that takes several rows is named by its middle, unless it is a ramp.
    reached = min(row + round(shift.width // 2 * fit.spacing) * (shift.view != "ramp"), stop - 1)
    after = fit.trend[reached : reached + 1]
    step, kink = (0 * after[0] if each is None else each for each in (shift.step, shift.kink))
    levels = fit.transform.backward(np.r_[after - step, after])
    if fit.trend_name == "smooth":  # Its slope never rests.
        reach = round(fit.spacing)
        start, stop = max(start, row - 2 * reach), min(stop, row + 2 * reach)
    slopes = mean_slopes(fit, np.array([start, row]), np.array([row - 1, stop - 1]), are_rates)
    span = (len(fit.trend) - 1 if fit.times is None else np.ptp(fit.times)) / fit.spacing
    # As far as the new line strays from the old over the shorter side, on average.
    lever = max(min(row - start, stop - row) / 4, span / 40)
    return [
        ("location", step / fit.noise_scales, levels[0], levels[1]),
        ("slope", kink * lever / fit.noise_scales, slopes[0], slopes[1]),
    ]


def _noise(centred: Floats) -> Floats:
    """A σ that outliers hardly move. The floor keeps a step between two constants finite."""
    magnitudes = np.abs(centred)
    result: Floats = np.maximum(
        1.25 * np.minimum(magnitudes, 4 * magnitudes.mean(axis=0)).mean(axis=0), 0.01
    )
    return result


def _of_scales(centred: Floats, sides: list[Floats], cut: int) -> Found:
    effects = _cohens_d(normal_scores(np.abs(centred).round(9)), cut)
    return "scale", effects, _sd(sides[0]), _sd(sides[1])


def _sd(values: Floats) -> Floats:
    scaled, exponents = columns_to_unit_range(values)
    result: Floats = np.ldexp(scaled.std(axis=0), exponents)
    return result


def _cohens_d(scores: Floats, cut: int) -> Floats:
    left, right = scores[:cut], scores[cut:]
    pooled = (len(left) * left.var(axis=0) + len(right) * right.var(axis=0)) / len(scores)
    # The floor keeps a step between two constants finite.
    effects: Floats = (right.mean(axis=0) - left.mean(axis=0)) / np.sqrt(np.maximum(pooled, 0.01))
    return effects

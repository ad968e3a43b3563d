"""Least-squares partitions: their table, and the fit, words and intervals of any one of them."""

from typing import NamedTuple

import numpy as np

from recp._base.fit import Coefficients, Fit, Profile, Shift, level_fit
from recp._base.types import Change, Floats
from recp._input.series import Series
from recp._kernels.least_squares import design, factors_so_far
from recp._results.least_squares import covariates_of, long_run_variance, regression
from recp._results.phrases import covariate_name, told_apart

_CLEAR = 1.96  # Standard errors, from which a term's change is named.
_MOST_NAMED = 3
#: Of a response scaled to at most 1: smaller residuals are rounding.
LEAST_VARIANCE = 1e-14**2


class Partitions(NamedTuple):
    """Plain lists, with an entry for each number of breaks from 0 on."""

    breaks: list[list[int]]
    rss: list[float]
    bic: list[float]
    #: No other partition has a smaller RSS.
    exact: list[bool]


class Segmented:
    """The regression of a series' one column, broken at ``breaks``."""

    def __init__(self, series: Series, fixed: np.ndarray, breaks: list[int]) -> None:
        self._series, self._fixed, self._bounds = series, fixed, series.bounds(breaks)
        self._transform = level_fit(series.values).transform
        self._y = self._transform.forward(series.values)[:, 0]
        self._covariates = covariates_of(series)
        self._fit = regression(self._y, self._covariates, self._fixed, self._bounds)
        self._variance = max(float(np.mean(np.square(self._fit.residuals))), LEAST_VARIANCE)

    def changes(self) -> list[Change]:
        """The clearest first. The statistic is the fall in RSS, over the residual variance."""
        view, found = "step" if self._fixed.all() else "coefficient", []
        for place, row in enumerate(self._bounds[1:-1].tolist()):
            sums = self._sums(place)
            gain = max(sums[0] - sums[row - self._bounds[place]], 0)
            found.append(Change(row, np.nan, float(gain / self._variance), view))
        return sorted(found, key=lambda change: -change.statistic)

    def frozen(self) -> Fit:
        """Its trend is each segment's fit at the covariates' overall means."""
        fit, exponent = self._fit, self._transform.exponents[0]
        levels = fit.solution @ np.r_[1, (self._covariates / len(self._y)).sum(axis=0)]
        trend = np.repeat(levels, np.diff(self._bounds))
        estimates, errors = (np.ldexp(each, exponent) for each in (fit.estimates, fit.errors))
        shifts = (
            Shift(
                row,
                np.nan,
                np.nan,
                "step",
                self._profile(i),
                np.diff(levels[i : i + 2]),
                words=self._words(i),
            )
            for i, row in enumerate(self._bounds[1:-1].tolist())
        )
        return Fit(
            self._transform,
            shifts=tuple(shifts),
            trend=trend[:, None],
            season=(self._y - fit.residuals - trend)[:, None] if len(self._fixed) else None,
            noise_scales=np.sqrt([self._variance]),
            coefficients=Coefficients(estimates[:, None], errors[:, None]),
        )

    def _sums(self, place: int) -> Floats:
        """The RSS between a break's neighbours, for each place of it from the first row on."""
        around, fixed = slice(*self._bounds[[place, place + 2]]), self._fixed
        covariates = self._covariates[around]
        rest = self._y[around] - covariates[:, fixed] @ self._fit.solution[0, 1:][fixed]
        breaking = covariates[:, ~fixed]
        rows = design(rest, breaking / np.abs(breaking).max(axis=0).clip(1e-300))
        before, after = (factors_so_far(each)[:, -1, -1] for each in (rows, rows[::-1]))
        return before + after[::-1]

    def _profile(self, place: int) -> Profile:
        """The likelihood ratio, with each side's own long-run variance as in Bai (1997)."""
        start, row, stop = self._bounds[place : place + 3].tolist()
        sums, move = self._sums(place), np.diff(self._fit.solution[place : place + 2], axis=0)[0]
        variances = []
        for side in slice(start, row), slice(row, stop):
            gaps = move[0] + self._covariates[side] @ move[1:]
            scores = (gaps * self._fit.residuals[side])[:, None]
            variance = long_run_variance(scores)[0] / max(gaps @ gaps, 1e-300)
            variances.append(max(variance, LEAST_VARIANCE))
        rows = np.arange(start + 1, stop)
        losses = (sums[1:-1] - sums[row - start]).clip(0)
        # Were the break earlier, the rows in between would have the later side's noise.
        return Profile.of(rows, losses / (2 * np.where(rows > row, *variances)))

    def _words(self, place: int) -> str:
        names, fit = self._series.covariate_names, self._fit
        terms = [
            "intercept" if names else "mean",
            *(f"slope on {covariate_name(n)}" for n in names),
        ]
        before, after = fit.estimates[place : place + 2]
        with np.errstate(all="ignore"):
            scores = np.abs(after - before) / np.hypot(*fit.errors[place : place + 2])
        told = np.flatnonzero(np.r_[True, ~self._fixed] & np.isfinite(after - before))
        told = told[np.argsort(-np.nan_to_num(scores[told]), kind="stable")]
        clear = told[: max(np.count_nonzero(scores[told] > _CLEAR), 1)]
        ends = np.ldexp([before, after], self._transform.exponents[0])
        named = [f"{terms[j]} {told_apart(*ends[:, j])}" for j in sorted(clear[:_MOST_NAMED])]
        more = f" and {len(clear) - len(named)} more" * (len(clear) > len(named))
        return ", ".join(named) + more or "coefficients that a segment cannot tell apart"

"""A stretch taken apart through given breaks: its trend, its season and its innovations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recp._base.lazy import cached_property
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.breaks import Break
from recp._model.cosines import cosines, level_kept, predicted_errors, rows_of
from recp._model.look import Look
from recp._model.scan import Scan
from recp._model.streams import POWERS, Average
from recp._ranks.maps import normal_scores
from recp._scans.neighbours import NEAR, local_variances, medians
from recp._scans.permutations import generator

_MOST_LAGS = 12


@dataclass(frozen=True)
class Components:
    """Arrays are columns × rows, on the look's scale."""

    look: Look
    #: Of its columns.
    average: Average

    @cached_property
    def scan(self) -> Scan:
        return Scan.of(self.average)

    def part(self, breaks: Sequence[Break]) -> Floats:
        """What those of its breaks add to the columns."""
        keys, total = {each.key for each in breaks}, np.zeros(self.look.values.shape)
        for place, each in enumerate(self.average.breaks, self.scan.first):
            if each.key in keys:
                total += np.outer(self.scan.sizes[:, place], self.average.streams.rows(each))
        return total

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """The polynomial with the breaks and the mean; the covariates' effects; the season."""
        look, streams, first = self.look, self.average.streams, self.scan.first
        sizes, fixed, breaks = self.scan.sizes[:, :first], streams.fixed_rows(), self.average.breaks
        own = slice(POWERS, POWERS + len(look.stretch.covariates))
        effects = sizes[:, own] @ fixed[own]
        shaped = sizes @ fixed - effects + self.part([b for b in breaks if b.covariate is None])
        effects += self.part([b for b in breaks if b.covariate is not None])
        season = look.season + np.zeros(shaped.shape)
        if streams.seasonal is not None:  # It gives way to the breaks.
            season += cosines(look.calm - shaped - effects) @ streams.seasonal[1].T @ look.design
        rest = look.values - look.outliers[0] - season - effects - shaped
        return shaped + rest.mean(axis=1, keepdims=True), effects, season

    @cached_property
    def residuals(self) -> Floats:
        """Without the outliers, but with the drift and the season's evolution."""
        return self.look.values - self.look.outliers[0] - sum(self._parts)

    @cached_property
    def _evolution(self) -> Floats | float:
        peaks = self.look.peaks
        return 0.0 if peaks is None else rows_of(cosines(self.residuals) * (1 - 1 / peaks))

    @cached_property
    def _drift_shares(self) -> Floats:
        """Of each coefficient's variance."""
        streams = self.average.streams
        return 1 - streams.bands.spread(1 - self.average.posteriors @ streams.bank.drifts.T + 1e-14)

    @cached_property
    def trend(self) -> Floats:
        """The posterior mean."""
        drift = rows_of(cosines(self.residuals - self._evolution) * self._drift_shares)
        return self._parts[0] + drift

    @cached_property
    def season(self) -> Floats:
        """With the effects of the covariates."""
        return self._parts[1] + self.periodic

    @property
    def periodic(self) -> Floats:
        return self._parts[2] + self._evolution

    @property
    def known_parts(self) -> Floats:
        """All that is neither noise, drift nor the effect of a covariate."""
        return self._parts[0] + self._parts[2]

    @cached_property
    def has_memory(self) -> np.ndarray:
        return self.average.families[:, :, 1].sum(axis=1) > 0.5

    @cached_property
    def precisions(self) -> Floats:
        """Without the season's peaks. Flat where most of the weight is on white noise alone."""
        is_white = (self.average.families[:, :2, 0].sum(axis=1) > 0.5)[:, None]
        return np.where(
            is_white, 1, self.average.streams.bands.spread(self.average.band_precisions)
        )

    @cached_property
    def _is_exact(self) -> np.ndarray:
        return np.square(self.scan.residuals).sum(axis=1) < self.scan.squares / 2

    @cached_property
    def innovations(self) -> Floats:
        """An outlier counts in its own row, and leaves no echo in the next."""
        errors = predicted_errors(self.residuals - self._evolution, self.precisions)
        return errors * ~self._is_exact[:, None] + self.look.outliers[0]

    def exchangeable(self, staying: Sequence[Break]) -> Floats:
        """The innovations for the ranks, in which some breaks are ``staying``.

        As far as the filter takes out the level, it takes out their running median too. What is
        left there is the filter's own error, which the ranks would test as if there were none.
        """
        rows = self.innovations + self.look.dither
        rows -= (1 - level_kept(self.precisions))[:, None].clip(0) * medians(rows, NEAR)
        if staying:
            steps = self.part(staying)
            rows = rows + predicted_errors(steps - steps.mean(axis=1)[:, None], self.precisions)
        rows = self._as_counts(rows)
        return _ranked_by_season(rows, self._parts[2]) if self.look.seasons else rows

    def _as_counts(self, rows: Floats) -> Floats:
        """Counts over the σ that a negative binomial law gives their level, if that fits better."""
        transform, units = self.look.scale.transform, self.look.stretch.units
        for column in np.flatnonzero((units > 0) & (transform.powers < 1)):
            own, unit, power = rows[column], units[column], transform.powers[column]
            level = (self.trend + self.season)[column]
            mean = (np.square(level) if power else np.exp(level)).clip(unit / 2)
            slopes = 1 / (4 * mean) if power else 1 / np.square(mean)
            excesses = np.square(own) / slopes / mean**2 - unit / mean
            excess = max(excesses.mean(), 0)
            for _ in range(3):  # Small counts say little of it.
                excess = max(np.average(excesses, weights=(unit / mean + excess) ** -2), 0)
            variances = (unit * mean + excess * mean**2) * slopes
            variances /= np.exp(np.log(variances).mean())
            if np.abs(own / np.sqrt(variances)).sum() < np.abs(own).sum():
                own /= np.sqrt(variances)
        return rows

    def levelled(self, *, differenced: bool, filtered: bool) -> Floats:
        """The columns with nothing but their steps and their noise; or else a walk's moves."""
        if differenced:
            moves, elapsed = (
                np.diff(self.look.values - self.season),
                np.diff(self.look.stretch.times),
            )
            drift = np.median(moves / (elapsed := elapsed.clip(0.1)), axis=1, keepdims=True)
            return np.hstack([drift, (moves - drift * elapsed) / np.sqrt(elapsed) + drift])
        levels = self.look.values - self.season - self.trend + self.part(self.average.breaks)
        if not filtered:
            return levels
        outliers, noise = self.look.outliers[0], self.precisions / (1 - self._drift_shares)
        return predicted_errors(levels - outliers, noise) + outliers

    @cached_property
    def noise(self) -> Floats:
        """What the trend and the season leave, without the outliers."""
        return self.look.values - self.look.outliers[0] - self.trend - self.season

    def autocorrelation(self) -> tuple[float, int] | None:
        """Of the noise with a memory, in the column and at the lag where it is largest."""
        if not self.has_memory.any():
            return None
        noise = self.noise[self.has_memory]
        lags = range(1, min(_MOST_LAGS, noise.shape[1] // 4) + 1)
        found = np.array([np.einsum("dn,dn->d", noise[:, k:], noise[:, :-k]) for k in lags])
        found /= np.square(noise).sum(axis=1) + 1e-300
        lag, column = np.unravel_index(np.abs(found).argmax(), found.shape)
        return float(found[lag, column]), int(lag) + 1

    def size_of(self, each: Break) -> tuple[Floats, Floats]:
        """In each column, with its standard error: the whole rise, or a kink's in unit time."""
        place, scan, times = (
            [b.key for b in self.average.breaks].index(each.key),
            self.scan,
            self.look.stretch.times,
        )
        influence = np.square(rows_of((scan.direction(place)[:, None] @ scan.basis)[:, 0]))
        variances = (influence * self._local_variances).sum(axis=1)
        errors = np.sqrt(variances * np.square(scan.inverses[:, :, scan.first + place]).sum(axis=1))
        unit = each.unit(times)
        return scan.sizes[:, scan.first + place] * unit, errors * abs(unit)

    @cached_property
    def _local_variances(self) -> Floats:
        """Of the whitened rows."""
        rows, gaps = rows_of(self.scan.residuals), np.isnan(self.look.stretch.values)
        local = local_variances(rows, ~gaps if gaps.any() else None)
        return local * (np.square(self.scan.scales) / (rows.var(axis=1) + 1e-300))[:, None]


def _ranked_by_season(innovations: Floats, season: Floats) -> Floats:
    """In the columns whose law follows the season, normal scores among the rows of a like season.

    Rain or traffic has another law when it is scarce, and not only another spread.
    """
    n, ranked, scores = innovations.shape[1], innovations.copy(), normal_scores(innovations.T).T
    # Or the rows of one phase would be parted by their time, and a change ranked away.
    season = season + 0.1 * season.std(axis=1, keepdims=True) * generator(0, 2).normal(size=n)
    curves = np.linalg.qr(np.vander(np.linspace(-1, 1, n), 3, increasing=True))[0][:, 1:]
    for column, rows in enumerate(np.argsort(season)):
        moments = np.c_[scores[column, rows], np.abs(scores[column, rows])]
        chi_square = (np.square(curves.T @ moments) / (moments.var(axis=0) + 1e-9)).sum()
        if chi_square > TUNING.decisive:
            for alike in np.array_split(rows, max(1, math.isqrt(n) // 2)):
                ranked[column, alike] = normal_scores(innovations[column, alike, None])[:, 0]
    return ranked

"""The default's background as a whole: chosen, told in words, and taken out of the rows."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from recp._background.amounts import with_amounts
from recp._background.autoregression import Autoregression
from recp._background.choice import choose
from recp._background.fits import Sample, fluent_columns
from recp._background.noise import cautious_volatility, redundancy
from recp._background.seasons import LEAST_CYCLES
from recp._background.times import Times, times_of
from recp._background.trends import Choice
from recp._base.options import Auto, Period
from recp._base.types import Floats, Ints
from recp._input.series import Series
from recp._ranks.scaling import columns_to_unit_range, median
from recp._scans.rows import Rows

_TRENDS = {
    "linear": ("straight lines", "they fit clearly better than levels"),
    "walk": ("a random walk", "the series wanders, and does not return to a level or a line"),
}
_SAMPLE_ROWS = 50_000  # For the correlation between columns: time against its error.
_MOST_OVERSHOOT = 10.0  # Beyond this the first row is all there is to a step.


@dataclass
class Background:
    """Each part is worked out when it is first needed. Given its own choices, it repeats them."""

    series: Series
    #: Either may be "auto".
    asked_trend: str
    asked_period: Period | Auto
    #: Each segment may have its own line. If not, one slope is taken out of them all.
    lines: bool = True

    @cached_property
    def times(self) -> Times:
        return times_of(self.series)

    @cached_property
    def _varying(self) -> np.ndarray:
        """The columns that are analysed: those that vary, or else the first."""
        varies: np.ndarray = np.ptp(np.asfortranarray(self.series.values) / 2, axis=0) > 0
        varies[0] |= not varies.any()
        return varies

    @cached_property
    def _scaled(self) -> tuple[Floats, Ints]:
        # NumPy reduces a few long columns many times sooner if each is contiguous.
        return columns_to_unit_range(np.asfortranarray(self.series.values[:, self._varying]))

    @cached_property
    def choice(self) -> Choice:
        values, gaps, period = self._scaled[0], self.series.gaps, self.asked_period
        present = np.ones_like(values, bool) if gaps is None else ~gaps[:, self._varying]
        steps = np.diff(values[:_SAMPLE_ROWS], axis=0, prepend=values[:1])
        about_columns = redundancy(steps), fluent_columns(steps)
        sample = Sample(values, present, self.times.values, self.series.bounds([]), *about_columns)
        periods = None if period == "auto" else () if period is None else period
        periods = (periods,) if isinstance(periods, int | float) else periods
        if periods and max(periods) * LEAST_CYCLES > np.ptp(sample.times) + 1:
            raise ValueError(
                f"period={max(periods):g} needs {LEAST_CYCLES} whole cycles, and the series spans "
                f"{np.ptp(sample.times) + 1:,.0f} rows. Give a shorter one, or period=None."
            )
        return choose(sample, self.asked_trend, periods, self.times.periods)

    def release(self) -> None:
        """Forget the working arrays, which are large, if a plain background can do without."""
        if self.is_plain and "choice" in vars(self):
            self.asked_trend, self.asked_period = "none", None
            del self.choice, self._scaled

    @property
    def trend(self) -> str:
        return self.choice.fit.trend if self.asked_trend == "auto" else self.asked_trend

    @property
    def period(self) -> Period:
        periods = () if self.asked_period is None else self.choice.periods
        return periods if len(periods) > 1 else periods[0] if periods else None

    @property
    def is_plain(self) -> bool:
        return self.trend == "none" and self.period is None

    @property
    def logged(self) -> bool:
        return not self.is_plain and self.choice.logged

    @cached_property
    def noise(self) -> Autoregression:
        return self.choice.fitter.cautious_noise(self.choice.fit)

    @property
    def reason(self) -> str:
        """What was chosen and why, and how to overrule it; nothing for plain levels."""
        if self.is_plain:
            return ""
        parts, overruling = [], []
        if self.trend != "none":
            name, why = _TRENDS[self.trend]
            parts.append(f"{name} ({why if self.asked_trend == 'auto' else 'as given'})")
            overruling += ["trend='none'"] * (self.asked_trend == "auto")
        if self.period is not None:
            periods = " and ".join(f"{period:g}" for period in self.choice.periods)
            dated = set(self.choice.periods) <= set(self.times.periods)
            why = "the dates suggest it, and the data show it" if dated else "the data repeat"
            parts.append(
                f"a season of {periods} rows ({why if self.asked_period == 'auto' else 'as given'})"
            )
            overruling += ["period=None"] * (self.asked_period == "auto")
        scale = ", in logarithms (the noise grows with the level)" * self.logged
        return (
            " with ".join(parts)
            + scale
            + f". Overrule with {', '.join(overruling)}" * bool(overruling)
        )

    def _in_callers_units(self, values: Floats, *, offset: bool) -> Floats:
        """From the analysed columns to all. Logarithms stay logarithms."""
        out, exponents = np.zeros(self.series.values.shape), self._scaled[1]
        if offset:
            out[:] = (
                np.log(np.abs(self.series.values[0]) + 1e-300)
                if self.logged
                else self.series.values[0]
            )
        out[:, self._varying] = (
            values + offset * math.log(2) * exponents
            if self.logged
            else np.ldexp(values, exponents)
        )
        return out

    def season(self) -> Floats | float:
        season = None if self.is_plain else self.choice.season
        return 0.0 if season is None else self._in_callers_units(season, offset=False)

    def adjusted(self, *, steps: bool = False) -> Floats:
        """Without the season, with NaN for a missing cell; or, as ``steps``, those of a walk."""
        if self.is_plain:
            return self.series.observed
        sample = self.choice.fitter.sample if steps else self.choice.sample
        values = np.where(sample.present, sample.values, np.nan)
        return self._in_callers_units(values, offset=not steps)

    def levelled(self) -> Floats:
        """All columns as a series of levels, with gaps bridged."""
        if self.is_plain:
            return self.series.values
        return self._in_callers_units(self._levels().values, offset=self.trend != "walk")

    def _levels(self) -> Sample:
        """The steps of a walk; or what is left of lines by their common slope."""
        sample, fit = self.choice.fitter.sample, self.choice.fit
        if self.trend != "linear":
            return sample
        times = sample.times - sample.times.mean()
        within = np.setdiff1d(np.flatnonzero(np.diff(times)), fit.bounds - 1)
        rises = (fit.pieces[within + 1] - fit.pieces[within]) / np.diff(times)[within, None]
        slopes = median(rises) if len(rises) else 0.0
        return replace(sample, values=sample.values - times[:, None] * slopes)

    def rows(self, *, filtered: bool, clustering: bool = False, seed: int) -> Rows:
        """``filtered`` takes out autocorrelation; ``clustering`` then measures volatility too."""
        times = self.times.values if self.trend == "linear" and self.lines else None
        gaps = None if self.series.gaps is None else self.series.gaps[:, self._varying]
        if self.is_plain and not filtered:
            values = self._scaled[0]
        else:
            sample = self._levels() if times is None else self.choice.sample
            values = _innovations(sample, self.noise) if filtered else sample.values
            if gaps is not None:
                gaps = ~sample.present
                if filtered and self.noise.parameters:  # A row after a gap has no past.
                    gaps |= np.roll(gaps, 1, axis=0) & (self.noise.persistence != 0)
        d = values.shape[1]
        if times is None:
            values = with_amounts(values, gaps)
            gaps = None if gaps is None else np.pad(gaps, [(0, 0), (0, values.shape[1] - d)])
        if not filtered:
            return Rows(values, times, gaps, seed)
        persistence = np.pad(self.noise.persistence, (0, values.shape[1] - d))
        overshoot = np.minimum(persistence / np.maximum(1 - persistence, 1e-3), _MOST_OVERSHOOT)
        abrupt = self.trend == "none" and persistence.any()
        return Rows(
            values,
            times,
            gaps,
            seed,
            cautious_volatility(values, gaps) if clustering else None,
            overshoot if abrupt else None,
        )


def _innovations(sample: Sample, noise: Autoregression) -> Floats:
    """A wild row may be a shock, which later rows echo, or a blunder, which they do not.

    Of the innovations under each reading and the local level, the middle one is taken.
    """
    if not noise.parameters:
        return sample.values
    parts = []
    for start, stop in pairwise(sample.edges):
        values, calm = sample.values[start:stop], sample.calm[start:stop]
        shock, blunder = noise.filtered(values), noise.filtered(values, calm)
        level = calm * (1 - noise.persistence)
        parts.append(level.clip(np.minimum(shock, blunder), np.maximum(shock, blunder)))
        parts[-1][0] = median(parts[-1][:9])  # It has no past to be new against.
    return np.vstack(parts)

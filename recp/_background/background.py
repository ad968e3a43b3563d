"""A series' background as a whole: chosen, tested, and taken out of the rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recp._background import volatility
from recp._background.breaks import Break, links_of, with_breaks
from recp._background.names import TREND_PARTS, periods_of, trend_of
from recp._background.noise import without_outliers
from recp._background.recording import carried_cells, fresh_rows
from recp._background.scales import Choices
from recp._background.shapes import Shapes, shapes_of
from recp._background.stretch import Stretch
from recp._background.times import Times, times_of
from recp._base.arrays import thinned
from recp._base.lazy import cached_property
from recp._base.options import Asked, Period
from recp._base.types import Change, Floats, Ints
from recp._input.series import Series
from recp._model.model import CLUSTERED, COEFFICIENT, KINK, LAGS, LINE, STEP
from recp._model.parts import Allowed
from recp._model.sample import Sample
from recp._model.seasons import LEAST_CYCLES
from recp._model.shifts import bounds_of, profiles
from recp._model.significance import Test
from recp._ranks.scaling import columns_to_unit_range, median, tamed, varying
from recp._scans.amounts import with_amounts
from recp._scans.location import Evidence
from recp._scans.rows import Rows

_LEAST_ROWS = 10  # Fewer can ask for nothing but a level.
_SAMPLE_ROWS = 8000  # Time against the faintest autocorrelation that is seen, about 0.04.


@dataclass
class Background:
    """Each part is worked out when it is first needed. Given its own choices, it repeats them.

    Its rows are those of `readings`, unless they are said to be the series'.
    """

    series: Series
    asked: Asked
    min_size: int
    #: The model's shifts are changes. If not, it has only steps, which stay in the rows.
    detects: bool = True
    #: Steps that are known, in which case no others are sought.
    cuts: Ints | None = None

    @cached_property
    def kept(self) -> Ints:
        """The series' rows that are readings, and not values carried forward."""
        fresh = fresh_rows(self.series.values, self.series.starts) if self.detects else None
        return np.arange(len(self.series.values)) if fresh is None else fresh

    @cached_property
    def readings(self) -> Series:
        series, kept = self.series, self.kept
        if len(kept) == len(series.values):
            return series
        return replace(
            series,
            values=series.values[kept],
            rows=series.original(kept),
            given_rows=series.length,
            groups=tuple((name, int(np.searchsorted(kept, row))) for name, row in series.groups),
            gaps=None if series.gaps is None else series.gaps[kept],
            covariates=None if series.covariates is None else series.covariates[kept],
        )

    @cached_property
    def times(self) -> Times:
        """Of the series' rows."""
        return times_of(self.series)

    @cached_property
    def spacing(self) -> float:
        """The usual number of rows from one reading to the next."""
        return float(np.median(np.diff(self.kept))) if len(self.kept) > 1 else 1.0

    @cached_property
    def varying(self) -> np.ndarray:
        """The columns that are analysed: those that vary, or else the first."""
        return varying(self.series.values)

    @cached_property
    def scaled(self) -> tuple[Floats, Ints]:
        """Those columns within ±1, and the powers of two that they were divided by."""
        return tamed(self.readings.values[:, self.varying])

    @cached_property
    def carried(self) -> np.ndarray | None:
        """The cells of those columns that are carried forward while others are read."""
        if not self.detects or self.varying.sum() == 1:
            return None
        return carried_cells(self.scaled[0], self.readings.starts)

    @cached_property
    def gaps(self) -> np.ndarray | None:
        """The cells that are missing or carried forward."""
        if (missing := self.readings.gaps) is None:
            return self.carried
        return missing[:, self.varying] | (False if self.carried is None else self.carried)

    @cached_property
    def frame(self) -> Sample:
        edges, times = self.readings.bounds([]), self.times.values[self.kept] / self.spacing
        # After a vast gap anything may be, however vast it is.
        moves = np.abs(np.diff(times, prepend=times[0])).clip(max=50 * len(times))
        moves[edges[:-1]] = 0
        times = np.cumsum(moves)
        times -= np.repeat(times[edges[:-1]], np.diff(edges))
        frame = replace(Sample.of(np.empty((0, len(times))), times), edges=edges)
        if (covariates := self.readings.covariates) is None:
            return frame
        centred = columns_to_unit_range(covariates)[0]
        centred -= centred.mean(axis=0)
        return replace(frame, covariates=np.ascontiguousarray(centred / centred.std(axis=0)))

    @property
    def _test(self) -> Test:
        return Test(self.asked.level, self.asked.permutations, self.asked.seed)

    @property
    def may_be_level(self) -> bool:
        """By the caller's options."""
        return self.asked.trend in ("auto", "none") and self.asked.period in ("auto", None)

    @property
    def _is_given_level(self) -> bool:
        asked = self.asked
        return (asked.trend, asked.period) == ("none", None) and not asked.location_block_size

    def _stretch(self, trend: str, period: Period | str) -> Stretch:
        values = self.scaled[0]
        if len(values) < _LEAST_ROWS or not np.ptp(values, axis=0).any():
            trend, period = trend.replace("auto", "none"), None if period == "auto" else period
        least, most = TREND_PARTS[trend]
        kinds: tuple[int, ...] = (STEP, KINK) if self.detects and trend != "none" else (STEP,)
        kinds += tuple(range(COEFFICIENT, COEFFICIENT + self.frame.covariates.shape[1]))
        periods = None if period == "auto" else np.atleast_1d(period or ()) / self.spacing
        if periods is not None and len(periods):
            self._check_cycles(periods.max() * self.spacing)
        choices = Choices(
            Allowed(least, most, kinds, min(self.min_size, Allowed().min_size)),
            None if periods is None else periods.tolist(),
            [each / self.spacing for each in self.times.periods if each >= 2 * self.spacing],
            self._test,
        )
        gaps = np.zeros(values.shape, bool) if self.gaps is None else self.gaps
        if self.cuts is not None:
            bounds = self.readings.bounds(self.cuts)
            # A median would not see a change in the shares of two clusters, as of allele fractions.
            calm = without_outliers(values, gaps)
            levels = [calm[a:b].mean(axis=0) for a, b in pairwise(bounds.tolist())]
            values = values - np.repeat(levels, np.diff(bounds), axis=0)
            choices = choices._replace(allowed=Allowed.autoregression(1))
        elif self.shapes:
            choices = choices._replace(allowed=Allowed.autoregression(2))
        return Stretch(values, gaps, self.frame, choices)

    @cached_property
    def shapes(self) -> Shapes | None:
        """If the series repeats shapes that the model cannot follow. Nothing else then counts."""
        # Groups and covariates have a meaning that shapes would lose.
        is_bare = self.series.covariates is None and len(self.series.spans) == 1
        if not (self.detects and self.may_be_level and is_bare) or self._is_given_level:
            return None
        dated = [each / self.spacing for each in self.times.periods]
        return shapes_of(self.scaled[0], dated, self._test)

    def _check_cycles(self, period: float) -> None:
        if period * LEAST_CYCLES > (span := np.ptp(self.times.values) + 1):
            raise ValueError(
                f"period={period:g} needs {LEAST_CYCLES} whole cycles, and the series spans "
                f"{span:,.0f} rows. Give a shorter one, or period=None."
            )

    @cached_property
    def _chosen(self) -> tuple[Stretch, list[Break]]:
        """The free choice stands if it agrees with the options, so that settings repeat a run."""
        trend, period = self.asked.trend, self.asked.period
        if self.shapes:
            return self._stretch("none", None), []

        def chosen(trend: str, period: Period | str) -> tuple[Stretch, list[Break]]:
            stretch = self._stretch(trend, period)
            return with_breaks(stretch) if self.detects else (stretch, [])

        if self.detects and not self._is_given_level:
            free = chosen("auto", "auto")
            if trend in ("auto", self._trend(free[0])) and period in (
                "auto",
                self._period(free[0]),
            ):
                return free
        partly = chosen(trend, period)
        if "auto" not in (trend, period) or not self.detects:
            return partly
        return chosen(self._trend(partly[0], trend), self._period(partly[0], period))

    @property
    def stretch(self) -> Stretch:
        return self._chosen[0]

    @cached_property
    def breaks(self) -> list[Break]:
        """The changes of dynamics."""
        if not self.detects or self.shapes or self.sampled.frame.n < len(self.kept):
            return []
        stretch, found = self._chosen
        return found + links_of(self._innovations, stretch.model.sample.edges, stretch)

    @cached_property
    def sampled(self) -> Stretch:
        """`stretch`; or a cheaper one that shows the background to be a level.

        Of a long series that is a sample spread over it, whose blocks' means must not drift either.
        Where blocks are given, only a trend or a season would count, and the noise is not sought.
        """
        trend, period = self.asked.trend, self.asked.period
        has_blocks = self.asked.block_size != "auto" and not self.asked.location_block_size
        if not self.may_be_level or self.shapes or self.series.covariates is not None:
            return self.stretch
        if len(self.kept) <= _SAMPLE_ROWS:
            if has_blocks and (whole := self._stretch(trend, period)).is_level_at_sight:
                return whole.as_white_noise()
        elif self.gaps is None:
            whole = self._stretch(trend, period)
            for later in (True, False):  # What chance shows in one sample, the other will not.
                sample = whole.sample(min(_SAMPLE_ROWS, len(self.kept) // 2), later)
                if sample.is_far_from_plain:
                    break
                if sample.best.is_plain and not sample.model.parts.any():
                    if self.cuts is not None or whole.averaged(_SAMPLE_ROWS // 8).best.is_plain:
                        return sample
                    break
        return self.stretch

    def _trend(self, stretch: Stretch, asked: str = "auto") -> str:
        return asked if asked != "auto" else "none" if self.shapes else trend_of(stretch.model)

    def _period(self, stretch: Stretch, asked: Period | str = "auto") -> Period:
        return periods_of(stretch.model, self.spacing) if isinstance(asked, str) else asked

    @cached_property
    def trend(self) -> str:
        return self._trend(self.sampled) if self.asked.trend == "auto" else self.asked.trend

    @cached_property
    def period(self) -> Period:
        period = self.asked.period
        return self._period(self.sampled) if period == "auto" else period

    @property
    def is_level(self) -> bool:
        """Whether there is no trend, no season and no covariate."""
        return self.trend == "none" and self.period is None and self.series.covariates is None

    @property
    def is_dependent(self) -> bool:
        """Whether the rows depend on their past in a way that `trend` and `period` do not name."""
        parts = self.sampled.model.parts[:, LINE if self.trend == "none" else LAGS : LAGS + 1]
        is_bent = self.is_level and self.sampled.model.is_bent
        is_held = self.carried is not None
        return bool(parts.any() or self.breaks or self.shapes or is_bent or is_held)

    @property
    def may_cluster(self) -> bool:
        return bool(self.sampled.model.parts[:, CLUSTERED].any())

    @cached_property
    def _innovations(self) -> Floats:
        """Nearly exchangeable: without what of their law follows the season."""
        innovations = self.stretch.settled_innovations()
        if self.period is None:
            return innovations
        return volatility.ranked_by_season(innovations, self.stretch.season())

    def _sides(self) -> Iterator[tuple[int, Floats, Ints]]:
        """Of the changes of dynamics: the first row, the innovations and their bounds."""
        # Where most cells lie at the floor, a cell's size is only its level again.
        values, bounds = self.scaled[0], bounds_of(self.stretch.model)
        if (asked := median(thinned(values, _SAMPLE_ROWS)) > values.min(axis=0)).any():
            for start, stop in pairwise([0, *sorted(self.stretch.breaks), len(self.kept)]):
                inside = bounds[(start <= bounds) & (bounds <= stop)] - start
                yield start, self._innovations[start:stop, asked], inside

    def clusters(self, cuts: Ints) -> bool:
        """Whether volatility does, given the series' rows at which it seems to change."""
        rows = np.searchsorted(self.kept, cuts)
        return any(
            volatility.clusters(
                own, bounds, rows[(start < rows) & (rows < start + len(own))] - start
            )
            for start, own, bounds in self._sides()
        )

    @cached_property
    def _changes_of_spread(self) -> list[Change]:
        return [
            change._replace(row=start + change.row)
            for start, own, bounds in self._sides()
            for change in volatility.changes_of_spread(own, bounds, self._test)
        ]

    def changes(self, *, clustering: bool) -> list[Change]:
        """The strongest first, at their own rows whatever ``min_size`` is."""
        model, *numbers = self.stretch.each_tested
        found = [
            Change(shift.row, float(p_value), float(evidence), view)
            for shift, evidence, p_value, view in zip(
                model.shifts, *numbers, self.stretch.views, strict=True
            )
        ]
        found += self._changes_of_spread if clustering else []
        found += [Change(b.regression.row, b.p_value, b.evidence, "dynamics") for b in self.breaks]
        found += self.shapes.changes if self.shapes else []
        strongest = {each.row: each for each in sorted(found, key=lambda each: each.statistic)}
        return sorted(strongest.values(), key=lambda each: -each.statistic)

    def evidence(self) -> dict[int, Evidence]:
        """On where each of `changes` lies, but for those of spread, which the ranks place."""
        if self.shapes:
            return self.shapes.evidence
        model, min_size = self.stretch.each_tested.model, self.stretch.choices.allowed.min_size
        return {each.regression.row: each.regression.evidence for each in self.breaks} | {
            shift.row: Evidence(*profile)
            for shift, profile in zip(model.shifts, profiles(model, min_size), strict=True)
        }

    def uses_model(self, *, filtered: bool) -> bool:
        """Whether the ranks scan its innovations, and its shifts are changes."""
        return self.detects and (filtered or not self.is_level)

    def rows(self, *, filtered: bool, clustering: bool = False) -> Rows:
        """For the ranks. Even a level is ``filtered``; ``clustering`` takes volatility out too."""
        gaps = self.gaps
        if self.uses_model(filtered=filtered):
            innovations = self._innovations
            local = volatility.local_spreads(innovations) if clustering else None
            return Rows(innovations, gaps, self.asked.seed, local)
        values = self.levelled()
        values = self.stretch.filtered(values, self.is_level) if filtered else values
        d, values = values.shape[1], with_amounts(values, gaps)
        gaps = None if gaps is None else np.pad(gaps, [(0, 0), (0, values.shape[1] - d)])
        return Rows(values, gaps, self.asked.seed)

    def levelled(self) -> Floats:
        """The analysed columns with nothing but their steps and noise; or the moves of a walk."""
        if self.is_level:
            return self.scaled[0]
        return self.stretch.levelled(differenced=self.trend == "walk")

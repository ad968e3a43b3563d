"""The stretches' backgrounds, put together as one `Fit` of the series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Coefficients, Fit, Shift, Traits, Transform
from recp._base.lazy import cached_property
from recp._base.options import Period
from recp._base.types import Change, Floats, Ints
from recp._input.series import Series
from recp._model import dynamics
from recp._model.analysis import Analysis, analysed
from recp._model.bank import TRENDS
from recp._model.coefficients import has_heavy_tails, segment_regressions
from recp._model.decomposition import Decomposition, decomposed
from recp._model.gaps import LEAST_ROWS
from recp._model.readings import Readings
from recp._model.scales import Scale
from recp._model.season_search import with_seasons
from recp._model.sketch import sketch_of
from recp._model.stretches import Part, Task

_MOST_LINKS = 8
_SAMPLE_CELLS = 5000  # Enough to tell heavy tails.


@dataclass
class Background:
    series: Series
    readings: Readings
    task: Task
    scale: Scale
    parts: list[Part]
    given_trend: str
    given_period: Period | str

    @cached_property
    def _analyses(self) -> list[Analysis]:
        return [part.analysis for part in self.parts if part.analysis]

    @cached_property
    def trend(self) -> str:
        """What most of the weight agrees on, in the column and the stretch that wander most."""
        if self.given_trend != "auto":
            return self.given_trend
        places = [TRENDS.index(name) for each in self._analyses for name in each.trends]
        wandering = [place for place in places if place >= TRENDS.index("walk")]
        return TRENDS[np.bincount(wandering).argmax() if wandering else max(places, default=0)]

    @cached_property
    def period(self) -> Period:
        """In rows of the series."""
        if not isinstance(self.given_period, str):
            return self.given_period
        found: list[float] = []
        for period in sorted(s.period for each in self._analyses for s in each.look.seasons):
            if not found or period * self.readings.spacing > 1.01 * found[-1]:
                found.append(round(period * self.readings.spacing, 6))
        periods = tuple(int(each) if each % 1 == 0 else each for each in found)
        return periods if len(periods) > 1 else periods[0] if periods else None

    @property
    def is_level(self) -> bool:
        return self.trend == "none" and self.period is None and self.series.covariates is None

    @property
    def may_be_drift(self) -> bool:
        return any(each.may_be_drift for each in self._analyses)

    @cached_property
    def is_dependent(self) -> bool:
        """Whether the rows depend on their past in a way that `trend` and `period` do not name."""
        analyses = self._analyses
        if self._others or self.readings.whole.carried.any():
            return True
        if self.is_level:
            return any(each.tested or not each.is_exchangeable.all() for each in analyses)
        return any(each.components.has_memory.any() for each in analyses)

    @cached_property
    def _others(self) -> list[Shift]:
        """The changes that are no breaks, among the readings."""
        if (shares := self.task.shares) is None:
            return []
        found = [shift.moved(part.stretch.first) for part in self.parts for shift in part.shifts]
        names = [_name(self.series.columns[each]) for each in self.readings.columns]
        found += self._frozen(1 / (shares.asked.permutations + 1), names)
        if 1 < len(names) <= dynamics.MOST_COLUMNS and self.task.choices.has_memory:
            innovations = np.full(self.readings.whole.values.shape, np.nan)
            for each in self._analyses:
                innovations[:, each.look.stretch.span] = each.innovations
            test, edges = shares.test("dynamics"), self.readings.edges
            for _ in range(_MOST_LINKS):
                link = dynamics.strongest(innovations, edges, own_past=False)
                if link is None or (p_value := link.p_value(test)) > test.level:
                    break
                edges, words = np.union1d(edges, [link.row]), dynamics.link_in_words(link, names)
                found.append(
                    Shift(
                        link.row,
                        p_value,
                        link.score,
                        "dynamics",
                        link.evidence.profile,
                        words=words,
                    )
                )
        return found

    def _frozen(self, p_value: float, names: list[str]) -> Iterator[Shift]:
        """No order of the rows would give such a run again, so its p-value is the least."""
        readings = self.readings
        for column, start, stop in readings.frozen:
            value = self.series.values[readings.rows[start], readings.columns[column]]
            where = f" in {names[column]}" * (len(names) > 1)
            for row, words in ((start, f"constant at {value:g}"), (stop, "no longer constant")):
                if row not in readings.edges:
                    yield Shift.exact(row, p_value, stop - start, "constant", words + where)

    def around(self, row: int) -> Analysis | None:
        """Of a stretch that holds the readings on both sides of this one."""
        near = [
            p
            for p in self.parts
            if p.stretch.first - LEAST_ROWS < row < p.stretch.span.stop + LEAST_ROWS
        ]
        if len(near) == 1:
            return near[0].analysis
        start, stop = near[0].stretch.first, near[-1].stretch.span.stop
        look = with_seasons(self.readings.whole.part(start, stop), self.task.choices, self.scale)
        return analysed(look, self.task.allowed, self.task.shares, 1.0)

    def through(
        self, known_cuts: Sequence[Change] | None, *, filtered: bool, straight: bool = False
    ) -> Fit:
        """If ``straight``, the sketch through those changes and no others."""
        readings, series, known = self.readings, self.series, None
        if known_cuts is not None:
            known = [c._replace(row=int(np.searchsorted(readings.rows, c.row))) for c in known_cuts]
        pieces = [decomposed(part, self.scale, known) for part in self.parts]
        shifts = [shift for each in pieces for shift in each.shifts]
        shifts += self._others if known is None else _at_known(self._others, known)
        strongest = {each.row: each for each in sorted(shifts, key=lambda each: each.statistic)}
        has_trend, detects = self.trend != "none", self.task.shares is not None

        def joined(parts: Iterator[Floats]) -> Floats:
            return np.hstack(list(parts))

        gaps = np.where(np.isnan(readings.whole.values), np.nan, 0)
        innovations = joined(each.innovations for each in pieces) + gaps
        season, trend = joined(c.season for c in pieces), joined(c.trend for c in pieces)
        for column, start, stop in readings.frozen:
            cells = self._transform.forward(series.values[readings.rows[[start]]])
            season[column, start:stop], trend[column, start:stop] = (
                0,
                cells[0, readings.columns[column]],
            )
        if detects:
            ranked = (joined(each.exchangeable() for each in pieces) + gaps).T
        else:
            options = {
                "differenced": self.trend == "walk",
                "filtered": filtered and self.is_dependent,
            }
            ranked = self._transform.unscaled(
                self._cells(joined(c.levelled(**options) for c in pieces))
            )
            ranked = np.where(np.isnan(series.observed), np.nan, ranked)
        bounds = series.bounds(
            [readings.in_series(s).row for s in shifts]
            if known_cuts is None
            else [c.row for c in known_cuts]
        )
        fit = Fit(
            self._transform,
            self.trend,
            self.period,
            self._traits(pieces, innovations),
            self._in_series(sorted(strongest.values(), key=lambda each: -each.statistic)),
            self._cells(trend, is_level=True) if has_trend else None,
            None if self.period is None and series.covariates is None else self._cells(season),
            self._held_out(self._cells(innovations)),
            self._columns(np.max([each.noise_scales for each in pieces], axis=0), 1.0),
            self._coefficients(pieces, innovations, bounds),
            readings.rows_if_fewer(series),
            readings.times.values if (np.diff(readings.times.values) != 1).any() else None,
            ranked,
            self._seams(pieces) if detects else (),
        )
        if straight:
            return self._sketch(fit, pieces, frozenset()) or fit
        if not detects or all(
            each.is_exchangeable.all() for each in pieces
        ):  # Their changes draw them.
            return fit
        return replace(fit, sketch=self._sketch(fit, pieces, self.task.allowed.shapes))

    @cached_property
    def _transform(self) -> Transform:
        own = self.scale.transform._replace(exponents=self.readings.exponents)
        return Transform(
            *(self._columns(v, fill) for v, fill in zip(own, (0, 0.0, 1.0, 1.0), strict=True))
        )

    def _columns(self, values: np.ndarray, constant: float) -> np.ndarray:
        """From the analysed columns to the series'."""
        return np.where(self.readings.sources < 0, constant, values[self.readings.sources])

    def _cells(self, values: Floats, *, is_level: bool = False) -> Floats:
        """From the analysed columns × the readings to the series' rows × its columns."""
        sources, rows = self.readings.sources, self.readings.rows
        cells = values[sources].T
        cells[:, sources < 0] = self.series.values[0, sources < 0] * is_level
        n = len(self.series.values)
        return cells if len(rows) == n else cells.repeat(np.diff(rows, append=n), axis=0)

    def _held_out(self, cells: Floats) -> Floats:
        """With NaN in the rows that are carried forward."""
        cells[np.setdiff1d(np.arange(len(cells)), self.readings.rows, assume_unique=True)] = np.nan
        return cells

    def _in_series(self, shifts: Sequence[Shift]) -> tuple[Shift, ...]:
        def in_columns(each: Shift) -> Shift:
            sizes = {name: getattr(each, name) for name in ("step", "kink", "error")}
            unit = self.readings.spacing if each.view == "kink" else 1
            return each._replace(
                **{k: self._columns(v, 0.0) / unit for k, v in sizes.items() if v is not None}
            )

        return tuple(self.readings.in_series(in_columns(each)) for each in shifts)

    def _seams(self, pieces: list[Decomposition]) -> tuple[int, ...]:
        """Between stretches, unless the ranks scan the values themselves on both sides."""
        pairs = pairwise(pieces)
        return tuple(
            b.stretch.first
            for a, b in pairs
            if not (a.is_exchangeable.all() and b.is_exchangeable.all())
        )

    def _traits(self, pieces: list[Decomposition], innovations: Floats) -> Traits:
        found = (
            each.components.autocorrelation()
            for each in pieces
            if each.components and not each.is_exchangeable.all()
        )
        sample = thinned(innovations / (np.nanstd(innovations, axis=1, keepdims=True) + 1e-300), 20)
        sample = thinned(sample[~np.isnan(sample)], _SAMPLE_CELLS)
        return Traits(
            self.is_dependent,
            max(filter(None, found), key=lambda each: abs(each[0]), default=None),
            bool(sample.any()) and has_heavy_tails(sample),
            any(each.look.is_evolving for each in self._analyses),
            self.readings.times.trading_days,
            int(self.readings.whole.carried.sum()),
            self.may_be_drift,
        )

    def _sketch(self, fit: Fit, pieces: list[Decomposition], shapes: frozenset[str]) -> Fit | None:
        """None if it has no edge of these ``shapes``."""
        plotted = np.hstack([each.plotted for each in pieces])
        found = sketch_of(self.readings, plotted, [b for c in pieces for b in c.reported], shapes)
        if shapes and not found.edges:
            return None
        sizes = {
            self.readings.rows[row]: self._columns(size, 0.0) for row, size in found.sizes.items()
        }
        tested = (
            s.with_size(sizes[s.row], sizes[s.row] * np.nan, is_kink=s.kink is not None)
            if s.row in sizes
            else s
            for s in fit.shifts
        )
        identity, season = Transform.identity(fit.transform.exponents), None
        if fit.season is not None:  # As it is plotted, too.
            lines = self._cells(plotted, is_level=True)
            bent = fit.transform._replace(exponents=0 * identity.exponents)
            season = bent.backward(bent.forward(lines) + fit.season) - lines
        scales = self._columns(np.maximum((plotted - found.lines).std(axis=1), 1e-14), 1.0)
        return replace(
            fit,
            transform=identity,
            trend_name="linear" if found.slopes else "none",
            shifts=(*tested, *self._in_series(found.edges)),
            trend=self._cells(found.lines, is_level=True),
            season=season,
            innovations=self._held_out(
                self._cells(plotted - found.lines + 0 * self.readings.whole.values)
            ),
            noise_scales=scales,
        )

    def _coefficients(
        self, pieces: list[Decomposition], innovations: Floats, bounds: Ints
    ) -> Coefficients | None:
        series, readings = self.series, self.readings
        if series.covariates is None:
            return None
        covariates, bounds = (
            series.covariates[readings.rows],
            np.searchsorted(readings.rows, bounds),
        )
        is_fixed = ~np.isin(np.arange(covariates.shape[1]), self.task.allowed.covariates)
        responses = np.hstack([each.regressed for each in pieces])
        counted = np.where(np.hstack([each.misled for each in pieces]), np.nan, innovations)
        found = np.zeros((2, len(bounds) - 1, len(readings.sources), 1 + covariates.shape[1]))
        found[0, :, :, 0] = series.values[0]
        for column, response in enumerate(responses):

            def filtered(rows: Floats, column: int = column) -> Floats:
                return np.hstack([c.filtered(rows[:, c.stretch.span], column) for c in pieces])

            own = segment_regressions(
                response, covariates, is_fixed, bounds, filtered, counted[column]
            )
            if self.trend != "none":  # The intercept is then a mean, and has no error.
                rest = readings.whole.values[column] - (
                    covariates * np.nan_to_num(own[0, :, 1:]).repeat(np.diff(bounds), axis=0)
                ).sum(axis=1)
                sums, counts = (
                    np.add.reduceat(v, bounds[:-1])
                    for v in (np.nan_to_num(rest), 1.0 * (rest == rest))
                )
                own[0, :, 0], own[1, :, 0] = sums / np.where(counts, counts, np.nan), np.nan
            found[:, :, readings.sources == column] = np.ldexp(own, readings.exponents[column])[
                :, :, None
            ]
        return Coefficients(*found)


def _name(column: object) -> str:
    return f"column {column}" if isinstance(column, int) else str(column)


def _at_known(shifts: Sequence[Shift], known: Sequence[Change]) -> Iterator[Shift]:
    """For each known change, the nearest of its view."""
    for change in known:
        if alike := [each for each in shifts if each.view == change.view]:
            yield min(alike, key=lambda each: abs(each.row - change.row))._replace(row=change.row)

"""A series' course through given changes: its trend, its season, and how each moved it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recp._background.background import Background
from recp._background.noise import noise_scales
from recp._background.pieces import straight
from recp._background.recording import Transform, jitter_widths
from recp._base.lazy import cached_property
from recp._base.types import VIEWS_OF_SPREAD, Change, Floats
from recp._model import smoothing
from recp._model.model import COEFFICIENT, DIFFUSE, KINK, LAGS, SMOOTH, STEP, WALK, Model, Shift
from recp._model.parts import Allowed, with_parts
from recp._model.shifts import Scan, profiles
from recp._scans.location import Evidence


@dataclass
class Course:
    """Arrays are the series' rows × its columns, each on the scale of `transform`, within ±1."""

    background: Background
    #: At rows of the series.
    changes: Sequence[Change]
    #: The trend is a broken line through the changes, whatever the model's is.
    is_straight: bool = False

    @cached_property
    def transform(self) -> Transform:
        background, d = self.background, len(self.background.series.columns)
        powers, offsets = np.ones(d), np.zeros(d)
        if not background.is_level:
            powers[background.varying], offsets[background.varying] = (
                background.stretch.scaled.transform
            )
        return Transform(powers, offsets)

    @cached_property
    def exponents(self) -> np.ndarray:
        """Of the powers of two that the columns were divided by."""
        exponents = np.zeros(len(self.background.varying), np.intp)
        exponents[self.background.varying] = self.background.scaled[1]
        return exponents

    def in_callers_units(self, values: Floats) -> Floats:
        return np.ldexp(self.transform.backward(values), self.exponents)

    @cached_property
    def values(self) -> Floats:
        """With NaN for a missing cell."""
        return self.transform.forward(np.ldexp(self.background.series.observed, -self.exponents))

    def of_readings(self, readings: Floats) -> Floats:
        """From the analysed cells to all. A constant column gets 0."""
        background = self.background
        cells = np.zeros(background.series.values.shape)
        counts = np.diff(background.kept, append=len(cells))
        cells[:, background.varying] = np.repeat(readings, counts, axis=0)
        return cells

    @cached_property
    def _model(self) -> Model:
        """With the tested shifts, and with any others that the changes call for."""
        background, stretch = self.background, self.background.stretch
        own, d = stretch.each_tested.model, len(stretch.model.parts)
        rows = np.searchsorted(background.kept, [change.row for change in self.changes]).tolist()
        shifts = [shift for shift in own.shifts if shift.row in rows]
        has_row = {shift.row for shift in shifts}
        new = [
            row
            for row, change in zip(rows, self.changes, strict=True)
            if row not in has_row and change.view not in VIEWS_OF_SPREAD and row < own.sample.n
        ]
        if self.is_straight:
            steps = [shift for shift in shifts if shift.kind == STEP]
            kinks = [Shift(row, KINK, np.full(d, DIFFUSE)) for row in rows]
            return straight(stretch.exactly(own)).with_shifts(steps + kinks)
        if background.trend == "walk" and not own.parts[:, [WALK, SMOOTH]].any():
            # An autoregression that cannot be told from a walk is drawn as one.
            lags = own.parts[:, LAGS]
            own = with_parts(own, Allowed(), {WALK: 1, LAGS: lags * (lags > 1)})
        model = own.with_shifts(shifts)
        if background.trend == "none" or not background.detects:
            kind = KINK if background.trend == "walk" else STEP
            shifts += [Shift(row, kind, np.full(d, DIFFUSE)) for row in new]
        elif new:
            scan = Scan(model, (STEP, KINK))
            kinds = np.argmax([scan.profile(STEP), scan.profile(KINK)], axis=0)
            shifts += scan.shifts([(row, int(kinds[row]), 1.0) for row in new])
        return stretch.exactly(own.with_shifts(shifts))

    @cached_property
    def _components(self) -> smoothing.Components:
        return smoothing.components(self._model)

    def _in_columns(self, streams: Floats) -> Floats:
        return self.background.stretch.scaled.streams.in_columns(streams)

    @cached_property
    def season(self) -> Floats:
        """With the effect of any covariates."""
        if self.background.is_level:
            return np.zeros((1, len(self.background.varying)))
        stretch = self.background.stretch
        own = smoothing.components(stretch.exactly(stretch.model)) if self.is_straight else None
        return self.of_readings(self._in_columns((own or self._components).regression))

    @cached_property
    def trend(self) -> Floats:
        centres = self.background.stretch.scaled.streams.centres
        trend = self.of_readings(centres + self._in_columns(self._components.trend))
        constant = ~self.background.varying
        trend[:, constant] = self.background.series.values[0, constant]
        return trend

    @cached_property
    def innovations(self) -> Floats:
        """With NaN for a missing cell, and for a value that is carried forward."""
        stretch = self.background.stretch
        cells = stretch.innovations()
        # An exact column has only the jitter, which is not the caller's.
        jitter = jitter_widths(stretch.scaled.transform.forward(stretch.values))
        cells = self.of_readings(cells * (np.nanstd(cells, axis=0) > jitter / 2))
        held = np.ones(len(cells), bool)
        held[self.background.kept] = False
        cells[held] = np.nan
        return np.where(np.isnan(self.values), np.nan, cells)

    @cached_property
    def noise_scales(self) -> Floats:
        """Of each column: the σ of its innovations, or of what the model leaves if that is more."""
        stretch, sizes = self.background.stretch, np.ones(len(self.background.varying))
        gaps = stretch.gaps
        noises = stretch.innovations(), self._in_columns(stretch.noise)
        # The differences of a running sum are the rows themselves.
        found = [noise_scales(np.nancumsum(each, axis=0), gaps) * 2**0.5 for each in noises]
        sizes[self.background.varying] = np.maximum(*found)
        return sizes

    def evidence(self) -> dict[int, Evidence]:
        """On where each shift lies, by its reading. A step has the say over a kink in its row."""
        found = zip(self._model.shifts, profiles(self._model, 1), strict=True)
        return {shift.row: Evidence(*profile) for shift, profile in list(found)[::-1]}

    def sizes(self, row: int, kind: int) -> Floats:
        """Of the shift of that kind at a row of the series, in each column; or zeros."""
        reading, sizes = np.searchsorted(self.background.kept, row), np.zeros(len(self.exponents))
        for shift, size in zip(self._model.shifts, self._components.sizes.T, strict=True):
            if shift.row == reading and shift.kind == kind < COEFFICIENT:
                sizes[self.background.varying] = self.background.stretch.scaled.streams.in_columns(
                    size[:, None], slice(reading, reading + 1)
                )[0]
        return sizes / self.background.spacing**kind


def levelled(background: Background) -> Floats:
    """`Background.levelled` of all columns, in the caller's units unless they are transformed."""
    if background.is_level:
        return background.series.values
    course = Course(background, [])
    values = course.of_readings(background.levelled())
    return np.ldexp(values, course.exponents * (course.transform.powers == 1))

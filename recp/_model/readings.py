"""How a series was recorded: with values carried forward or frozen, at its times, in its groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Shift
from recp._base.types import Floats, Ints
from recp._input.series import Series
from recp._model.times import Times, times_of
from recp._ranks.scaling import columns_to_unit_range, distinct, tamed
from recp._scans.neighbours import TIE

_LEAST_READINGS = 16  # Fewer runs of equal values are a staircase, and each is a segment.
_SAMPLE_ROWS = 1000  # Enough to tell counts.
_MOST_FRESH = 0.75  # Of the rows.
#: A run of equal values is frozen from this many rows, and this many times the runs that recur.
_LEAST_FROZEN, _FROZEN_RATIO, _RECURRING = 12, 5, 5
_BESIDE = 6  # Rows on each side of a run, in which a mode would come back.
_MOST_COMMON = 0.1  # Of the other rows, for a frozen value.


def fresh_rows(values: Floats, starts: Sequence[int]) -> Ints | None:
    """If values are carried forward, the rows that bring a new reading.

    A quarter of the rows then repeat the one before, where rounding would seldom do so: most
    readings are repeated, whatever their value, and they differ by more than a tick or two.
    """
    is_new = np.r_[True, (values[1:] != values[:-1]).any(axis=1)]
    is_new[starts] = True
    rows = np.flatnonzero(is_new)
    if not _LEAST_READINGS <= len(rows) <= _MOST_FRESH * len(values):
        return None
    lengths, readings = np.diff(rows, append=len(values)), values[rows]
    _, kinds, counts = np.unique(readings, axis=0, return_inverse=True, return_counts=True)
    # Without the commonest value, such as the zeros between amounts.
    others = lengths[kinds.ravel() != counts.argmax()]
    is_even = len(set(lengths[1:-1] % lengths[1:-1].min())) == 1 < lengths[1:-1].min()
    ranks = np.unique(readings[:, 0], return_inverse=True)[1]
    is_fine = len(counts) > len(rows) / 2 or np.median(np.abs(np.diff(ranks))) > 3
    return rows if is_even or (is_fine and (others > 1).mean() > 0.25) else None


def _carried_cells(columns: Floats, starts: Sequence[int]) -> np.ndarray:
    """Of those that are read less often than the others."""
    carried = np.zeros(columns.shape, bool)
    repeats = (columns[:, 1:] == columns[:, :-1]).mean(axis=1) >= 1 - _MOST_FRESH
    for column in np.flatnonzero(repeats):
        rows = fresh_rows(columns[column, :, None], starts)
        if rows is not None and len(np.unique(columns[column, rows])) > 2:  # Not a timer's flag.
            carried[column] = True
            carried[column, rows] = False
    return carried


def _frozen_runs(columns: Floats) -> list[tuple[int, int, int]]:
    """The column, first row and end of each run of one value that is far longer than chance's."""
    repeats, found = columns[:, 1:] == columns[:, :-1], []
    for column in np.flatnonzero(repeats.sum(axis=1) >= _LEAST_FROZEN - 1).tolist():
        edges = np.flatnonzero(np.r_[True, ~repeats[column], True])
        lengths = np.diff(edges)
        recurring = np.sort(lengths)[: 1 - _RECURRING]
        if len(lengths) >= _LEAST_READINGS and recurring.mean() * _MOST_FRESH < 1:
            least = max(_LEAST_FROZEN, _FROZEN_RATIO * recurring[-1])
            values, is_long = columns[column, edges[:-1]], lengths >= least
            # A value that is common elsewhere, or comes back at once, is a floor or a mode.
            for k in np.flatnonzero(is_long):
                start, stop = edges[k : k + 2].tolist()
                near = columns[column, max(start - _BESIDE, 0) : stop + _BESIDE]
                is_alike = np.abs(values - values[k]) <= TIE * np.nanmean(np.abs(np.diff(values)))
                is_rare = np.average(is_alike, weights=lengths * ~is_long) < _MOST_COMMON
                if is_rare and (near == values[k]).sum() <= stop - start + _BESIDE / 2:
                    found.append((column, start, stop))
    return found


@dataclass(frozen=True)
class Stretch:
    """Rows that have one background. Arrays are columns × rows."""

    #: Among the readings.
    first: int
    #: Within ±1, and NaN where a cell is missing, carried forward or frozen.
    values: Floats
    carried: np.ndarray
    #: In units of the usual spacing, from 0.
    times: Floats
    #: Standardised over the whole series.
    covariates: Floats
    #: For each column, the size of one if it holds counts; or else 0.
    units: Floats

    def __len__(self) -> int:
        return len(self.times)

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self))

    def part(self, start: int, stop: int) -> "Stretch":
        values, carried = self.values[:, start:stop], self.carried[:, start:stop]
        times = np.abs(self.times[start:stop] - self.times[start])
        return Stretch(
            self.first + start, values, carried, times, self.covariates[:, start:stop], self.units
        )


def _units_of(sample: Floats) -> Floats:
    """Counts, in whatever unit, are whole multiples of the least gap between two of them."""
    gaps = np.diff(np.sort(sample, axis=0), axis=0)
    least = np.where(gaps > 1e-9, gaps, 1).min(axis=0, initial=1)
    multiples = sample / least
    is_other = (multiples < 0) | (np.abs(multiples - multiples.round()) > 1e-3)
    units: Floats = least * ~is_other.any(axis=0)
    return units


@dataclass(frozen=True)
class Readings:
    """The distinct columns that vary, at the rows that bring something new."""

    whole: Stretch
    #: The series' row of each, and the first of each group with the end.
    rows: Ints
    edges: Ints
    #: The series' column of each; and for each of the series' columns, its place among these,
    #: or −1 if it is constant.
    columns: Ints
    sources: Ints
    #: The powers of two that these were divided by.
    exponents: Ints
    #: Of the series' rows, and how many of those lie between two readings.
    times: Times
    spacing: float
    frozen: list[tuple[int, int, int]]

    @classmethod
    def of(cls, series: Series, *, as_recorded: bool) -> "Readings":
        """``as_recorded``, no value counts as carried forward or frozen."""
        rows = None if as_recorded else fresh_rows(series.values, series.starts)
        rows = np.arange(len(series.values)) if rows is None else rows
        cells = series.observed if len(rows) == len(series.values) else series.observed[rows]
        columns, sources = distinct(cells)
        values, exponents = tamed(cells[:, columns])
        values, edges = values.T, np.searchsorted(rows, series.bounds([]))
        carried, frozen = np.zeros(values.shape, bool), []
        if not as_recorded:
            carried = _carried_cells(values, edges[:-1].tolist()) if len(values) > 1 else carried
            values[carried] = np.nan
            frozen = _frozen_runs(values)
        for column, start, stop in frozen:
            values[column, start:stop] = np.nan
        times, spacing = times_of(series), float(np.median(np.diff(rows))) if len(rows) > 1 else 1.0
        covariates = np.empty((0, len(rows)))
        if series.covariates is not None:
            centred = columns_to_unit_range(series.covariates[rows])[0]
            centred -= centred.mean(axis=0)
            covariates = np.ascontiguousarray((centred / centred.std(axis=0)).T)
        units = _units_of(thinned(values.T, _SAMPLE_ROWS))
        whole = Stretch(0, values, carried, times.values[rows] / spacing, covariates, units)
        return cls(whole, rows, edges, columns, sources, exponents, times, spacing, frozen)

    def groups(self, seams: Sequence[int] = ()) -> list[Stretch]:
        """Each is parted at any ``seams``, which are rows of the series."""
        edges = np.union1d(self.edges, self.rows.searchsorted(seams)).astype(int)
        return [self.whole.part(*span) for span in pairwise(edges.tolist())]

    def rows_if_fewer(self, series: Series) -> Ints | None:
        return self.rows if len(self.rows) < len(series.values) else None

    def in_series(self, shift: Shift) -> Shift:
        """From the readings to the series' rows."""
        profile = shift.profile and shift.profile._replace(
            rows=self.rows.take(shift.profile.rows, mode="clip")
        )
        return shift._replace(row=int(self.rows[shift.row]), profile=profile)

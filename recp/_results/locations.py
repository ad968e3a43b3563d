"""Where each change may lie: by the model if that placed it, or else by the ranks."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from recp._base.fit import Fit, Profile
from recp._base.options import Decided
from recp._base.runtime.job import Job, Running
from recp._base.types import Ints
from recp._input.labels import label_starts
from recp._input.series import Series
from recp._ranks.views import comparable_values
from recp._scans import correlation
from recp._scans.location import Locator
from recp._scans.rows import Rows


def readings_of(series: Series, fit: Fit) -> Ints:
    return np.arange(len(series.values)) if fit.readings is None else fit.readings


def rows_of(series: Series, fit: Fit, seed: int) -> Rows:
    """For the default's ranks. They are the readings."""
    if fit.ranked is not None:
        return Rows.of(fit.ranked, seed)
    return Rows.of(series.observed if fit.readings is None else series.observed[fit.readings], seed)


def locator_of(series: Series, fit: Fit, decided: Decided) -> Locator:
    asked, values = decided.asked, fit.ranked
    if asked.ranks == "auto":
        rows = rows_of(series, fit, asked.seed)
    else:
        values, gaps = series.values if values is None else np.nan_to_num(values), series.gaps
        if gaps is not None and asked.ranks == "none":
            gaps = gaps[:, (values != values[0]).any(axis=0)]
        rows = Rows(comparable_values(values, asked.ranks, asked.alpha)[0], gaps, asked.seed)
    return Locator(rows, asked.ranks, asked.alpha, decided.block_size, asked.seed)


def profiles_of(
    series: Series,
    fit: Fit,
    decided: Decided,
    neighbourhoods: Sequence[tuple[int, int, int]],
    views: Sequence[str],
    running: Running,
) -> list[Profile]:
    """Each holds its change's own row, and only rows that begin a label."""
    readings, starts = readings_of(series, fit), label_starts(series)
    locator = cache(partial(locator_of, series, fit, decided))
    of_correlation = cache(lambda: correlation.locator_of(locator().rows.cells, decided.asked.seed))
    placed = {shift.row: shift.profile for shift in fit.shifts}

    def profile(around: tuple[int, int, int], view: str) -> Profile:
        if (found := placed.get(row := around[1])) is None:
            own = of_correlation if view == "correlation" else locator
            found = own().evidence(*np.searchsorted(readings, around).tolist()).profile
            found = found._replace(rows=readings[found.rows])
        place = np.searchsorted(found.rows, row)
        rows, shortfalls = np.insert(found.rows, place, row), np.insert(found.shortfalls, place, 0)
        if starts is not None:
            later, earlier = np.searchsorted(starts, rows), np.searchsorted(starts, rows, "right")
            rows = starts[np.where(rows < row, later, earlier - 1)]
        return Profile.of(rows, shortfalls)

    with Job(*running) as job:
        return job.map(profile, neighbourhoods, views)

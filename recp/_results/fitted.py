"""The background of each row: its segment's level or the trend, and the season."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.fit import Fit
from recp._base.types import Change, Floats, Ints
from recp._input.series import Series
from recp._kernels.columns import robust_scales
from recp._kernels.cusum_scan import CLIP


class Fitted(NamedTuple):
    """NaN where a segment at a level has no cell of a column."""

    #: For each row, in the caller's units: with the season, and without it.
    values: Floats
    pieces: Floats
    #: For each segment, per row; a growth rate in a column of logarithms.
    slopes: Floats


def ramps_of(changes: Sequence[Change]) -> list[tuple[int, int]]:
    """The two ends of each."""
    changes, found, place = sorted(changes), [], 0
    while place < len(changes) - 1:
        if is_ramp := changes[place].view == changes[place + 1].view == "ramp":
            found.append((changes[place].row, changes[place + 1].row))
        place += 1 + is_ramp
    return found


def fitted(series: Series, fit: Fit, changes: Sequence[Change]) -> Fitted:
    bounds = series.bounds([change.row for change in changes])
    transform, season = fit.transform, 0 if fit.season is None else fit.season
    if fit.trend is None:
        pieces = _levels(transform.forward(series.observed) - season, bounds)
        for first, last in ramps_of(changes):
            ends = pieces[first - 1], pieces[last]
            pieces[first - 1 : last + 1] = np.linspace(*ends, last - first + 2)
        slopes = np.zeros((len(bounds) - 1, pieces.shape[1]))
    else:
        are_rates = transform.gives_rates(series.values)
        pieces, slopes = fit.trend, mean_slopes(fit, bounds[:-1], bounds[1:] - 1, are_rates)
        slopes = np.where(are_rates, np.expm1(slopes.clip(max=700)), slopes)
    return Fitted(transform.backward(pieces + season), transform.backward(pieces), slopes)


def mean_slopes(fit: Fit, firsts: Ints, lasts: Ints, are_rates: np.ndarray) -> Floats:
    """Of the trend between these rows, in the caller's units or else in logarithms."""
    assert fit.trend is not None
    transform, ends = fit.transform, (fit.trend[firsts], fit.trend[lasts])
    rises = transform.backward(ends[1]) - transform.backward(ends[0])
    rises = np.where(are_rates, ends[1] - ends[0], rises)
    durations = lasts - firsts if fit.times is None else fit.times[lasts] - fit.times[firsts]
    slopes: Floats = rises / np.where(durations, durations, 1)[:, None]
    return slopes


def _levels(values: Floats, bounds: Ints) -> Floats:
    """Each segment's mean, winsorised so that only plain outliers count for less."""
    levels = np.full(values.shape, np.nan)
    for start, stop in pairwise(bounds.tolist()):
        whole = ~np.isnan(values[start:stop]).any(axis=0)
        for chosen in [np.flatnonzero(whole), *np.flatnonzero(~whole)[:, None]]:
            part = values[start:stop, chosen]
            if (part := part[~np.isnan(part).any(axis=1)]).size:
                centres, scales = np.empty((2, len(chosen)))
                robust_scales(np.sort(np.ascontiguousarray(part.T)), len(part), centres, scales)
                winsorised = part.clip(centres - CLIP * scales, centres + CLIP * scales)
                levels[start:stop, chosen] = winsorised.mean(axis=0)
    return levels

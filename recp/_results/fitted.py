"""The background of each segment: its level, line or drift, and the season."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._background.background import Background
from recp._base.types import Floats, Ints
from recp._kernels.columns import robust_scales
from recp._kernels.size_scan import CLIP
from recp._ranks.scaling import columns_to_unit_range
from recp._scans.lines import line_through


class Fitted(NamedTuple):
    """NaN where a segment has no cell of a column."""

    #: For each row, in the caller's units: with the season, and without it.
    values: Floats
    pieces: Floats
    #: For each segment, per row; a growth rate if the background multiplies.
    slopes: Floats


def fitted(background: Background, bounds: Ints) -> Fitted:
    values, exponents = columns_to_unit_range(background.adjusted())
    trend, times = background.trend, background.times.values
    pieces, slopes = (
        np.full(values.shape, np.nan),
        np.full((len(bounds) - 1, values.shape[1]), np.nan),
    )
    for number, (start, stop) in enumerate(pairwise(bounds.tolist())):
        whole = ~np.isnan(values[start:stop]).any(axis=0)
        for chosen in [np.flatnonzero(whole), *np.flatnonzero(~whole)[:, None]]:
            rows = start + np.flatnonzero(~np.isnan(values[start:stop, chosen]).any(axis=1))
            if len(chosen) and len(rows):
                level, slope = _piece(values[np.ix_(rows, chosen)], times[rows], trend)
                pieces[start:stop, chosen] = level + np.outer(
                    times[start:stop] - times[rows].mean(), slope
                )
                slopes[number, chosen] = slope
    pieces, slopes = np.ldexp(pieces, exponents), np.ldexp(slopes, exponents)
    whole_fit = pieces + background.season()
    if background.logged:
        return Fitted(np.exp(whole_fit), np.exp(pieces), np.expm1(slopes))
    return Fitted(whole_fit, pieces, slopes)


def _piece(values: Floats, times: Floats, trend: str) -> tuple[Floats, Floats]:
    """The level at the mean time, and the slope."""
    if trend == "linear":
        line, slopes = line_through(values, times)
        return line.mean(axis=0), slopes
    if trend == "walk":
        return values.mean(axis=0), (values[-1] - values[0]) / (np.ptp(times) or 1)
    # The mean, with only the plainly wild rows drawn in.
    centres, scales = np.empty((2, values.shape[1]))
    robust_scales(np.sort(np.ascontiguousarray(values.T)), len(values), centres, scales)
    return values.clip(centres - CLIP * scales, centres + CLIP * scales).mean(axis=0), 0 * centres

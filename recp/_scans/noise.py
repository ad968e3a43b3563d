"""The scale of the noise and its outliers, from first differences, which hardly see changes.

The estimators are recp's own.
"""

import math

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._ranks.scaling import quantiles
from recp._scans.multiscale.streams import winsorised

_MEAN_DIFFERENCE = 2 / math.sqrt(math.pi)  # Of |Δ| between standard normal rows.
_NEAR = 10  # Rows on each side: the median of their moves withstands two outliers.
_SAMPLE_ROWS = 20_000  # Spread over the whole series: time against the error of a quantile.


def noise_scales(values: Floats, gaps: np.ndarray | None = None) -> Floats:
    """A σ for each column, from its winsorised differences; never 0."""
    if gaps is not None and gaps.any():
        own = (column[~rows, None] for column, rows in zip(values.T, gaps.T, strict=True))
        return np.concatenate([noise_scales(each) for each in own])
    if len(values) < 2:
        return np.ones(values.shape[1])
    moves = thinned(np.diff(values, axis=0), _SAMPLE_ROWS)
    magnitudes = np.abs(moves - quantiles(moves, (0.5,))[0])
    usual = np.minimum(magnitudes, 2 * quantiles(magnitudes, (0.9,))[0]).mean(axis=0)
    if not usual.all():  # Most differences are the same.
        usual = np.where(usual > 0, usual, magnitudes.mean(axis=0))
    result: Floats = np.maximum(usual / _MEAN_DIFFERENCE, 1e-14)
    return result


def without_outliers(values: Floats, gaps: np.ndarray | None = None) -> Floats:
    """One or two rows that lie far beyond their neighbours drop to the level of those."""
    if gaps is not None and gaps.any():  # A bridge over a gap would make an outlier a run.
        calm = values.copy()
        for column, rows in zip(calm.T, ~gaps.T, strict=True):
            if rows.any():
                column[rows] = without_outliers(column[rows, None])[:, 0]
                column[~rows] = np.interp(np.flatnonzero(~rows), np.flatnonzero(rows), column[rows])
        return calm
    scales = noise_scales(values)
    scaled = (values - values[0]) / scales
    kept = winsorised(scaled)
    is_outlier = (excess := np.abs(kept - scaled)) > 1
    # Where the noise is larger than elsewhere, its ordinary rows are no outliers.
    rows, columns = np.nonzero(is_outlier)
    near = (rows[:, None] + np.arange(-_NEAR, _NEAR + 1)).clip(0, len(values) - 1)
    moves = np.abs(np.diff(scaled[near, columns[:, None]]))
    local = np.maximum(*(np.median(side, axis=1) for side in np.hsplit(moves, 2)))
    is_outlier[rows, columns] = excess[rows, columns] + 3 > 3.5 * local
    return np.where(is_outlier, kept * scales + values[0], values)

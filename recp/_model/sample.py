"""The streams that the model is fitted to, with their times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recp._base.lazy import cached_property
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman

_LONGEST_STRIDE = 30  # Rows that an autoregression moves on by across a gap: time against memory.
_FEW_ROWS = 3  # An autoregression of 0.5 has by then shown seven eighths of its variance.


class Rest(NamedTuple):
    """A first look at each stream."""

    #: How much more it varies in all than within a few rows: 0 for noise, and 1 if a drift or steps
    #: vary as much as the noise does.
    drifts: Floats
    #: The rows of the moving average that it may be, or 0.
    windows: Ints


@dataclass(frozen=True)
class Sample:
    #: Streams × rows, near 0 and in units of their noise; NaN for a missing cell.
    values: Floats
    #: In rows of the usual spacing, increasing within each group.
    times: Floats
    #: The first row of each group, and the number of rows.
    edges: Ints
    #: Cells that count in the likelihood, but from which nothing is predicted.
    outliers: np.ndarray
    #: Rows × covariates, centred and in units of their spread.
    covariates: Floats
    #: Of each stream's evidence: below 1 if other streams repeat it.
    weights: Floats
    #: The level is known to be 0.
    centred: bool = False
    #: Streams × rows: a known factor in the variance of the noise.
    spreads: Floats | float = 1.0
    #: Streams × rows, for logarithms of counts: 1 over the expected count, about 1 at the median.
    scarcities: Floats | None = None
    #: The share of the rows over which a kink may be uncertain, and still no bend of a curve.
    sharp: float = TUNING.sharp

    @classmethod
    def of(cls, values: Floats, times: Floats | None = None) -> "Sample":
        """Of independent streams in one group, with no outliers and no covariates."""
        d, n = values.shape
        times = np.arange(n, dtype=float) if times is None else times
        no_outliers = np.zeros((d, n), bool)
        return cls(values, times, np.array([0, n]), no_outliers, np.empty((n, 0)), np.ones(d))

    @property
    def n(self) -> int:
        return len(self.times)

    @cached_property
    def series(self) -> Floats:
        series = np.empty((len(self.values), 4, self.n))
        series[:, kalman.VALUE], series[:, kalman.SPREAD] = self.values, self.spreads
        series[:, kalman.TRUSTED] = ~(np.isnan(self.values) | self.outliers)
        series[:, kalman.SCARCITY] = 0 if self.scarcities is None else self.scarcities
        return series

    @cached_property
    def counts(self) -> Ints:
        """Streams × 1: the cells that are there, or 1."""
        counts: Ints = (~np.isnan(self.values)).sum(axis=1, keepdims=True).clip(1)
        return counts

    @cached_property
    def timing(self) -> Floats:
        timing = np.empty((2, self.n))
        timing[kalman.ELAPSED] = elapsed = np.diff(self.times, prepend=self.times[0])
        timing[kalman.STRIDE] = elapsed.round().clip(1, _LONGEST_STRIDE)
        timing[kalman.ELAPSED, self.edges[:-1]] = -1
        return timing

    @cached_property
    def span(self) -> float:
        """The mean duration of a group, without any vast gap."""
        total = min(float(self.timing[kalman.ELAPSED].clip(0).sum()), 4.0 * self.n)
        return max(total / (len(self.edges) - 1), 1.0)

    @cached_property
    def variances(self) -> Floats:
        return np.maximum(_variances(np.where(self.outliers, np.nan, self.values)), 1e-2)

    def without(self, effects: Floats) -> Rest:
        values = np.where(self.outliers, np.nan, self.values - effects)
        near = _variances(values[:, _FEW_ROWS:] - values[:, :-_FEW_ROWS]) / 2
        moves = np.nan_to_num(np.diff(values))
        moves = (moves - moves.mean(axis=1, keepdims=True)).clip(-4, 4) if moves.size else moves
        # A moving average's move is undone when its shock leaves the window.
        undone = -autocorrelations(moves, kalman.MOST_LAGS)[:, 1:]
        windows = (2 + undone.argmax(axis=1)) * (undone.max(axis=1) > 0.2)
        # A stream with sparse readings has no such pairs, but its noise is its unit.
        return Rest(_variances(values) / np.where(near > 0, near, 1) - 1, windows)

    @cached_property
    def slope_variances(self) -> Floats:
        """The prior of a line's slope: that at which the line would be the whole variance."""
        return 12 * self.variances / self.span**2


def _variances(streams: Floats) -> Floats:
    """Of the cells that are there; 0 if none is."""
    known = ~np.isnan(streams)
    counts, kept = np.maximum(known.sum(axis=1), 1), np.where(known, streams, 0)
    means = kept.sum(axis=1) / counts
    variances: Floats = np.maximum(np.square(kept).sum(axis=1) / counts - np.square(means), 0)
    return variances


def autocorrelations(streams: Floats, lags: int) -> Floats:
    """Streams × lags from 1 on, about 0."""
    n = streams.shape[1]
    sums = [
        np.einsum("sn,sn->s", streams[:, k:], streams[:, : max(n - k, 0)]) for k in range(lags + 1)
    ]
    return np.column_stack(sums[1:]) / (sums[0][:, None] + 1e-300)

"""The streams that the model is fitted to, with their times."""

from dataclasses import dataclass

import numpy as np

from recp._base.lazy import cached_property
from recp._base.types import Floats, Ints
from recp._kernels import kalman

_LONGEST_STRIDE = 30  # Rows that an autoregression moves on by across a gap: time against memory.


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
    #: The streams are sizes of innovations. Their autocorrelation is then likely and positive, and
    #: lies within these bounds.
    memory: tuple[float, float] | None = None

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
        return np.stack([self.values, ~(np.isnan(self.values) | self.outliers)], axis=1)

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
        trusted = self.series[:, kalman.TRUSTED]
        counts, kept = trusted.sum(axis=1).clip(1), np.where(trusted, self.values, 0)
        variances: Floats = np.square(kept).sum(axis=1) / counts
        return np.maximum(variances - np.square(kept.sum(axis=1) / counts), 1e-2)

    @cached_property
    def slope_variances(self) -> Floats:
        """The prior of a line's slope: that at which the line would be the whole variance."""
        return 12 * self.variances / self.span**2

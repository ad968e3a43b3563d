"""Autocorrelation within segments, pooled over columns and stretches."""

from collections.abc import Sequence

import numpy as np

from recp._base.arrays import residuals
from recp._base.types import Floats, Ints

LAGS = 30  # Volatility clustering has little left to show beyond these.
_NOISE_LAGS = 8  # Lags that the standard error is averaged over.
_NOISELESS = 1e-20  # A variance of scores that is rounding alone.
_FULL_POWER_ROWS = 2400  # More rows would only find correlations too weak to matter.


class Autocorrelation:
    """Of ``(scores, segment bounds)`` pairs, at lags 1 to `LAGS`."""

    def __init__(self, stretches: Sequence[tuple[Floats, Ints]]) -> None:
        d = stretches[0][0].shape[1]
        sums, squares = np.zeros((LAGS, d)), np.zeros(d)
        noise, column_noise = 0.0, np.zeros(d)
        for scores, bounds in stretches:
            rest = residuals(scores, bounds)
            variances = np.square(rest).mean(axis=0)
            rest /= np.sqrt(np.where(variances > _NOISELESS, variances, np.inf))
            lengths = np.diff(bounds)[:, None]
            within = np.add.reduceat(np.square(rest), bounds[:-1])
            squares += within.sum(axis=0)
            for lag in range(1, min(LAGS, len(rest) - 1) + 1):
                products = rest[lag:] * rest[:-lag]
                # Taking off a segment's mean leaves this much negative correlation.
                bias = within * np.maximum(lengths - lag, 0) / np.maximum(lengths**2 - lengths, 1)
                sums[lag - 1] += products.sum(axis=0) + bias.sum(axis=0)
                if lag <= _NOISE_LAGS:
                    noise += np.square(products.sum(axis=1)).sum() / _NOISE_LAGS
                    column_noise += np.square(products).sum(axis=0) / _NOISE_LAGS
        rows = sum(len(scores) for scores, _ in stretches)
        self._damping = np.sqrt(max(1, rows / _FULL_POWER_ROWS))
        total, squares = max(squares.sum(), 1), np.maximum(squares, 1)
        self.pooled: Floats = sums.sum(axis=1) / total
        self.by_column: Floats = sums / squares
        #: The standard error of one lag. It allows for heavy tails and for changing variance.
        self.error = max(float(np.sqrt(noise)), 1) / total
        self.column_errors: Floats = np.maximum(np.sqrt(column_noise), np.sqrt(squares)) / squares

    def z(self, weights: Floats) -> float:
        """A weighted sum of the pooled lags, in standard errors.

        It stops growing with the rows once any correlation that matters would stand out.
        """
        total = (weights * self.pooled[: len(weights)]).sum()
        return float(total / np.sqrt(np.square(weights).sum()) / self.error / self._damping)

    def column_z(self, weights: Floats) -> Floats:
        totals = (weights[:, None] * self.by_column[: len(weights)]).sum(axis=0)
        result: Floats = totals / np.sqrt(np.square(weights).sum()) / self.column_errors
        return result

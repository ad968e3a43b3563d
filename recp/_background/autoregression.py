"""Autocorrelation in level: its fit, and the filter that takes it out."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._kernels.serial import lag_sums, lattice_step

_MOST_LAGS = 12  # A year of months; and never more than an eighth of the rows.
#: Standard errors that a lag needs: right after one that counts, further on, and if none does.
_Z_NEXT, _Z_LATER, _Z_ALONE = 2.0, 2.5, 3.5
_NEGLIGIBLE = 0.02  # A correlation this small moves no p-value, however sure it is.
_MOST_ROWS = 50_000  # Time against the error of the correlations.


class Autoregression(NamedTuple):
    #: Lags × columns.
    coefficients: Floats
    #: How many were estimated.
    parameters: float = 0.0

    @classmethod
    def white(cls, d: int) -> "Autoregression":
        return cls(np.zeros((0, d)))

    @property
    def persistence(self) -> Floats:
        total: Floats = self.coefficients.sum(axis=0)
        return total

    def filtered(self, values: Floats, lagged: Floats | None = None) -> Floats:
        """The innovations. Before its first row, a series is taken to have stood still.

        That misleads if there are several lags, so the next rows are predicted from their future.
        """
        if not len(self.coefficients):
            return values
        lagged, innovations = values if lagged is None else lagged, values.copy("K")
        for lag, coefficients in enumerate(self.coefficients, 1):
            innovations[lag:] -= coefficients * lagged[:-lag]
            innovations[:lag] -= coefficients * lagged[0]
        order = len(self.coefficients)
        for row in range(1, min(order, len(values) - order)):
            future = lagged[row + 1 : row + 1 + order]
            innovations[row] = values[row] - (self.coefficients * future).sum(axis=0)
        return innovations


def fitted(
    residuals: Floats, terms: int, redundancy: float, caution: float = 0.0
) -> Autoregression:
    """By Burg's lattice, on residuals from a fit of so many ``terms`` for each column.

    The columns share each partial correlation, except for those that stand out. With
    ``caution``, the first is raised by that many standard errors.
    """
    n, d = residuals.shape
    forward = np.array(residuals[:_MOST_ROWS].T, order="C")
    forward /= np.sqrt(np.square(forward).mean(axis=1, keepdims=True)) + 1e-200
    backward, coefficients, parameters = forward.copy(), np.zeros((0, d)), 0.0
    while (last := len(coefficients)) < (most := min(_MOST_LAGS, max(1, n // 8))):
        sums = np.empty((3, most - last, d))  # Every lag that is left, at once.
        lag_sums(forward, backward, last + 1, sums)
        own = sums[0] / (sums[1] + 1e-9)
        own += (1 + own) * terms / n * (sums[1] > 0)  # Fitting leaves this much negative.
        errors = np.sqrt(np.maximum(sums[2] / (sums[1] + 1e-9) ** 2, 1 / (sums[1] + 1)))
        precisions, needed = errors**-2.0, np.full(most - last, _Z_LATER if last else _Z_ALONE)
        needed[0] = _Z_NEXT
        shared = (own * precisions).sum(axis=1) / precisions.sum(axis=1)
        error = np.sqrt(redundancy / precisions.sum(axis=1))
        # Eager cuts leave negative correlation, and overlooking it only costs power.
        proof = np.where((shared < 0) & (not last), _Z_ALONE, needed)
        shared *= np.abs(shared) >= np.maximum(proof * error, _NEGLIGIBLE)
        least = (proof + math.sqrt(2 * math.log(d)))[:, None] * errors
        apart = np.abs(own - shared[:, None]) > np.maximum(least, _NEGLIGIBLE)
        if not len(counting := np.flatnonzero((shared != 0) | apart.any(axis=1))):
            break
        k = counting[0]
        lag, partial = last + 1 + k, np.where(apart[k], own[k], shared[k])
        if lag == 1:
            margin = caution * np.where(apart[0], errors[0], error[0] * bool(shared[0]))
            partial += 2 * partial / n + margin * np.sqrt(np.maximum(1 - partial**2, 0.05))
        partial = partial.clip(-0.98, 0.999)
        coefficients = np.vstack([coefficients, np.zeros((k, d))])
        coefficients = np.vstack([coefficients - partial * coefficients[::-1], partial])
        parameters += bool(shared[k]) + int(apart[k].sum()) / redundancy
        lattice_step(forward, backward, lag, partial)
    return Autoregression(coefficients, parameters)

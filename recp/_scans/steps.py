"""The steps that least squares finds all at once.

Of many steps up and down, no one or two would pay while the others count as noise.
"""

import math

import numpy as np

from recp._base.arrays import residuals
from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Ints
from recp._kernels.partition import thinned_cuts
from recp._scans.multiscale.scales import chi_squared_excess

_CELLS_AT_ONCE = 500_000  # Between two looks for Ctrl-C.
_HIGHEST_CORRELATION = 0.98  # The long-run variance must stay finite.


def partition(values: Floats, penalty: float, min_size: int) -> Ints:
    """0, the cuts and n, if each cut must lower the sum of squares by the ``penalty``."""
    n, d = values.shape
    sums = np.zeros((n + 1, d))
    np.cumsum(values - values.mean(axis=0), axis=0, out=sums[1:])
    best, cuts = np.zeros(n + 1), np.zeros(n + 1, np.intp)
    for first, last in row_blocks(n, 1 + _CELLS_AT_ONCE // d):
        thinned_cuts(sums[: last + 1], penalty, min_size, first + 1, best, cuts)
    bounds = [n]
    while bounds[-1]:
        bounds.append(int(cuts[bounds[-1]]))
    return np.array(bounds[::-1])


def chance_penalty(nats: float, moves: Floats) -> float:
    """What noise of variance 1 gains by a cut at one given row, with the chance exp(−``nats``).

    Correlated columns count as fewer: the noise's ``moves`` give the scaled χ² with that variance.
    """
    n, d = moves.shape
    gram = moves.T @ moves if d <= n else moves @ moves.T
    trace = np.trace(gram) + 1e-300
    # By chance alone, two columns' moves have a squared correlation of 1.5/n.
    scale = float(np.clip(np.square(gram / trace).sum() * d - 1.5 * (d - 1) / n, 1, d))
    return scale * float(d / scale + chi_squared_excess(np.array(nats), np.array(d / scale)))


def least_squares_bounds(values: Floats, floors: Floats | float, min_size: int) -> Ints:
    """As `partition`, for any noise whose variance is at least the ``floors``.

    That is the residuals' long-run variance, which is too low while false steps hide their
    autocorrelation. So it is measured again for as long as the steps get fewer.
    """
    moves, count = values[1:] - values[:-1], len(values)
    squares = np.square(moves)
    noise = np.minimum(squares, 10 * squares.mean(axis=0)).mean(axis=0) / 2 + floors
    penalty = chance_penalty(math.log(2 * count), moves / np.sqrt(noise))
    penalty /= max(1 - 3.5 / count, 0.5)  # The noise is an estimate, which tells in many columns.
    while 2 < len(bounds := partition(values / np.sqrt(noise), penalty, min_size)) < count:
        rest = residuals(values, bounds)
        variances = np.square(rest).mean(axis=0) + floors
        lagged = ((rest[1:] * rest[:-1]).mean(axis=0) / variances).clip(0, _HIGHEST_CORRELATION)
        long_run, count = variances * (1 + lagged) / (1 - lagged), len(bounds)
        if (long_run < 1.1 * noise).all():
            break
        noise = np.maximum(noise, long_run)
    return bounds

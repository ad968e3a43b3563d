"""Kernel change point analysis (Arlot, Celisse and Harchaoui), with the penalty that ecp uses."""

import math

import numpy as np

from recp._base.arrays import first_largest, sorted_order, thinned
from recp._base.types import Floats, Ints
from recp._detectors.dynamic.steps import cuts_of, squares_to_earlier
from recp._kernels.pairwise import squared_distances
from recp._kernels.scatter import TIED, scatter_steps
from recp._ranks.scaling import normalised

BYTES_PER_CELL = 16  # Of the table, which has a cell for each row and number of segments.

_BANDWIDTH_ROWS = 1000  # Quadratic time against the error of the median.


def kernel_cuts(values: Floats, most: int, constant: float) -> Ints:
    """The cuts, at most ``most``, of least scatter plus penalty."""
    n, (points, exponent) = len(values), normalised(values)
    least = np.full((most + 2, n + 1), np.inf)
    least[0, 0] = 0
    last, within, width = np.zeros(least.shape, np.intp), np.zeros(n), _bandwidth(points)
    for start, squares in squares_to_earlier(points):
        with np.errstate(over="ignore"):
            scatter_steps(start, -np.expm1(squares / -width), within, least, last)
    segments = np.arange(1, most + 2)
    # Beyond 2^±500 the data's units have long made the penalty decide alone, or vanish.
    penalty = constant * math.ldexp(_end_variance(points), max(-1000, min(2 * exponent, 900)))
    costs = least[1:, n] + penalty * segments / n * (1 + np.log(n / segments))
    return cuts_of(last[1:], first_largest(-costs, TIED * n))


def _bandwidth(points: Floats) -> float:
    """The median of the matrix of squared distances; if that is 0, of those that are not."""
    sample = thinned(points[sorted_order(points)], _BANDWIDTH_ROWS)
    squares = squared_distances(sample, sample)
    return float(np.median(squares) or (np.median(squares[squares > 0]) if squares.any() else 1))


def _end_variance(points: Floats) -> float:
    """The larger total variance of the first and the last twentieth, of two rows at least."""
    n = len(points)
    ends = points[: max(math.ceil(0.05 * n), 2)], points[math.floor(0.95 * n) - 1 :]
    return max(float(end.var(axis=0, ddof=1).sum()) for end in ends)

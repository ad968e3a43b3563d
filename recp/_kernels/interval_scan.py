"""Q of an interval against all other rows, from sums of features."""

import numpy as np

from recp._base.types import Floats, Floats32, Ints, Shorts
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH


@kernel
def scan_intervals(
    features: Shorts,
    means: Floats32,
    order: Ints,
    edges: Ints,
    intervals: Ints,
    view_columns: Ints,
    sums: Floats32,
    maxima: Floats,
    winners: Ints,
) -> None:
    """For each view, the largest n/(h(n−h))·|sum of an interval's h centred features|².

    The rows are taken in ``order``. An interval is a pair of positions in ``edges``, and
    view v has the columns from ``view_columns[v]`` to the next, in multiples of WIDTH.
    ``sums`` is room for one row per edge, the first of them zero.
    """
    n, width = features.shape
    for edge in range(1, len(edges)):
        for column in range(0, width, WIDTH):
            running = lanes.load(sums, (edge - 1) * width + column)
            for position in range(edges[edge - 1], edges[edge]):
                row = np.uintp(position)
                running = lanes.add(running, lanes.load(features, order[row] * width + column))
            lanes.store(sums, edge * width + column, running)
    for view in range(len(maxima)):
        maxima[view] = -1.0
    for interval in range(len(intervals)):
        first, last = intervals[interval, 0], intervals[interval, 1]
        rows = edges[last] - edges[first]
        weight, length = n / (rows * (n - rows)), lanes.repeat(rows)
        for view in range(len(maxima)):
            squares = lanes.repeat(0)
            for column in range(view_columns[view], view_columns[view + 1], WIDTH):
                gained = lanes.subtract(
                    lanes.load(sums, last * width + column),
                    lanes.load(sums, first * width + column),
                )
                gained = lanes.subtract(gained, lanes.multiply(length, lanes.load(means, column)))
                squares = lanes.add(squares, lanes.multiply(gained, gained))
            value = weight * lanes.total(squares)
            if value > maxima[view]:
                maxima[view], winners[view] = value, interval


@kernel
def growing_squares(features: Floats32, running: Floats, squares: Floats) -> None:
    """``squares[i]`` is the squared length of ``running`` plus rows 0..i of ``features``."""
    for row in range(len(features)):
        square = 0.0
        for column in range(len(running)):
            running[column] += features[row, column]
            square += running[column] * running[column]
        squares[row] = square

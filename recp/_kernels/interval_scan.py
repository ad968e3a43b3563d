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
    sums: Floats32,
) -> tuple[float, int]:
    """The largest n/(h(n−h))·|sum of an interval's h centred features|², and which it is.

    The rows are taken in ``order``, and an interval is a pair of positions in ``edges``. The
    columns come in multiples of WIDTH. ``sums`` is room for one row per edge, the first zero.
    """
    n, width = features.shape
    for edge in range(1, len(edges)):
        for column in range(0, width, WIDTH):
            running = lanes.load(sums, (edge - 1) * width + column)
            for position in range(edges[edge - 1], edges[edge]):
                row = np.uintp(position)
                running = lanes.add(running, lanes.load(features, order[row] * width + column))
            lanes.store(sums, edge * width + column, running)
    largest, winner = -1.0, 0
    for interval in range(len(intervals)):
        first, last = intervals[interval, 0], intervals[interval, 1]
        rows = edges[last] - edges[first]
        squares, length = lanes.repeat(0), lanes.repeat(rows)
        for column in range(0, width, WIDTH):
            gained = lanes.subtract(
                lanes.load(sums, last * width + column), lanes.load(sums, first * width + column)
            )
            gained = lanes.subtract(gained, lanes.multiply(length, lanes.load(means, column)))
            squares = lanes.add(squares, lanes.multiply(gained, gained))
        value = n / (rows * (n - rows)) * lanes.total(squares)
        if value > largest:
            largest, winner = value, interval
    return largest, winner


@kernel
def growing_squares(features: Floats32, running: Floats, squares: Floats) -> None:
    """``squares[i]`` is the squared length of ``running`` plus rows 0..i of ``features``."""
    for row in range(len(features)):
        square = 0.0
        for column in range(len(running)):
            running[column] += features[row, column]
            square += running[column] * running[column]
        squares[row] = square

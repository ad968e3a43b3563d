"""The least-squares partition with a penalty per segment, by dynamic programming."""

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel


@kernel
def last_cuts(squares: Floats, penalty: float, min_size: int, best: Floats, cuts: Ints) -> None:
    """``cuts[b]`` is where the last segment starts in the best partition of rows 0..b.

    ``squares[b, a]`` is the squared length of the sum of rows a..b.
    """
    best[0] = 0.0
    for stop in range(1, len(squares)):
        best[stop], cuts[stop] = -np.inf, 0
        for start in range(stop - min_size + 1):
            value = best[start] + squares[stop, start] / (stop - start) - penalty
            if value > best[stop]:
                best[stop], cuts[stop] = value, start


#: Of the starts at a distance from a to 2a, so many are tried.
STARTS_PER_OCTAVE = 8


@kernel(reorder=True)
def thinned_cuts(
    sums: Floats,
    weights: Floats,
    penalty: float,
    min_size: int,
    first: int,
    best: Floats,
    cuts: Ints,
) -> None:
    """`last_cuts` from the row ``first`` on, in time n·log n, for weighted columns.

    ``sums`` and ``weights`` are cumulative, from a row of zeros. The starts that are tried thin out
    with their distance; the last row's best is always among them, so a sharp step keeps its row.
    """
    for stop in range(first, len(sums)):
        start, stride, top = cuts[stop - 1], 0, -1e300
        while start >= 0:
            value = best[start] - penalty
            for k in range(sums.shape[1]):
                total = sums[stop, k] - sums[start, k]
                value += total * total / (weights[stop, k] - weights[start, k] + 1e-9)
            if value > top and stop - start >= min_size:
                top, cuts[stop] = value, start
            if not stride:
                start, stride = stop - min_size, 1
            else:
                if stop - start >= 2 * STARTS_PER_OCTAVE * stride:
                    stride *= 2
                start = (start - 1) & -stride  # A multiple of it, without a division.
        best[stop] = top

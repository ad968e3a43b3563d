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

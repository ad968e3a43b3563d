"""Andrews's sup-LM statistic for a change in a regression on lags."""

import math

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

LAGS = 4  # Each regressor costs the others some power.


@kernel
def sup_lm(
    response: Floats, past: Floats, order: Ints, shortest: int, room: Floats
) -> tuple[float, int]:
    """The largest CUSUM of the products of ``response`` with its lags, taken in that ``order``.

    They are decorrelated, so that each counts once; their rank comes second. ``past`` begins LAGS
    rows sooner, and ``room`` is LAGS + 3 rows of LAGS zeros.
    """
    n, factor = len(response), room
    means, sums, own = room[LAGS], room[LAGS + 1], room[LAGS + 2]
    for row in range(n):
        for i in range(LAGS):
            own[i] = response[row] * past[row + i]
            means[i] += own[i] / n
            for j in range(i + 1):
                factor[i, j] += own[i] * own[j]
    rank, largest = 0, 0.0
    for i in range(LAGS):  # Cholesky's factor, with 1 over its diagonal; 0 for a collinear one.
        floor = 1e-10 * factor[i, i]
        for j in range(i + 1):
            left = factor[i, j] - n * means[i] * means[j]
            for k in range(j):
                left -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = left * factor[j, j]
        factor[i, i] = 1 / math.sqrt(left) if left > floor else 0.0
        rank += left > floor
    for cut in range(1, n - shortest + 1):
        row, square = order[cut - 1], 0.0
        for i in range(LAGS):
            sums[i] += response[row] * past[row + i] - means[i]
            left = sums[i]
            for k in range(i):
                left -= factor[i, k] * own[k]
            own[i] = left * factor[i, i]
            square += own[i] * own[i]
        if cut >= shortest:
            largest = max(largest, square / (cut * (n - cut)))
    return largest * n * n, rank

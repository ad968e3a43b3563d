"""The likelihood of squared innovations under many recursions for their variance."""

import math

from recp._base.types import Floats
from recp._kernels.jit import kernel

_ROWS_PER_LOG = 16  # A product of so many factors cannot overflow.


@kernel
def garch_losses(
    squares: Floats, count: float, freedom: float, weights: Floats, room: Floats, losses: Floats
) -> None:
    """Less the log-likelihood, but for a constant, if each is a mean of ``count`` squares of
    Student's law. A negative one is missing.

    ``weights`` holds each lane's a and b in h ← 1 − b + h·(b + a·(w·square/h − 1)), where w is the
    weight that Student's law gives the row (Harvey and Chakravarty 2008).
    """
    reactions, memories, variances, scales, tails = (
        weights[0],
        weights[1],
        room[0],
        room[1],
        room[2],
    )
    for m in range(len(losses)):
        variances[m], losses[m] = 1.0, 0.0
    for first in range(0, len(squares), _ROWS_PER_LOG):
        for m in range(len(losses)):
            scales[m] = tails[m] = 1.0
        for square in squares[first : first + _ROWS_PER_LOG]:
            if square >= 0:
                for m in range(len(losses)):
                    h = variances[m]
                    share = freedom * h / (freedom * h + count * min(square, 1e12))
                    scales[m] *= h
                    tails[m] *= share
                    surprise = (1 + freedom / count) * (1 - share) - 1
                    variances[m] = 1 - memories[m] + h * (memories[m] + reactions[m] * surprise)
        for m in range(len(losses)):
            losses[m] += (count * math.log(scales[m]) - (freedom + count) * math.log(tails[m])) / 2

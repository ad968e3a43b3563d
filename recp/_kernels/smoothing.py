"""Sums over the rows around each, with weights that fade."""

import math

from recp._base.types import Floats
from recp._kernels.jit import kernel

_ROWS_PER_LOG = 16  # A product of so many factors cannot overflow.


@kernel
def sums_around(streams: Floats, keeps: Floats, out: Floats) -> None:
    """``out[s, k, t]`` sums the other rows, each times ``keeps[k]`` to its distance less 1."""
    for s in range(len(streams)):
        values = streams[s]
        for k in range(len(keeps)):
            own, before, after = out[s, k], 0.0, 0.0
            for row in range(len(values)):
                own[row], before = before, keeps[k] * before + values[row]
            for row in range(len(values) - 1, -1, -1):
                own[row], after = own[row] + after, keeps[k] * after + values[row]


@kernel
def _variances_around(
    squares: Floats, weights: Floats, keep: float, room: Floats, out: Floats
) -> float:
    """Each row's variance from the other ``squares``, whose mean is 1; and the loss of that guess.

    It is the harmonic mean of what the two sides say, so a row beside a loud stretch may still
    belong to the calm one. The loss is that of both sides together, under Student's law with 8
    degrees of freedom, so that no single row decides it.
    """
    total, count = 0.0, 0.0
    for row in range(len(squares)):
        room[0, row], room[1, row] = total, count
        total, count = keep * total + squares[row], keep * count + weights[row]
    total, count, loss, scales, tails = 0.0, 0.0, 0.0, 1.0, 1.0
    for row in range(len(squares) - 1, -1, -1):
        both = (room[0, row] + total + 0.2) / (room[1, row] + count + 0.5)
        before = (room[1, row] + 0.5) / (room[0, row] + both / 2)
        out[row] = 2 / (before + (count + 0.5) / (total + both / 2))
        if weights[row]:
            scales, tails = scales * both, tails * (1 + squares[row] / (6 * both))
        if row % _ROWS_PER_LOG == 0:
            loss, scales, tails = loss + math.log(scales) / 2 + 4.5 * math.log(tails), 1.0, 1.0
        total, count = keep * total + squares[row], keep * count + weights[row]
    return loss


@kernel
def averaged_variances(
    rows: Floats, weights: Floats, keeps: Floats, room: Floats, out: Floats
) -> None:
    """Of each stream's ``rows``, averaged over the ``keeps`` by their likelihood.

    ``room`` is four rows, and ``out`` is zeroed.
    """
    n, squares, option = rows.shape[1], room[2], room[3]
    for s in range(len(rows)):
        own, counted, local, total, count = rows[s], weights[s], out[s], 0.0, 1e-9
        for row in range(n):
            squares[row] = own[row] * own[row] * counted[row]
            total, count = total + squares[row], count + counted[row]
        usual, least, mass = total / count + 1e-300, math.inf, 0.0
        for row in range(n):
            squares[row] /= usual
        for keep in keeps:
            loss = _variances_around(squares, counted, keep, room, option)
            old, new = math.exp(min(loss - least, 0.0)), math.exp(min(least - loss, 0.0))
            least, mass = min(least, loss), old * mass + new
            for row in range(n):
                local[row] = old * local[row] + new * option[row]
        for row in range(n):
            local[row] *= usual / mass

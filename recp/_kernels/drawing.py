"""The rise that draws some columns best by least squares, beside those that are drawn already."""

import math

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

_COLLINEAR = 1e-7


@kernel(reorder=True, inline=True)
def _take_out(vector: Floats, basis: Floats) -> float:
    """Return the squared length that is left."""
    for other in basis:
        product = 0.0
        for row in range(len(vector)):
            product += vector[row] * other[row]
        for row in range(len(vector)):
            vector[row] -= product * other[row]
    length = 0.0
    for row in range(len(vector)):
        length += vector[row] * vector[row]
    return length


@kernel(reorder=True)
def residual_sums(
    values: Floats, times: Floats, drawn: Ints, vectors: Floats, sums: Floats
) -> float:
    """Fit a level and a rise between each pair of rows in ``drawn``. Return the squares left.

    ``vectors`` gets an orthonormal basis of those, and then the residuals. ``sums[r]`` gets the
    sums of each before row r, and of its products with the times; and last those of the times.
    """
    n, count, squares = len(times), len(drawn) + 1, 0.0
    for k in range(len(vectors)):
        vector = vectors[k]
        start, stop = (drawn[k - 1, 0], drawn[k - 1, 1]) if 0 < k < count else (0, 0)
        for row in range(n):
            vector[row] = values[k - count, row] if k >= count else 1.0 * (row >= stop)
        for row in range(start, stop):
            vector[row] = (times[row] - times[start]) / (times[stop] - times[start] + 1e-9)
        length = _take_out(vector, vectors[: min(k, count)])
        squares += length * (k >= count)
        scale = 1.0 if k >= count else 1 / math.sqrt(length) if length > 1e-9 else 0.0
        plain = timed = 0.0
        for row in range(n):
            sums[row, 0, k], sums[row, 1, k] = plain, timed
            vector[row] *= scale
            plain, timed = plain + vector[row], timed + vector[row] * times[row]
        sums[n, 0, k], sums[n, 1, k] = plain, timed
    plain = timed = 0.0
    for row in range(n):
        sums[row, 0, -1], sums[row, 1, -1] = plain, timed
        plain, timed = plain + times[row], timed + times[row] ** 2
    return squares


@kernel(reorder=True)
def best_rise(
    sums: Floats, times: Floats, count: int, starts: Ints, stops: Ints, bonuses: Floats, unit: float
) -> int:
    """The place of the one that explains most, in that ``unit`` and with its bonus; or −1.

    ``sums`` are `residual_sums`'s, of a basis of ``count`` vectors.
    """
    n, best, top = len(times), -1, -1e8
    for c in range(len(starts)):
        a, b = starts[c], stops[c]
        origin, slope = times[a], 1 / (times[b] - times[a] + 1e-9)
        first, last, taken, explained = sums[a], sums[b], 0.0, 0.0
        for k in range(sums.shape[2] - 1):
            within = last[1, k] - first[1, k] - origin * (last[0, k] - first[0, k])
            product = within * slope + sums[n, 0, k] - last[0, k]
            taken += product * product if k < count else 0.0
            explained += product * product if k >= count else 0.0
        within = (
            last[1, -1]
            - first[1, -1]
            - origin * (2 * (last[0, -1] - first[0, -1]) - origin * (b - a))
        )
        whole = within * slope * slope + n - b
        if whole - taken > _COLLINEAR * whole:
            gain = explained / (whole - taken) / unit + bonuses[c]
            if gain > top:
                best, top = c, gain
    return best

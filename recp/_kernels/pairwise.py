"""Pairwise sums over coordinates.

BLAS would be quicker on wide data, but it starts threads of its own, and distances
formed from inner products lose the digits that separate close points.
"""

import numpy as np

from recp._base.arrays import rounded_up
from recp._base.types import Floats
from recp._kernels.jit import kernel

_STRIP = 256  # Columns of the output worked on at once, so that they stay in cache.


def by_coordinate(points: Floats) -> Floats:
    """The layout that `pairwise` reads: transposed, and padded with zeros to fours."""
    n, d = points.shape
    padded = np.zeros((rounded_up(d, 4), n))
    padded[:d] = points.T
    return padded


def squared_distances(rows: Floats, others: Floats) -> Floats:
    out = np.empty((len(rows), len(others)))
    pairwise(by_coordinate(rows), 0, by_coordinate(others), False, out)
    return out


@kernel
def pairwise(
    left: Floats, start: int, right: Floats, products: bool | np.bool_, out: Floats
) -> None:
    """out[i, j] = squared distance, or inner product, of left[:, start + i] and right[:, j]."""
    for first in range(0, out.shape[1], _STRIP):
        stop = min(first + _STRIP, out.shape[1])
        for k in range(0, len(left), 4):
            r0, r1 = right[k][first:stop], right[k + 1][first:stop]
            r2, r3 = right[k + 2][first:stop], right[k + 3][first:stop]
            for i in range(len(out)):
                row, at = out[i][first:stop], start + i
                a, b, c, d = left[k, at], left[k + 1, at], left[k + 2, at], left[k + 3, at]
                if k == 0:
                    for j in range(len(row)):
                        row[j] = 0.0
                if products:
                    for j in range(len(row)):
                        row[j] += (a * r0[j] + b * r1[j]) + (c * r2[j] + d * r3[j])
                else:
                    for j in range(len(row)):
                        e, f, g, h = a - r0[j], b - r1[j], c - r2[j], d - r3[j]
                        row[j] += (e * e + f * f) + (g * g + h * h)

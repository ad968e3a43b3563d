"""The largest Q of many row orders, in SIMD. This is where the time goes.

With W(a, b) the sum of the distances between distinct rows in [a, b),

    Q(τ, κ) = 2(κ−1)/κ · [W(0, κ)/(κ−1) − W(0, τ)/(τ−1) − W(τ, κ)/(κ−τ−1)],

so for each κ it is enough to minimise the last two terms over τ. Each lane holds one of
sixteen consecutive κ. Their rows of the matrix are summed and transposed into a tile, after
which a permuted row is one contiguous load, where a row-by-row scan would need a gather.

Against all other rows, and with distances whose rows sum to zero, Q is a multiple of W(τ, κ)
alone, so the same scan serves with other weights.

The scan is bound by memory and by shuffles, and both halve with distances held as int16.
"""

import numpy as np

from recp._base.arrays import aligned_zeros, rounded_up
from recp._base.types import Floats, Floats32, Ints, Shorts
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH

_AFTER = np.triu(np.ones((WIDTH, WIDTH), np.float32), 1)


def padded_matrix(n: int) -> Shorts:
    """Zeroed room for n × n distances, with whole cache lines per row and a spare row.

    No sixteen entries of a column may sum beyond the range of int16.
    """
    return aligned_zeros(n + 1, rounded_up(n, 2 * WIDTH), np.int16)


def rest_weights(n: int) -> Floats:
    """Q of h rows against the other n − h is −weights[h]·W. NaN if either side is too short."""
    weights = np.full(n + 1, np.nan)
    h = np.arange(2, n - 1)
    weights[h] = 2 / n * (2 + (n - h) / (h - 1) + h / (n - h - 1))
    return weights


def largest_q(
    matrix: Shorts, orders: Ints, min_size: int, to_end: bool, rest: Floats | None = None
) -> Floats:
    """The largest Q for each row of ``orders``; with ``rest``, the largest −rest[h]·W."""
    n = orders.shape[1]
    # Of W on the left and on the right, for m rows at WIDTH + m. NaN marks a side that is too
    # short, and never wins.
    weights = np.full((2, n + 3 * WIDTH), np.nan, np.float32)
    weights[:, WIDTH + min_size : WIDTH + n + 1] = 1 / np.arange(min_size - 1, n)
    factors = 2 - 2 / np.maximum(np.arange(n + 1), 1)
    if rest is not None:
        weights[0] *= 0
        weights[1, WIDTH : WIDTH + n + 1] = rest
        factors[:] = 1
    tile = aligned_zeros(matrix.shape[1], WIDTH, np.int16)
    scratch = np.zeros((2, n + WIDTH + 1), np.float32)
    small = np.zeros((WIDTH + 2, WIDTH), np.float32)
    offsets = np.empty(WIDTH, np.intp)
    maxima = np.empty(len(orders))
    work = tile, scratch, small, offsets
    _scan_orders(matrix, orders, weights[0], weights[1], factors, to_end, *work, maxima)
    return maxima


@kernel
def _scan_orders(
    matrix: Shorts,
    orders: Ints,
    left_weights: Floats32,
    weights: Floats32,
    factors: Floats,
    to_end: bool,
    tile: Shorts,
    scratch: Floats32,
    small: Floats32,
    offsets: Ints,
    maxima: Floats,
) -> None:
    n, stride = orders.shape[1], matrix.shape[1]
    right_sums = scratch[0]  # W(τ, first)
    left_terms = scratch[1]  # W(0, τ)/(τ−1)
    totals, minima = small[WIDTH], small[WIDTH + 1]
    left_terms[0] = np.nan
    for index in range(len(orders)):
        order = orders[index]
        best = -np.inf
        for first in range(0, n, WIDTH):  # Lane l is κ = first + l + 1.
            count = min(WIDTH, n - first)
            for lane in range(WIDTH):
                offsets[lane] = stride * (order[np.uintp(first + lane)] if lane < count else n)
            for column in range(0, n, WIDTH):
                lanes.accumulate_transposed(matrix, offsets, column, tile)

            added = lanes.repeat(0)
            for own in range(count - 1, -1, -1):  # These rows pair only with later lanes.
                row = order[np.uintp(first + own)]
                later = lanes.add(
                    lanes.load(tile, row * WIDTH), lanes.repeat(-tile[np.uintp(row), own])
                )
                added = lanes.add(added, lanes.multiply(later, lanes.load(_AFTER, own * WIDTH)))
                lanes.store(small, own * WIDTH, added)
                right_sums[np.uintp(first + own)] = lanes.last(added)

            least = lanes.repeat(np.inf)
            right = added
            for turn in range(first // 4):
                for step in range(4):  # Unrolled, which saves a tenth of the instructions.
                    back = 4 * turn + step
                    tau = np.uintp(first - 1 - back)  # Unsigned: no wrap-around check.
                    added = lanes.add(added, lanes.load(tile, order[tau] * WIDTH))
                    right = lanes.add(added, lanes.repeat(right_sums[tau]))
                    right_sums[tau] = lanes.last(right)
                    weight = lanes.load(weights, WIDTH + back + 2)
                    term = lanes.multiply_add(right, weight, lanes.repeat(left_terms[tau]))
                    least = lanes.lesser(term, least)

            # A τ inside the tile needs W(0, τ), which is known only now.
            lanes.store(totals, 0, right)
            for own in range(count):
                tau, kappa = np.uintp(first + own), np.uintp(first + own + 1)
                left_terms[kappa] = totals[own] * left_weights[np.uintp(WIDTH) + kappa]
                right = lanes.load(small, own * WIDTH)
                term = lanes.multiply(right, lanes.load(weights, WIDTH + 1 - own))
                least = lanes.lesser(lanes.add(term, lanes.repeat(left_terms[tau])), least)

            lanes.store(minima, 0, least)
            for lane in range(count):
                kappa = np.uintp(first + lane + 1)
                q = factors[kappa] * (left_terms[kappa] - minima[lane])
                if q > best:
                    best = q
        if to_end:
            best = -np.inf
            for cut in range(n):
                sides = left_terms[cut] + right_sums[cut] * weights[WIDTH + n - cut]
                q = factors[n] * (left_terms[n] - sides)
                if q > best:
                    best = q
        maxima[index] = best

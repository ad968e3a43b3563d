"""Nyström's landmarks, by pivoted Cholesky, and the features that they give."""

import numpy as np

from recp._base.types import Floats, Floats32, Ints
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH
from recp._kernels.pairwise import pairwise

#: Rows of room, beyond those of the factors, that `choose_landmarks` needs.
SPARE_ROWS = 4
_GOLDEN = (5**0.5 - 1) / 2  # Its multiples, modulo 1, spread most evenly.


@kernel
def _decayed(x: float) -> float:
    """exp(−x) to twelve digits, from Padé's approximant at x/32. Unlike exp, it runs in SIMD."""
    t = min(x, 40.0) * (1 / 32)
    square = t * t
    even = 1 + square * (5 / 44 + square * (1 / 792 + square * (1 / 665280)))
    odd = t * (1 / 2 + square * (1 / 66 + square * (1 / 15840)))
    root = (even - odd) / (even + odd)
    root *= root
    root *= root
    root *= root
    root *= root
    return root * root


@kernel
def _distances(
    left: Floats, start: int, right: Floats, alpha: float, bandwidth: float, into: Floats
) -> None:
    """As `pairwise`, but a view's."""
    pairwise(left, start, right, np.bool_(False), into)  # A literal would compile it once more.
    power = alpha if bandwidth else alpha / 2
    for i in range(len(into)):
        out = into[i]
        if bandwidth:
            for j in range(len(out)):
                out[j] = 1 - _decayed(out[j] / bandwidth)
        if power == 0.5:
            for j in range(len(out)):
                out[j] = np.sqrt(out[j])
        elif power != 1:
            for j in range(len(out)):
                out[j] **= power


@kernel(reorder=True)
def choose_landmarks(
    pool: Floats,
    alpha: float,
    bandwidth: float,
    factors: Floats,
    work: Floats,
    chosen: Ints,
    projection: Floats,
) -> int:
    """Factor the kernel d(x, a) + d(y, a) − d(x, y), where a is the middle point; count the pivots.

    ``pool`` is laid out `by_coordinate`, and a bandwidth of 0 means none. The pivots are spread
    evenly over the variance that is unexplained. The zeroed ``projection`` has a row for each that
    there may be, and comes to take the distances from the ``chosen`` points to features.
    ``factors`` is zeroed room for as many rows, rounded up to fours.
    """
    n = pool.shape[1]
    anchor, distances, explained, unexplained = work[0], work[1], work[2], work[3]
    chosen[0] = n // 2
    _distances(pool, chosen[0], pool, alpha, bandwidth, work[:1])
    floor = 0.0
    for j in range(n):
        unexplained[j], explained[j] = 2 * anchor[j], 0.0
        floor += 1e-6 * anchor[j] / n
    for k in range(len(projection)):
        mass = 0.0
        for j in range(n):
            unexplained[j] = unexplained[j] if unexplained[j] > floor else 0.0
            mass += unexplained[j]
        if mass == 0:
            return k
        pivot, passed, wanted = 0, unexplained[0], (k + 1) * _GOLDEN % 1 * mass
        while passed <= wanted and pivot < n - 1:
            pivot += 1
            passed += unexplained[pivot]
        factor, weights, share = factors[k], projection[k], 1 / np.sqrt(unexplained[pivot])
        _distances(pool, pivot, pool, alpha, bandwidth, work[1:2])
        known = factors[: (k + 3) // 4 * 4]
        pairwise(known, pivot, known, np.bool_(True), work[2:3])
        weights[0], weights[k + 1] = share, -share
        for earlier in range(k):
            overlap, row = factors[earlier, pivot] * share, projection[earlier]
            for j in range(earlier + 2):
                weights[j] -= overlap * row[j]
        own = anchor[pivot]
        for j in range(n):
            factor[j] = (anchor[j] + own - distances[j] - explained[j]) * share
            unexplained[j] -= factor[j] * factor[j]
        chosen[k + 1] = pivot
    return len(projection)


@kernel
def map_points(
    points: Floats,
    landmarks: Floats,
    projection: Floats,
    alpha: float,
    bandwidth: float,
    weights: Floats32,
    distances: Floats,
    gaps: Floats32,
    out: Floats32,
) -> None:
    """Their features. ``weights``, ``distances`` and ``gaps`` are zeroed room; see `project`.

    The weights of each feature sum to zero, so the first landmark's distance is taken off the
    others'. Float32 then has digits enough, also for a far point.
    """
    _distances(landmarks, int(np.intp(0)), points, alpha, bandwidth, distances)  # No literal.
    unit, first = 0.0, distances[0]
    for k in range(len(weights)):
        unit = max(unit, abs(projection[k, k + 1]))
    for k in range(len(weights)):
        for feature in range(k, len(weights)):
            weights[k, feature] = projection[feature, k + 1] / unit
        gap, own = gaps[k], distances[k + 1]
        for j in range(len(first)):
            gap[j] = (own[j] - first[j]) * unit
    project(gaps, weights, out)


@kernel
def project(gaps: Floats32, weights: Floats32, out: Floats32) -> None:
    """``out = gaps.T @ weights``, for upper triangular weights in whole lanes.

    ``gaps`` has as many columns as ``out`` has rows, rounded up to fours.
    """
    width, last = out.shape[1], len(out) - 1
    for row in range(0, len(out), 4):  # Four rows share each load, and hide each other's latency.
        at = np.uintp(row)
        for column in range(0, width, WIDTH):
            a = b = c = d = lanes.repeat(0)
            for k in range(min(column + WIDTH, len(weights))):
                own = lanes.load(weights, k * width + column)
                a = lanes.multiply_add(lanes.repeat(gaps[k, at]), own, a)
                b = lanes.multiply_add(lanes.repeat(gaps[k, at + np.uintp(1)]), own, b)
                c = lanes.multiply_add(lanes.repeat(gaps[k, at + np.uintp(2)]), own, c)
                d = lanes.multiply_add(lanes.repeat(gaps[k, at + np.uintp(3)]), own, d)
            lanes.store(out, min(row + 3, last) * width + column, d)
            lanes.store(out, min(row + 2, last) * width + column, c)
            lanes.store(out, min(row + 1, last) * width + column, b)
            lanes.store(out, row * width + column, a)


@kernel
def centre(rows: Floats32, sums: Floats) -> None:
    """Take off each column's mean. ``sums`` is zeroed room for a row."""
    share = 1 / len(rows)
    for i in range(len(rows)):
        for j in range(len(sums)):
            sums[j] += rows[i, j] * share
    for i in range(len(rows)):
        for j in range(len(sums)):
            rows[i, j] -= sums[j]

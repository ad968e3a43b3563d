"""Nyström's landmarks, by randomly pivoted Cholesky."""

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel


@kernel
def _distances_from(pool: Floats, row: int, alpha: float, bandwidth: float, out: Floats) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for coordinate in pool:
        own = coordinate[row]
        for j in range(len(out)):
            out[j] += (coordinate[j] - own) ** 2
    power = alpha if bandwidth else alpha / 2
    if bandwidth:
        for j in range(len(out)):
            out[j] = 1 - np.exp(-out[j] / bandwidth)
    if power == 0.5:
        for j in range(len(out)):
            out[j] = np.sqrt(out[j])
    elif power != 1:
        for j in range(len(out)):
            out[j] **= power


@kernel
def choose_landmarks(
    pool: Floats,
    alpha: float,
    bandwidth: float,
    draws: Floats,
    work: Floats,
    chosen: Ints,
    projection: Floats,
) -> int:
    """Factor the kernel d(x, a) + d(y, a) − d(x, y), where a is point 0, and count the pivots.

    ``pool`` has a point in each column, and a bandwidth of 0 means none. There is at most one
    pivot for each of the uniform ``draws``; ``work`` is room for two more rows than that. The
    zeroed ``projection`` comes to take the distances from the ``chosen`` points to features.
    """
    most, n = len(draws), pool.shape[1]
    anchor, unexplained = work[most], work[most + 1]
    chosen[0] = 0
    _distances_from(pool, chosen[0], alpha, bandwidth, anchor)
    floor = 0.0
    for j in range(n):
        unexplained[j] = 2 * anchor[j]
        floor += 1e-6 * anchor[j] / n
    for k in range(most):
        mass = 0.0
        for j in range(n):
            if unexplained[j] <= floor:
                unexplained[j] = 0.0
            mass += unexplained[j]
        if mass == 0:
            return k
        pivot, passed = 0, unexplained[0]
        while passed <= draws[k] * mass and pivot < n - 1:
            pivot += 1
            passed += unexplained[pivot]
        factor, weights, scale = work[k], projection[k], np.sqrt(unexplained[pivot])
        _distances_from(pool, pivot, alpha, bandwidth, factor)
        for j in range(n):
            factor[j] = anchor[j] + anchor[pivot] - factor[j]
        weights[0], weights[k + 1] = 1.0, -1.0
        for earlier in range(k):
            known, row = work[earlier, pivot], work[earlier]
            for j in range(n):
                factor[j] -= known * row[j]
            for j in range(earlier + 2):
                weights[j] -= known * projection[earlier, j]
        for j in range(k + 2):
            weights[j] /= scale
        for j in range(n):
            factor[j] /= scale
            unexplained[j] -= factor[j] ** 2
        chosen[k + 1] = pivot
    return most

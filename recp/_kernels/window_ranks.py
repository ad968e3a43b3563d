"""Rank energy and soft rank energy of windows that slide by one row.

The N = 2w rows of both windows sit in a ring: row t of the series is in slot t mod N.
``out`` gets, for each position, mn/(m+n) times the V-statistic, and its mean under permutation.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints, Ints32
from recp._kernels.jit import kernel
from recp._kernels.repair import repair, set_row
from recp._kernels.sinkhorn import balance, build_row, rebuild, row_dot

#: Steps from the last window's potentials, and from none; more only delay the fallback.
_WARM_STEPS, _COLD_STEPS, _COLD_RUN = 25, 400, 10


@kernel(reorder=True)
def _distance_sum(ranks: Floats, i: int, stop: int, start: int, squares: Floats) -> float:
    """From point i to the points from ``start`` to ``stop``. ``ranks`` has its axes in threes."""
    total, last = 0.0, len(ranks) - 3
    for axis in range(0, len(ranks), 3):
        xs, ys, zs = (
            ranks[axis][start:stop],
            ranks[axis + 1][start:stop],
            ranks[axis + 2][start:stop],
        )
        x, y, z = ranks[axis, i], ranks[axis + 1, i], ranks[axis + 2, i]
        if last == 0:
            for j in range(len(xs)):
                total += np.sqrt((xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (zs[j] - z) ** 2)
            return total
        for j in range(len(xs)):
            earlier = squares[j] if axis else 0.0
            squares[j] = earlier + (xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (zs[j] - z) ** 2
    for j in range(stop - start):
        total += np.sqrt(squares[j])
    return total


@kernel(reorder=True)
def energy(ranks: Floats, squares: Floats, out: Floats) -> None:
    """Of the first half of the points against the second."""
    n, within, between = ranks.shape[1], 0.0, 0.0
    w = n // 2
    for i in range(w):
        within += _distance_sum(ranks, i, i, 0, squares)
        within += _distance_sum(ranks, w + i, w + i, w, squares)
        between += _distance_sum(ranks, i, n, w, squares)
    out[0], out[1] = (between - within) / w, 2 * (between + within) / (n * (n - 1))


@kernel(reorder=True)
def rank_energy_trace(
    points: Floats,
    kinds: Ints,
    grid: Floats,
    scores: Floats,
    links: Ints,
    work: Floats,
    shared: Floats,
    ranks: Floats,
    out: Floats,
) -> None:
    """Equal rows have the same number in ``kinds``, and share their mean rank in ``shared``."""
    n, d = len(scores), points.shape[1]
    for t in range(len(out)):
        for row in range(t + n - 1 if t else 0, t + n):
            set_row(scores, links, row % n, points[row], grid)
        repair(scores, work[3], links, work)
        for row in range(t, t + n):
            for axis in range(d + 1):
                shared[kinds[row], axis] = 0.0
        for row in range(t, t + n):
            column = links[1, row % n]
            shared[kinds[row], d] += 1
            for axis in range(d):
                shared[kinds[row], axis] += grid[axis, column]
        for row in range(t, t + n):
            for axis in range(d):
                ranks[axis, row - t] = shared[kinds[row], axis] / shared[kinds[row], d]
        energy(ranks, work[0], out[t])


@kernel(reorder=True)
def soft_energy_trace(
    points: Floats,
    grid: Floats,
    epsilon: float,
    tolerance: float,
    scores: Floats,
    plan: Floats,
    support: Ints32,
    graph: Floats32,
    neighbours: Ints32,
    links: Ints,
    work: Floats,
    weighted: Floats,
    ranks: Floats,
    out: Floats,
) -> int:
    """Leaves the last soft ranks in ``ranks``; returns how many positions did not converge.

    Where the last potentials are too far off, those of exact transport are the start.
    """
    n, d = len(scores), points.shape[1]
    scaling, potentials, prices = work[0], work[9], work[10]
    failures = cold_until = 0
    cold_run = _COLD_RUN
    for t in range(len(out)):
        for row in range(t + n - 1 if t else 0, t + n):
            set_row(scores, links, row % n, points[row], grid)
            build_row(scores, potentials, epsilon, plan, support, row % n)
        if t < cold_until or not balance(
            scores,
            potentials,
            epsilon,
            plan,
            support,
            work,
            graph,
            neighbours,
            tolerance,
            _WARM_STEPS,
        ):
            if t >= cold_until:  # The longer that warm starts have failed, the later the next try.
                cold_run = 2 * cold_run if 0 < t == cold_until else _COLD_RUN
                cold_until = t + cold_run
            repair(scores, prices, links, work[1:])
            for j in range(n):
                potentials[j] = prices[j]
            rebuild(scores, potentials, epsilon, plan, support, scaling)
            if not balance(
                scores,
                potentials,
                epsilon,
                plan,
                support,
                work,
                graph,
                neighbours,
                tolerance,
                _COLD_STEPS,
            ):
                failures += 1
        for axis in range(d):
            for j in range(n):
                weighted[axis, j] = scaling[j] * grid[axis, j]
        for row in range(t, t + n):
            slot = row % n
            for axis in range(d):
                ranks[axis, row - t] = work[1, slot] * row_dot(plan, support, slot, weighted[axis])
        energy(ranks, work[2], out[t])
    return failures

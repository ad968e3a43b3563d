"""Slow, obvious twins of the kernels, written from the formulas."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist


def distances(points, alpha=1.0):
    return cdist(points, points) ** alpha


def mean_within(block):
    """Over distinct pairs."""
    return block[np.triu_indices(len(block), 1)].mean()


def q(matrix, start, tau, kappa):
    left, right = slice(start, tau), slice(tau, kappa)
    n, m = tau - start, kappa - tau
    energy = (
        2 * matrix[left, right].mean()
        - mean_within(matrix[left, left])
        - mean_within(matrix[right, right])
    )
    return n * m / (n + m) * energy


def best_split(matrix, min_size, to_end=False):
    """(Q, τ, κ)"""
    n = len(matrix)
    splits = [
        (q(matrix, 0, tau, kappa), tau, kappa)
        for tau in range(min_size, n - min_size + 1)
        for kappa in ([n] if to_end else range(tau + min_size, n + 1))
    ]
    return max(splits, key=lambda split: split[0])


def best_against_rest(matrix, min_size):
    """The largest Q of an interval against all other rows."""
    n, found = len(matrix), []
    for tau in range(min_size, n - min_size + 1):
        for kappa in range(tau + min_size, n + 1):
            order = np.r_[tau:kappa, :tau, kappa:n]
            found.append(q(matrix[np.ix_(order, order)], 0, kappa - tau, n))
    return max(found)


def mean_gap(rows, start, stop):
    """nm/(n+m) times the squared distance between the means inside and outside an interval."""
    inside, outside = rows[start:stop], np.r_[rows[:start], rows[stop:]]
    gap = inside.mean(axis=0) - outside.mean(axis=0)
    return len(inside) * len(outside) / len(rows) * np.square(gap).sum()


def partition_cost(values, bounds, penalty):
    """The residual sum of squares, and the penalty of each segment."""
    pieces = [values[a:b] for a, b in itertools.pairwise(bounds)]
    return sum(np.square(p - p.mean(axis=0)).sum() + penalty for p in pieces)


def best_partition(values, penalty, min_size):
    """Its bounds, by the quadratic programme: every start of the last segment is tried."""
    best = {0: (0.0, [0])}
    for stop in range(min_size, len(values) + 1):
        best[stop] = min(
            (cost + partition_cost(values, [start, stop], penalty), [*bounds, stop])
            for start, (cost, bounds) in best.items()
            if stop - start >= min_size
        )
    return best[len(values)][1]


def regression(design, response, freedom, floor=0.0):
    """(residual sum of squares with the ``floor``, each coefficient's z²); a row is a regressor."""
    inverse = np.linalg.inv(design @ design.T)
    sizes = inverse @ design @ response
    squares = np.square(response - sizes @ design).sum() + floor
    return squares, np.square(sizes) / (np.diag(inverse) * squares / freedom)


def cosine_basis(n):
    """Orthonormal, as frequencies × rows, without the constant."""
    return np.sqrt(2 / n) * np.cos(np.pi * np.outer(np.arange(1, n), np.arange(n) + 0.5) / n)


def rise(times, start, stop):
    return np.interp(times, [times[start], times[stop]], [0, 1])


def divisive(values, matrix_of, min_size, n_changes):
    """(change, Q) in the order found, with the distances of each segment made afresh."""
    found = []
    for _ in range(n_changes):
        bounds = sorted([0, len(values), *(change for change, _ in found)])
        splits = []
        for start, stop in itertools.pairwise(bounds):
            if stop - start >= 2 * min_size:
                value, tau, _ = best_split(matrix_of(values[start:stop]), min_size)
                splits.append((start + tau, value))
        found.append(max(splits, key=lambda split: split[1]))
    return found


def cheapest_assignment(cost):
    rows = range(len(cost))
    return min(cost[rows, order].sum() for order in itertools.permutations(rows))


def cluster_q(matrix, start, cut, stop):
    """`q`, with a mean of 0 within a single row."""
    sides = slice(start, cut), slice(cut, stop)
    within = sum(mean_within(matrix[s, s]) for s in sides if s.stop - s.start > 1)
    return (cut - start) * (stop - cut) / (stop - start) * (2 * matrix[sides].mean() - within)


def agglomerate(matrices, edges):
    """(edges, S) of every step, from the first; Q is the largest over ``matrices``."""

    def fit(edges):
        triples = zip(edges, edges[1:], edges[2:], strict=False)
        return sum(max(cluster_q(matrix, *rows) for matrix in matrices) for rows in triples)

    steps = [list(edges)]
    while len(steps[-1]) > 2:
        options = [[e for e in steps[-1] if e != gone] for gone in steps[-1][1:-1]]
        steps.append(max(options, key=fit))
    return [(step, fit(step)) for step in steps]


def ring_merges(points, alpha):
    """ecp's fit after each merge of single rows, recomputed from Ward's rule in closed form."""
    matrix, ring = distances(points, alpha), [[row] for row in range(len(points))]

    def gap(a, b):
        cross, one, other = (matrix[np.ix_(*pair)].mean() for pair in [(a, b), (a, a), (b, b)])
        return 2 * len(a) * len(b) / (len(a) + len(b)) * (2 * cross - one - other)

    def fit(ring):
        return 2 * sum(gap(ring[i - 1], ring[i]) for i in range(len(ring)))

    fits = [fit(ring)]
    while len(ring) > 2:
        turns = [ring[i:] + ring[:i] for i in range(len(ring))]
        ring = max(([turn[0] + turn[1], *turn[2:]] for turn in turns), key=fit)
        fits.append(fit(ring))
    return fits


def winsorised(x, reach=3.0, clip=np.inf, floor=-np.inf):
    """A row beyond every run of three that holds it, by more than ``reach``, drops to that run."""
    out = []
    for row, value in enumerate(x):
        runs = [x[start : start + 3] for start in range(max(0, row - 2), min(row, len(x) - 3) + 1)]
        top = max([floor, *(run.min() for run in runs)])
        bottom = min([-floor, *(run.max() for run in runs)])
        out.append(bottom if value < bottom - reach else top if value > top + reach else value)
    return np.clip(out, -clip, clip)


def ladder_intervals(n, ladder):
    """(rung, is inside, start, stop)"""
    for rung, (length, stride) in enumerate(ladder):
        yield from ((rung, 0, start, start + length) for start in (0, n - length))
        yield from ((rung, 1, a, a + length) for a in range(stride, n - length, stride))

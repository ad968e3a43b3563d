"""Each window statistic computed afresh with SciPy or POT, for timing and for tests."""

import numpy as np
import ot
from scipy import stats
from scipy.spatial.distance import cdist, pdist


def halton(n, d):
    if d == 1:
        return np.arange(1, n + 1)[:, None] / n
    return stats.qmc.Halton(d, scramble=False).random(n + 1)[1:]


def energy(ranks, n):
    x, y, m = ranks[:n], ranks[n:], len(ranks) - n
    v = 2 * cdist(x, y).mean() - 2 * pdist(x).sum() / n**2 - 2 * pdist(y).sum() / m**2
    return n * m / (n + m) * v


def rank_energy(x, y, grid=None):
    pooled = np.vstack([x, y])
    grid = halton(*pooled.shape) if grid is None else grid
    ranks = len(grid) * ot.emd([], [], cdist(pooled, grid, "sqeuclidean"), numItermax=10**8) @ grid
    kinds = np.unique(pooled, axis=0, return_inverse=True)[1].ravel()
    for kind in np.flatnonzero(np.bincount(kinds) > 1):
        ranks[kinds == kind] = ranks[kinds == kind].mean(axis=0)
    return energy(ranks, len(x))


def soft_ranks(values, epsilon, grid=None, **options):
    grid = halton(*values.shape) if grid is None else grid
    plan = ot.sinkhorn([], [], cdist(values, grid, "sqeuclidean"), epsilon, **options)
    return plan @ grid / plan.sum(axis=1, keepdims=True)


def soft_rank_energy(x, y, grid=None, epsilon=1.0, **options):
    return energy(soft_ranks(np.vstack([x, y]), epsilon, grid, **options), len(x))


def mmd(x, y, bandwidth=1.0):
    squares = pdist(x, "sqeuclidean"), pdist(y, "sqeuclidean"), cdist(x, y, "sqeuclidean")
    first, second, between = (np.exp(-each / (2 * bandwidth**2)).mean() for each in squares)
    return first + second - 2 * between


def quantile_test(x, y):
    """nm/(n+m) ∫ (F(G⁻¹(u)) − u)² du, integrated piece by piece."""
    n, m = len(x), len(y)
    shares, steps = np.searchsorted(np.sort(x), np.sort(y), "right") / n, np.arange(m + 1) / m
    return n * m / (n + m) * ((steps[1:] - shares) ** 3 - (steps[:-1] - shares) ** 3).sum() / 3


def by_column(statistic):
    return lambda x, y: np.mean([statistic(a, b) for a, b in zip(x.T, y.T, strict=True)])


BASELINES = {
    "soft_rank_energy": soft_rank_energy,
    "rank_energy": rank_energy,
    "ks": by_column(lambda x, y: stats.ks_2samp(x, y).statistic),
    "w1": by_column(stats.wasserstein_distance),
    "wqt": by_column(quantile_test),
    "mmd": mmd,
}


def trace(statistic, values, window, rows=None):
    rows = range(window, len(values) - window + 1) if rows is None else rows
    return np.array([statistic(values[t - window : t], values[t : t + window]) for t in rows])

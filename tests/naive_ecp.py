"""Slow, obvious twins of cp3o and kcpa. A divergence compares rows a..b with rows b..c."""

from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from scipy.spatial.distance import cdist


def weighed(divergence):
    return cache(lambda a, b, c: Fraction((b - a) * (c - b), (c - a) ** 2) * divergence(a, b, c))


def energy(X, alpha, delta=None):
    """From U-statistics, which with ``delta`` are the incomplete ones."""
    D = cdist(X, X) ** alpha

    def divergence(a, b, c):
        near_left, near_right = range(a, b), range(b, c)
        if delta:
            near_left, near_right = near_left[-delta:], near_right[:delta]
        left = [*combinations(near_left, 2), *pairwise(range(a, near_left[0] + 1))]
        right = [*combinations(near_right, 2), *pairwise(range(near_right[-1], c))]
        far = zip(range(near_left[0] - 1, a - 1, -1), range(near_right[-1] + 1, c), strict=False)
        between = [*product(near_left, near_right), *far]
        means = [np.mean([D[pair] for pair in pairs]) for pairs in (between, left, right)]
        return 2 * means[0] - means[1] - means[2]

    return weighed(divergence)


def ks(X, window=None):
    """In exact fractions."""

    @weighed
    def gain(a, b, c):
        left, right = ((part[:, None] <= X).sum(axis=0) for part in (X[a:b], X[b:c]))
        return Fraction(int(np.abs(left * (c - b) - right * (b - a)).max()), (b - a) * (c - b))

    return (lambda a, b, c: gain(b - window, b, b + window)) if window else gain


def cp3o(gain, n, most, size):
    """The fit and the cuts with 1 to ``most`` changes."""
    found = {(0, end): (0, [0]) for end in range(size, n + 1)}
    for end in range(2 * size, n + 1):
        candidates = range(size, end - size + 1)
        for k in range(1, min(most, end // size - 1) + 1):
            scores = {
                cut: found[k - 1, cut][0] + gain(found[k - 1, cut][1][-1], cut, end)
                for cut in candidates
                if (k - 1, cut) in found
            }
            top = max(scores.values())
            slack = 0 if isinstance(top, Fraction) else 1e-11 * abs(top)
            cut = min(cut for cut, score in scores.items() if score >= top - slack)
            found[k, end] = top, [*found[k - 1, cut][1], cut]
            if k > 1:
                candidates = [
                    c for c, score in scores.items() if score >= scores[end - size] - slack
                ]
    fits, cuts = zip(*(found[k, n] for k in range(1, most + 1)), strict=True)
    return np.array(fits, float), [each[1:] for each in cuts]


def kcpa_cost(X, cuts, constant):
    n, squares = len(X), cdist(X, X, "sqeuclidean")
    gram, count = np.exp(-squares / np.median(squares)), len(cuts) + 1
    scatter = sum(b - a - gram[a:b, a:b].sum() / (b - a) for a, b in pairwise([0, *cuts, n]))
    ends = X[: max(2, int(np.ceil(0.05 * n)))], X[int(0.95 * n) - 1 :]
    variance = max(np.trace(np.atleast_2d(np.cov(end.T))) for end in ends)
    return scatter + constant * variance * count / n * (1 + np.log(n / count))


def kcpa(X, most, constant):
    """By trying every set of cuts."""
    sets = [cuts for k in range(most + 1) for cuts in combinations(range(1, len(X)), k)]
    return list(min(sets, key=lambda cuts: kcpa_cost(X, cuts, constant)))

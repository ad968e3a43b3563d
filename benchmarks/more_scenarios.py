"""Further series, in the form of `scenarios`, written before the defaults were tuned."""

import numpy as np
from scipy.signal import lfilter

from benchmarks.scenarios import ar1, correlated, garch, join, there_and_back


def many_changes(rng):
    lengths = rng.integers(50, 110, 16)
    means = np.cumsum(rng.choice([-0.8, 0.8], (16, 3)), axis=0)
    return join([rng.normal(mean, 1, (n, 3)) for mean, n in zip(means, lengths, strict=True)])


def short_segments(rng):
    return join([rng.normal(2 * (i % 2), 1, (rng.integers(22, 35), 1)) for i in range(14)])


def short_bump(rng):
    before = rng.integers(300, 1200)
    parts = [(0, before), (1.2, 30), (0, 1470 - before)]
    return join([rng.normal(mean, 1, (n, 2)) for mean, n in parts])


def bimodal(rng, gap):
    """Mean 0 and variance 1 for any gap."""
    return gap * rng.choice([-1, 1], (200, 1)) + np.sqrt(1 - gap**2) * rng.normal(size=(200, 1))


def many_variances(rng):
    return join([rng.normal(0, scale, (100, 3)) for scale in (1, 2, 1, 0.5, 1, 1.8)])


def with_levels(noise, levels):
    length = len(noise) // len(levels)
    changes = list(range(length, len(noise), length))
    return noise + np.repeat(levels, length)[:, None], changes


def stochastic_volatility(rng, n, d):
    return np.exp(0.15 * ar1(rng, n, 1, 0.95)) * correlated(rng, n, d, 0.3)


CHANGES = {
    "many_changes_3d": many_changes,
    "short_segments_1d": short_segments,
    "short_bump_2d": short_bump,
    "skew_2d": there_and_back(lambda r, s: s * (r.exponential(size=(200, 2)) - 1), 1, -1),
    "bimodal_1d": there_and_back(bimodal, 0, 0.95),
    "dense_200d": there_and_back(lambda r, m: r.normal(m, 1, (100, 200)), 0, 0.12),
    "many_variances_3d": many_variances,
    "one_variance_of_10d": there_and_back(
        lambda r, s: r.normal(size=(150, 10)) * np.r_[s, np.ones(9)], 1, 3
    ),
    "ar1_four_changes": lambda r: with_levels(ar1(r, 1000, 2), [0, 1.5, 0, -1.5, 0]),
    "garch_three_changes": lambda r: with_levels(garch(r, 1000), [0, 1, 0, 1]),
}

DEPENDENT_NULLS = {
    "ar1_weak": lambda r: ar1(r, 600, 1, 0.2),
    "ar1_strong": lambda r: ar1(r, 600, 1, 0.8),
    "ar1_negative": lambda r: ar1(r, 600, 1, -0.5),
    "ar1_100_rows": lambda r: ar1(r, 100),
    "ar1_in_one_of_10d": lambda r: np.c_[ar1(r, 400, 1, 0.7), r.normal(size=(400, 9))],
    "moving_average": lambda r: lfilter(np.ones(5), [1], r.normal(size=(505, 2)), axis=0)[5:],
    "garch_200_rows": lambda r: garch(r, 200),
    "garch_3d": lambda r: np.hstack([garch(r, 500) for _ in range(3)]),
    "stochastic_volatility_5d": lambda r: stochastic_volatility(r, 600, 5),
}

"""More everyday series, in the forms of `everyday`, as a check against tuning to those."""

import numpy as np
from sklearn import datasets

from benchmarks.everyday import ar1, kinks, on, season, span, steps, white
from benchmarks.scenarios import correlated, garch, join, student


def event(noise, shortest, longest, size):
    def draw(rng):
        X = noise(rng)
        changes = span(rng, len(X), shortest, longest)
        X[slice(*changes)] += size
        return X, changes

    return draw


def staircase(rng):
    changes = np.cumsum(rng.integers(30, 90, 10)).tolist()
    return white(rng, changes[-1]) + steps(changes[-1], changes[:-1], 2 * np.arange(10)), changes[
        :-1
    ]


def with_wild_rows(rng, X, size):
    for row in rng.choice(np.arange(5, len(X) - 5, 15), 5, replace=False):
        X[row : row + rng.integers(1, 3)] += rng.choice([-size, size])
    return X


def student_garch(rng, n, arch=0.08, persistence=0.91):
    x, variance = rng.standard_t(5, n) * np.sqrt(0.6), 1.0
    for i in range(n):
        x[i] *= np.sqrt(variance)
        variance = 1 - arch - persistence + arch * x[i] ** 2 + persistence * variance
    return x


def shocked_ar1(rng, n, phi):
    x = rng.standard_t(2.5, n)
    for i in range(1, n):
        x[i] += phi * x[i - 1]
    return x


SHORT = {
    "twelve_rows": (lambda rng: (white(rng, 12) + steps(12, [6], [0, 8]), [6]), 1),
    "three_rows_of_10σ": (event(lambda rng: white(rng, 200), 3, 3, 10), 0),
    "last_three_rows": (lambda rng: (white(rng, 100) + steps(100, [97], [0, 8]), [97]), 0),
    "dip_of_20σ": (event(lambda rng: white(rng, 300), 12, 12, -20), 0),
    "dip_in_t3": (event(lambda rng: rng.standard_t(3, 500), 8, 15, -8), 2),
    "dip_in_strong_ar1": (event(lambda rng: ar1(rng, 500, 0.8), 8, 20, -8), 2),
    "dip_in_garch": (event(lambda rng: garch(rng, 800), 8, 15, -6), 2),
    "all_of_30_columns": (event(lambda rng: rng.normal(size=(400, 30)), 4, 8, 1.2), 2),
    "burst_of_counts": (event(lambda rng: rng.poisson(2, 400).astype(float), 6, 12, 8), 2),
    "among_wild_rows": (event(lambda rng: with_wild_rows(rng, white(rng, 500), 30), 6, 12, 5), 2),
    "staircase": (staircase, 5),
}

NULLS = {
    "wild_rows_of_7σ": lambda rng: with_wild_rows(rng, white(rng, 300), 7),
    "wild_rows_20d": lambda rng: with_wild_rows(rng, rng.normal(size=(300, 20)), 15),
    "wild_rows_in_ar1": lambda rng: with_wild_rows(rng, ar1(rng, 400, 0.6), 20),
    "rare_ones": lambda rng: (rng.random(500) < 0.02).astype(float),
    "correlated_t4_10d": lambda rng: student(rng, 300, 10),
    "shocked_ar1": lambda rng: shocked_ar1(rng, 500, 0.6),
    "ar1_very_strong": lambda rng: ar1(rng, 500, 0.95),
    "slow_common_factor": lambda rng: 0.5 * ar1(rng, 500, 0.9)[:, None] + rng.normal(size=(500, 8)),
    "garch_t5_5000_rows": lambda rng: student_garch(rng, 5000),
}


def gappy(noise, gaps):
    """``gaps(rng, column)`` gives the rows that a column lacks."""

    def draw(rng):
        X = noise(rng)
        for column in range(X.shape[1]):
            X[gaps(rng, column), column] = np.nan
        return X

    return draw


def listed_later(rng, column):
    return slice(rng.integers(220) if column else 0)


def paused(rng, column):
    start = rng.integers(50, 200)
    return slice(start, start + 50 * (column == 0))


GAPPY_NULLS = {
    "late_columns": gappy(lambda rng: rng.normal(size=(300, 3)), listed_later),
    "listing_dates_t4_8d": gappy(lambda rng: student(rng, 300, 8), listed_later),
    "pause_in_a_correlated_pair": gappy(lambda rng: correlated(rng, 300, 2, 0.9), paused),
}


def heavy(rng, n):
    return rng.standard_t(2.5, n)


def growth(rng, n=150):
    return 100 * np.exp(0.02 * np.arange(n) + 0.03 * white(rng, n))


def growing_season(rng, n=144):
    return 100 * np.exp(0.01 * np.arange(n) + season(n, 12, 0.15) + 0.03 * white(rng, n))


def scaled(background, factor):
    def draw(rng):
        x = background(rng)
        change = int(rng.integers(len(x) // 4, 3 * len(x) // 4))
        return x * steps(len(x), [change], [1, factor]), [change]

    return draw


def own_slopes(rng):
    return np.arange(300)[:, None] * [0.05, -0.02, 0, 0.1] + rng.normal(size=(300, 4))


def one_column_bends(rng):
    X = own_slopes(rng)
    X[180:, 1] += 0.08 * np.arange(120)
    return X, [180]


TREND_NULLS = {
    "line_heavy_tails": lambda rng: 0.05 * np.arange(400) + heavy(rng, 400),
    "walk_heavy_tails": lambda rng: np.cumsum(heavy(rng, 400)),
    "line_of_30_rows": lambda rng: 0.5 * np.arange(30) + white(rng, 30),
    "growth": growth,
    "parabola": lambda rng: np.square(np.arange(300) / 50) + white(rng, 300),
    "growing_season": growing_season,
    "day_and_week": lambda rng: season(1344, 24, 4) + season(1344, 168, 3) + white(rng, 1344),
    "week_and_year": lambda rng: season(1461, 7, 3) + season(1461, 365.25, 5) + white(rng, 1461),
    "season_on_a_walk": lambda rng: season(240, 12, 6) + np.cumsum(white(rng, 240)),
    "season_in_ar1": lambda rng: season(240, 12, 4) + ar1(rng, 240, 0.6),
    "own_slopes": own_slopes,
}

TRENDS = {
    "step_heavy_tails": (on(TREND_NULLS["line_heavy_tails"], -5), 3),
    "kink_heavy_tails": (kinks(400, [250], [0, 0.1], heavy), 15),
    "step_in_growth": (scaled(growth, 0.85), 3),
    "step_in_growing_season": (scaled(growing_season, 0.85), 3),
    "step_day_and_week": (on(TREND_NULLS["day_and_week"], 2), 5),
    "step_week_and_year": (on(TREND_NULLS["week_and_year"], 3), 5),
    "spread_of_a_walk": (
        lambda r: (np.cumsum(white(r, 400) * steps(400, [200], [1, 3])), [200]),
        15,
    ),
    "dip_on_a_line": (event(lambda rng: 0.05 * np.arange(400) + white(rng, 400), 5, 15, -6), 2),
    "one_column_bends": (one_column_bends, 15),
}


def unequal_classes(X, y, order):
    """Classes in a row, every third cut down to 10–20 rows."""

    def draw(rng):
        parts = [rng.permutation(X[y == label]) for label in order]
        turn = rng.integers(3)
        sizes = [
            rng.integers(10, 21) if i % 3 == turn else rng.integers(len(part) // 2, len(part) + 1)
            for i, part in enumerate(parts)
        ]
        return join([part[:size] for part, size in zip(parts, sizes, strict=True)])

    return draw


def digits(rng):
    """Each next to one that it is often mistaken for."""
    return unequal_classes(*datasets.load_digits(return_X_y=True), [0, 6, 4, 1, 8, 3, 9, 5, 7, 2])(
        rng
    )


def wine(rng):
    """Each cultivar in two classes, by its alcohol."""
    X, y = datasets.load_wine(return_X_y=True)
    stronger = X[:, 0] > np.array([np.median(X[y == label, 0]) for label in y])
    return unequal_classes(X, 2 * y + stronger, [1, 0, 3, 2, 4, 5])(rng)


CLASSES = {"digits": digits, "wine": wine}

"""The fixed grids that rows are assigned to."""

from functools import lru_cache

import numpy as np

from recp._base.types import Floats, Ints

_SCRAMBLE_SEED = 0  # Fixed, so that ranks are a function of the data alone.


@lru_cache(maxsize=8)
def _primes(count: int) -> Ints:
    limit = int(count * (np.log(count + 2) + 3)) + 3
    sieve = np.ones(limit, bool)
    sieve[:2] = False
    for factor in range(2, int(limit**0.5) + 1):
        sieve[factor * factor :: factor] = False
    return np.flatnonzero(sieve)[:count]


def _halton(n: int, d: int, scrambler: np.random.Generator | None = None) -> Floats:
    # scipy.stats.qmc has this too, but takes longer to import than most runs take.
    grid = np.zeros((d, n))
    for column, base in zip(grid, _primes(d), strict=True):
        remaining, place = np.arange(1, n + 1), 1.0
        while remaining[-1]:
            remaining, digits = np.divmod(remaining, base)
            place /= base
            if scrambler is not None:
                digits = scrambler.choice(base, min(base, n + 1), replace=False)[digits]
            column += digits * place
        if scrambler is not None:
            column += place / 2  # The middle of the finest cell: never 0 or 1.
    return grid.T


def halton_grid(n: int, d: int) -> Floats:
    """The Halton sequence from (1/2, 1/3, …), or i/n in one dimension."""
    return np.arange(1, n + 1)[:, None] / n if d == 1 else _halton(n, d)


def torus_grid(n: int, d: int) -> Floats:
    """The fractional parts of i·√prime."""
    grid: Floats = np.mod(np.arange(1.0, n + 1)[:, None] * np.sqrt(_primes(d)), 1.0)
    return grid


def ball_grid(n: int, d: int) -> Floats:
    """Points in the unit ball, uniform in direction and in radius."""
    if d == 1:
        return (2 * np.arange(1, n + 1)[:, None] - (n + 1)) / n
    from scipy.special import gammainc, ndtri

    normal = ndtri(_halton(n, d, np.random.default_rng(_SCRAMBLE_SEED)))
    squares = np.square(normal).sum(axis=1, keepdims=True)
    grid: Floats = normal * gammainc(d / 2, squares / 2) / np.sqrt(squares)
    return grid

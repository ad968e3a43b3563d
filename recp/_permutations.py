"""Row orders for permutation tests, and the p-values that come of them."""

from collections.abc import Sequence

import numpy as np

from recp._arrays import pieces_needed
from recp._types import Floats, Ints

#: Relative differences below this can come of float32 rounding alone.
FLOAT32_TIE = 2e-5


def generator(seed: int, *purpose: int) -> np.random.Generator:
    """A stream fixed by what it is for, so that threads can draw in any order."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


def shuffled_orders(rng: np.random.Generator, count: int, n: int, block_size: int) -> Ints:
    """``count`` orders of n rows: the circle of rows is cut at random into blocks, and shuffled."""
    blocks = rng.permuted(np.tile(np.arange(pieces_needed(n, block_size)), (count, 1)), axis=1)
    if block_size == 1:
        return blocks
    rows = (blocks[:, :, None] * block_size + np.arange(block_size)).reshape(count, -1)
    orders: Ints = (rows[rows < n].reshape(count, n) + rng.integers(n, size=(count, 1))) % n
    return orders


def batch_of_orders(
    seed: int, segment: tuple[int, int], first: int, size: int, permutations: int, block_size: int
) -> Ints:
    """Up to ``size`` of a segment's orders, from number ``first``. Number 0 is the observed."""
    n, count = segment[1] - segment[0], min(size, permutations + 1 - first)
    orders = shuffled_orders(generator(seed, *segment, first), count, n, block_size)
    if first == 0:
        orders[0] = np.arange(n)
    return orders


def critical_value(permuted: Floats, level: float) -> float:
    """Exceeding this is the same as a p-value of ``level`` or less."""
    return float(np.sort(permuted)[-int(level * (len(permuted) + 1) + 1e-9)])


def p_value(observed: float, permuted: Floats, resolution: float) -> float:
    """Values within rounding of the observed one are ties, and count against it."""
    tolerance = resolution + FLOAT32_TIE * abs(observed)
    return (1 + int((permuted >= observed - tolerance).sum())) / (len(permuted) + 1)


def standardise(values: Floats, resolution: float) -> tuple[Floats, float]:
    """Centre and scale the observed and permuted values alike, which keeps a test exact.

    Returns them with ``resolution``, the least meaningful difference, on the new scale.
    """
    lower, middle, upper, far = np.quantile(values, [0.25, 0.5, 0.75, 0.95])
    deviations = values - middle
    # A few long blocks give few distinct values, whose tail the quartiles would miss.
    for spread in (
        max(upper - lower, (far - middle) / 2.5),
        np.abs(deviations).mean(),
    ):  # Ties can empty the first.
        if spread > 10 * resolution:
            return deviations / spread, resolution / spread
    return np.zeros(len(values)), 0.0


def combine_views(
    maxima: Sequence[Floats], resolutions: Sequence[float], weights: Sequence[float]
) -> tuple[int, Floats, float]:
    """The view that stands out most, each order's largest standardised value, its resolution."""
    plain, steps = zip(*map(standardise, maxima, resolutions), strict=True)
    scores = np.array(plain) * np.array(weights)[:, None]
    return int(scores[:, 0].argmax()), scores.max(axis=0), max(steps)

"""Row orders for permutation tests, and the p-values that come of them."""

from collections.abc import Sequence
from hashlib import shake_128
from typing import Any, NamedTuple

import numpy as np

from recp._base.arrays import pieces_needed
from recp._base.types import Floats, Ints, Ints32
from recp._kernels.shuffle import shuffle

#: A change that a random order matches with less than this chance needs no permutations.
NEGLIGIBLE = 1e-9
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
    seed: int, segment: tuple[int, int], first: int, most: int, permutations: int, block_size: int
) -> Ints:
    """Up to ``most`` of a segment's orders, from number ``first``. Number 0 is the observed."""
    n, count = segment[1] - segment[0], min(most, permutations + 1 - first)
    orders = shuffled_orders(generator(seed, *segment, first), count, n, block_size)
    if first == 0:
        orders[0] = np.arange(n)
    return orders


def numbered_order(seed: int, number: int, n: int, block_size: int) -> Ints:
    """The order of the whole series in one of a calibration's permutations."""
    order: Ints = shuffled_orders(generator(seed, 1, number), 1, n, block_size)[0]
    return order


class NullLaw(NamedTuple):
    """How large a statistic gets if nothing changes."""

    #: In increasing order.
    heights: Floats
    #: The p-value of a statistic up to each height, and then of one beyond the last.
    chances: Floats

    @classmethod
    def of(cls, permuted: Sequence[float] | Floats) -> "NullLaw":
        count = len(permuted) + 1  # The observed value counts as one of them.
        return cls(np.sort(permuted), np.arange(count, 0, -1) / count)

    def p_value(self, observed: Any) -> Any:
        """Of a number or an array. Ties count against it."""
        return self.chances[np.searchsorted(self.heights, observed)]

    def critical_value(self, significance: float) -> float:
        """Exceeding this is the same as a p-value of ``significance`` or less."""
        return float(self.heights[np.argmax(self.chances[1:] <= significance * (1 + 1e-9))])


def p_value(observed: float, permuted: Floats, tolerance: float) -> float:
    """Values within ``tolerance`` of the observed one are ties."""
    return float(NullLaw.of(permuted).p_value(observed - tolerance))


def order_keys(seed: int, *purpose: int, count: int) -> np.ndarray:
    """One for each of some orders, for `keyed_orders`. NumPy's seeding would take far longer."""
    digest = shake_128(",".join(map(str, (seed, *purpose))).encode()).digest(8 * count)
    return np.frombuffer(digest, "<u8").copy()


def keyed_orders(keys: np.ndarray, n: int, block_size: int) -> Ints32:
    """As `shuffled_orders`, but compiled, and each order depends on its key alone."""
    orders = np.empty((len(keys), n), np.int32)
    shuffle(keys, block_size, np.empty(pieces_needed(n, block_size), np.int32), orders)
    return orders

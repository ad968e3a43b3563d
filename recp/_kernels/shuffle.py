"""Random orders of rows. NumPy's generator would cost more than the scans that read them."""

import numpy as np

from recp._base.types import Ints32
from recp._kernels.jit import kernel

# SplitMix64's constants.
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@kernel
def _below(state: np.uint64, count: int) -> int:
    mixed = (state ^ (state >> np.uint64(30))) * _MIXERS[0]
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _MIXERS[1]
    return int(np.int64(mixed >> np.uint64(11)) * (count / 2.0**53.0))


@kernel
def shuffle(keys: np.ndarray, block_size: int, blocks: Ints32, orders: Ints32) -> None:
    """An order for each key: the circle of rows is cut at random into blocks, and shuffled.

    ``blocks`` is room for one entry per block.
    """
    n = orders.shape[1]
    for index in range(len(keys)):
        state, order = keys[index], orders[index]
        target = order if block_size == 1 else blocks
        for place in range(len(target)):
            state += _STEP
            other = np.uintp(_below(state, place + 1))
            target[place] = target[other]
            target[other] = place
        if block_size > 1:
            turn, filled = _below(state + _STEP, n), 0
            for block in blocks:
                for row in range(
                    block * block_size + turn, min(n, (block + 1) * block_size) + turn
                ):
                    order[filled] = row - n if row >= n else row
                    filled += 1

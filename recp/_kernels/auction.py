"""Approximate column prices for an assignment problem, by Bertsekas's auction."""

import numpy as np

from recp._base.types import Floats32, Ints
from recp._kernels.jit import kernel

_LARGEST_FLOAT_BITS = 0x7F7FFFFF


@kernel
def auction_round(
    cost: Floats32, prices: Floats32, step: float, max_bids: int, owners: Ints, offers: Floats32
) -> bool:
    """Raise prices until each row owns a column within ``step`` of its cheapest.

    Costs and prices must not be negative, and ``owners`` must start at −1. Returns False
    if the bids ran out first.
    """
    n = len(cost)
    # Non-negative floats sort like their bits, and integer minima vectorise.
    bits = offers.view(np.int32)
    bids = 0
    for newcomer in range(n):
        bidder = newcomer
        while bidder >= 0:
            if bids == max_bids:
                return False
            bids += 1
            row = cost[bidder]
            for j in range(n):
                offers[j] = row[j] + prices[j]
            lowest = np.int32(_LARGEST_FLOAT_BITS)
            for j in range(n):
                lowest = min(lowest, bits[j])
            choice = 0
            for j in range(n):
                choice = max(choice, j if bits[j] == lowest else 0)
            cheapest = offers[choice]
            bits[choice] = runner_up = np.int32(_LARGEST_FLOAT_BITS)
            for j in range(n):
                runner_up = min(runner_up, bits[j])
            bits[choice] = runner_up
            prices[choice] += offers[choice] - cheapest + step
            bidder, owners[choice] = owners[choice], bidder
    return True

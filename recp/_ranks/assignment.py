"""Exact optimal assignment of rows to grid points.

POT's network simplex is the quicker when few rows are distinct. On distinct rows the solver here
is, which is why it exists: see ``python -m benchmarks.window_speed transport``.
"""

import numpy as np

from recp._base.arrays import sorted_order
from recp._base.runtime.job import checkpoint, row_blocks
from recp._base.types import Floats, Ints
from recp._kernels.auction import auction_round
from recp._kernels.pairwise import by_coordinate, pairwise

BYTES_PER_PAIR = 12  # The cost matrix, and a float32 copy for the auction.

_AUCTION_FROM = 64  # Rows; below this the solver needs no help.
#: Finer prices cost bids, and shorten the exact solver's paths.
_AUCTION_STEPS = 0.1 / 5.0 ** np.arange(6)
_BIDS_PER_ROW = 100  # Ends a price war among tied rows.

#: POT stops winning at about one distinct row in six.
_POT_ROWS_PER_KIND = 8
#: Rows; below this it saves a few milliseconds, and takes over a second to import.
_POT_FROM = 1000
#: The least step in a column over the widest range. POT's tolerance is of the largest cost, so a
#: sentinel value would hide the others' differences.
_POT_LEAST_STEP = 1e-7


def transport(points: Floats, grid: Floats) -> Floats:
    """The grid point of each row under squared Euclidean cost; equal rows share their mean.

    A solver breaks ties by row order, which would invent changes. Solving for the sorted
    rows makes the ranks a function of the values alone.
    """
    order = sorted_order(points)
    ordered = points[order]
    starts = np.flatnonzero(np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)])
    counts = np.diff(starts, append=len(points))
    if points.shape[1] == 1:
        assigned = grid
    elif _suits_pot(ordered[starts], len(points)):
        assigned = grid[_solve_tied(cost_matrix(ordered[starts], grid), counts)]
    else:
        assigned = grid[solve(cost_matrix(ordered, grid))]
    ranks = np.empty(grid.shape)
    ranks[order] = np.repeat(np.add.reduceat(assigned, starts) / counts[:, None], counts, axis=0)
    return ranks


def _suits_pot(kinds: Floats, n: int) -> bool:
    if n < max(_POT_FROM, _POT_ROWS_PER_KIND * len(kinds)):
        return False
    steps = np.diff(np.sort(kinds, axis=0), axis=0)
    return bool((steps[steps > 0] >= _POT_LEAST_STEP * np.ptp(kinds, axis=0).max()).all())


def _solve_tied(cost: Floats, counts: Ints) -> Ints:
    """`solve`, where each row of ``cost`` stands for ``counts`` equal rows."""
    import ot

    # With whole weights the plan holds only zeros and ones.
    weights = counts.astype(float), np.ones(cost.shape[1])
    plan = ot.emd(*weights, cost / (cost.max() or 1), numItermax=2**31 - 1)
    return np.argsort(plan.argmax(axis=0), kind="stable")


def cost_matrix(points: Floats, grid: Floats) -> Floats:
    """Squared distances up to terms that no assignment changes; each row's least is 0."""
    left, right = by_coordinate(-points), by_coordinate(grid - grid.mean(axis=0))
    cost = np.empty((len(points), len(grid)))
    for start, stop in row_blocks(len(points)):
        block = cost[start:stop]
        pairwise(left, start, right, True, block)
        block -= block.min(axis=1, keepdims=True)
    return cost


def solve(cost: Floats) -> Ints:
    """The column of each row in the cheapest assignment. Overwrites ``cost``."""
    from scipy.optimize import linear_sum_assignment

    # Adding a price to a column changes no optimum, and with nearly right prices
    # SciPy's augmenting paths are a few steps long.
    if len(cost) >= _AUCTION_FROM:
        cost += column_prices(cost)
    columns: Ints = linear_sum_assignment(cost)[1]
    return columns


def column_prices(cost: Floats) -> Floats:
    """Approximate dual prices, for costs whose least in each row is 0."""
    n = len(cost)
    typical = cost[:, :: max(1, n // 16)].mean(axis=1)
    if not typical.any():
        return np.zeros(n)
    unit = np.median(typical[typical > 0])
    scaled = np.empty((n, n), np.float32)
    for start, stop in row_blocks(n):
        scaled[start:stop] = np.minimum(cost[start:stop], 1e6 * unit) / unit
    prices, offers = np.zeros((2, n), np.float32)
    for step in _AUCTION_STEPS:
        checkpoint()
        finished = auction_round(scaled, prices, step, _BIDS_PER_ROW * n, np.full(n, -1), offers)
        prices -= prices.min()
        if not finished:
            break
    result: Floats = prices.astype(np.float64) * unit
    return result

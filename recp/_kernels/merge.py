"""Merge adjacent clusters so as to keep S = Σ Q largest, as in Ng's agglomerative approach.

Every Q comes of W(a, b), the sum of the distances between distinct rows from edge a to edge b.
It is read from a table, or worked out from cumulative sums of features.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints
from recp._kernels.jit import kernel


@kernel
def within_table(matrix: Floats, order: Ints, edges: Ints, table: Floats) -> None:
    """``table[b, a]`` = W(a, b) for a ≤ b, with the rows taken in ``order``."""
    table[0, 0] = 0.0
    for stop in range(1, len(edges)):
        sums = table[stop]
        for start in range(stop):
            sums[start] = table[stop - 1, start]
        sums[stop] = 0.0
        for position in range(edges[stop - 1], edges[stop]):
            row, suffix = matrix[order[position]], 0.0
            for start in range(stop - 1, -1, -1):
                for other in range(edges[start], min(position, edges[start + 1])):
                    suffix += row[np.uintp(order[np.uintp(other)])]
                sums[start] += suffix


@kernel
def feature_table(features: Floats32, order: Ints, edges: Ints, table: Floats) -> None:
    """``table[b]`` is the sum of the features before edge b, and then of their squares."""
    width = features.shape[1]
    for column in range(width + 1):
        table[0, column] = 0.0
    for stop in range(1, len(edges)):
        sums, squares = table[stop], table[stop - 1, width]
        for column in range(width):
            sums[column] = table[stop - 1, column]
        for position in range(edges[stop - 1], edges[stop]):
            row = features[order[position]]
            for column in range(width):
                sums[column] += row[column]
            squares += _squared_length(row)
        sums[width] = squares


@kernel(reorder=True)
def _squared_length(row: Floats32) -> float:
    total = 0.0
    for column in range(len(row)):
        total += row[column] * row[column]
    return total


@kernel(reorder=True, inline=True)
def _within(tables: Floats, view: int, exact: bool, edges: Ints, start: int, stop: int) -> float:
    first, last = np.uintp(start), np.uintp(stop)
    if exact:
        return tables[view, last, first]
    width, total = np.uintp(tables.shape[2] - 1), 0.0
    for column in range(width):
        total += (tables[view, last, column] - tables[view, first, column]) ** 2
    squares = tables[view, last, width] - tables[view, first, width]
    return ((edges[last] - edges[first]) * squares - total) / 2


@kernel
def _q(tables: Floats, exact: bool, edges: Ints, start: int, cut: int, stop: int) -> float:
    """The largest of the views; 0 if a side does not exist. One row has a mean within of 0."""
    if start < 0 or stop >= len(edges):
        return 0.0
    n, m, largest = edges[cut] - edges[start], edges[stop] - edges[cut], -np.inf
    for view in range(len(tables)):
        left = _within(tables, view, exact, edges, start, cut)
        right = _within(tables, view, exact, edges, cut, stop)
        between = _within(tables, view, exact, edges, start, stop) - left - right
        largest = max(largest, between - left * m / max(n - 1, 1) - right * n / max(m - 1, 1))
    return 2 * largest / (n + m)


@kernel
def merge_all(
    tables: Floats,
    exact: bool,
    alike: bool,
    edges: Ints,
    links: Ints,
    tree: Ints,
    work: Floats,
    log: Floats,
) -> None:
    """Remove the inner edges one by one, the leftmost of the best each time.

    The best leaves S largest or, if ``alike``, has the least Q itself.

    Row 0 of ``log`` gets each edge's first Q, row 1 the edge that each merge removes, rows 2
    and 3 the new Q of the edges to its left and right, and row 4 S before the merge.
    ``tree`` is a tournament over the edges, twice a power of two long.
    """
    last, leaves = len(edges) - 1, len(tree) // 2
    before, after = links[0], links[1]
    qs, gains, left_qs, right_qs = work[0], work[1], work[2], work[3]
    total = 0.0
    for edge in range(last + 1):
        before[edge], after[edge] = edge - 1, edge + 1
        qs[edge] = log[0, edge] = _q(tables, exact, edges, edge - 1, edge, edge + 1)
        gains[edge] = -np.inf
        total += qs[edge]
    for node in range(len(tree)):
        tree[node] = 0
    stale_from, stale_to = 0, last
    for step in range(last - 1):
        edge = stale_from
        while edge <= stale_to:
            left, right = before[edge], after[edge]
            if 0 < edge < last:
                left_qs[edge] = _q(tables, exact, edges, before[left], left, right)
                right_qs[edge] = _q(tables, exact, edges, left, right, after[right])
                gain = left_qs[edge] + right_qs[edge] - (qs[left] + qs[edge] + qs[right])
                gains[edge] = -qs[edge] if alike else gain
                _promote(tree, gains, leaves + edge, edge)
            edge = right
        gone = tree[1]
        left, right = before[gone], after[gone]
        log[1, step], log[4, step] = gone, total
        total += left_qs[gone] + right_qs[gone] - (qs[left] + qs[gone] + qs[right])
        qs[left], qs[right] = left_qs[gone], right_qs[gone]
        log[2, step], log[3, step] = qs[left], qs[right]
        after[left], before[right] = right, left
        _promote(tree, gains, leaves + gone, 0)
        stale_from, stale_to = max(before[left], 0), min(after[right], last)


@kernel
def _promote(tree: Ints, gains: Floats, node: int, edge: int) -> None:
    tree[node] = edge
    while node > 1:
        node //= 2
        left, right = tree[2 * node], tree[2 * node + 1]
        tree[node] = right if gains[right] > gains[left] else left

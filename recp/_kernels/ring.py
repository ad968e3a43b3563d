"""What ecp's e.agglo computes: Ward's merges of neighbours on a ring of clusters.

Ties decide merges in rounded data, so the sums are taken in the order that gives ecp's digits.
"""

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

Index = int | np.uintp


@kernel
def distance_sums(rows: Floats, others: Floats, edges: Ints, alpha: float, sums: Floats) -> None:
    """``sums[k]`` is the summed distance of ``rows`` to ``others[edges[k]:edges[k + 1]]``."""
    for k in range(len(sums)):
        total = 0.0
        for i in range(len(rows)):
            for j in range(edges[k], edges[k + 1]):
                squared = 0.0
                for column in range(rows.shape[1]):
                    squared += (rows[i, column] - others[j, column]) ** 2
                total += np.sqrt(squared) if alpha == 1 else np.sqrt(squared) ** alpha
        sums[k] = total


@kernel(inline=True)
def _ward(gaps: Floats, lengths: Floats, i: Index, j: Index, k: Index) -> float:
    """The gap from the union of clusters i and j to cluster k."""
    a, b, c = lengths[i], lengths[j], lengths[k]
    return ((a + c) * gaps[i, k] + (b + c) * gaps[j, k] - c * gaps[i, j]) / (a + b + c)


@kernel
def merge_ring(gaps: Floats, lengths: Floats, state: Ints, fit: Floats, pairs: Ints) -> None:
    """Merge down to one cluster. A union takes the slot of its left part.

    ``pairs`` gets the two slots of each merge, and ``fit`` twice the sum of neighbours' gaps.
    Of equally good merges the first wins, in the order in which their left parts were made.
    """
    count = len(gaps)
    before, after, by_age = state[0], state[1], state[2]
    fit[0] = 0.0
    for i in range(count):
        before[i], after[i], by_age[i] = (i + count - 1) % count, (i + 1) % count, i
        fit[0] = fit[0] + gaps[i, before[i]] + gaps[i, after[i]]
    for step in range(count - 1):
        alive, best, left = count - step, -np.inf, by_age[0]
        for place in range(alive):
            a = np.uintp(by_age[place])
            b, previous = np.uintp(after[a]), np.uintp(before[a])
            following = np.uintp(after[b])
            value = fit[step] - 2 * (gaps[a, b] + gaps[a, previous] + gaps[b, following])
            value = value + 2 * _ward(gaps, lengths, a, b, previous)
            value = value + 2 * _ward(gaps, lengths, a, b, following)
            if value > best:
                best, left = value, by_age[place]
        right, kept = after[left], 0
        fit[step + 1], pairs[step, 0], pairs[step, 1] = best, left, right
        for place in range(alive):
            k = np.uintp(by_age[place])
            if by_age[place] != left and by_age[place] != right:
                gaps[left, k] = gaps[k, left] = _ward(gaps, lengths, left, right, k)
                by_age[np.uintp(kept)] = k
                kept += 1
        by_age[kept], gaps[left, left] = left, 0.0
        lengths[left] += lengths[right]
        after[left], before[after[right]] = after[right], left

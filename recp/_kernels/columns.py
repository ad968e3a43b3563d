"""Ranks, scales and shapes of single columns, for short segments where NumPy's overhead rules."""

import math

import numpy as np

from recp._base.types import Floats, Floats32, Ints
from recp._kernels.jit import kernel
from recp._kernels.size_scan import WILD

#: The median absolute deviation of a standard normal variable.
NORMAL_MAD = 0.6745


@kernel
def rank_sorted(columns: Floats, orders: Ints, ranks: Floats) -> None:
    """Mid-ranks from 1 to n of each row of ``columns``, which ``orders`` sort."""
    n = columns.shape[1]
    for index in range(len(columns)):
        column, order, first = columns[index], orders[index], 0
        while first < n:
            stop = first + 1
            while stop < n and column[order[stop]] == column[order[first]]:
                stop += 1
            for place in range(first, stop):
                ranks[index, order[place]] = (first + stop + 1) / 2
            first = stop


@kernel
def score_ranks(ranks: Floats, known: Floats, scores: Floats) -> None:
    """Φ⁻¹(rank/(n + 1)) of mid-ranks. ``known`` is n + 2 zeros: room for each twice-rank's."""
    n = ranks.shape[1]
    for index in range(len(ranks)):
        for rank in ranks[index]:
            known[int(2 * min(rank, n + 1 - rank))] = 1.0
    score = known[n + 1] = 0.0
    for twice in range(n, 1, -1):  # From the middle outwards, each starting from the last.
        step = known[twice]
        while abs(step) > 1e-5:  # Halley's next step would be the cube of this.
            excess = math.erfc(-score / math.sqrt(2)) / 2 - twice / (2 * n + 2)
            newton = excess * math.sqrt(2 * math.pi) * math.exp(score * score / 2)
            step = newton / max(1 + score * newton / 2, 0.5)
            score -= step
        known[twice] = score
    for index in range(len(ranks)):
        for row in range(n):
            rank = ranks[index, row]
            low = known[int(2 * min(rank, n + 1 - rank))]
            scores[index, row] = low if 2 * rank <= n + 1 else -low


@kernel
def robust_scales(ordered: Floats, most_wild: int, centres: Floats, scales: Floats) -> None:
    """The median and a σ of each row of ``ordered``, which is sorted; σ is 0 for a constant.

    σ comes of the median of the deviations that are not 0, but is raised until at most
    ``most_wild`` of them lie beyond WILD σ.
    """
    n = ordered.shape[1]
    for index in range(len(ordered)):
        column = ordered[index]
        centre = (column[(n - 1) // 2] + column[n // 2]) / 2
        differing = 0
        for value in column:
            differing += value != centre
        low, high, scale = 0, n - 1, 0.0
        for rank in range(differing):  # From the largest deviation inwards.
            below, above = centre - column[low], column[high] - centre
            low, high = (low + 1, high) if below > above else (low, high - 1)
            if rank == most_wild:
                scale = max(below, above) / WILD
            if rank == differing // 2:
                scale = max(scale, max(below, above) / NORMAL_MAD)
                break
        centres[index], scales[index] = centre, scale


@kernel(reorder=True)
def lopsidedness(streams: Floats32, out: Floats) -> None:
    """How far sums of each stream's ordinary values are from normal.

    ``out`` gets a skewness for each tail, and the excess kurtosis.

    A quarter of the excess kurtosis that the skewness leaves unexplained counts as its square.
    """
    for index in range(len(streams)):
        first = second = third = fourth = 0.0
        for value in streams[index]:
            kept = value * (abs(value) <= WILD)
            square = kept * kept
            first, second = first + kept, second + square
            third, fourth = third + square * kept, fourth + square * square
        n = streams.shape[1]
        mean, second, third, fourth = first / n, second / n, third / n, fourth / n
        variance = second - mean**2
        out[0, index] = out[1, index] = out[2, index] = 0.0
        if variance > 1e-12:
            skew = (third - 3 * mean * second + 2 * mean**3) / variance**1.5
            central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
            excess = central / variance**2 - 3
            out[2, index] = excess
            heavy = max(excess - skew**2, 0.0) / 4
            for side, own in enumerate((skew, -skew)):
                out[side, index] = np.sqrt(own**2 + heavy) if own > 0 else own + np.sqrt(heavy)

"""Ranks and scales of single columns, for short segments where NumPy's overhead rules."""

import math

from recp._base.types import Floats, Ints
from recp._kernels.cusum_scan import OUTLIER
from recp._kernels.jit import kernel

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
def score_ranks(n: int, scores: Floats) -> None:
    """``scores[2·rank]`` is Φ⁻¹(rank/(n + 1)), for every mid-rank from 1 to n."""
    score = scores[n + 1] = 0.0
    for twice in range(n, 1, -1):  # From the middle outwards, each starting from the last.
        step = 1.0
        score += score - scores[twice + 2] if twice < n else 0.0
        while abs(step) > 1e-5:  # Halley's next step would be the cube of this.
            excess = math.erfc(-score / math.sqrt(2)) / 2 - twice / (2 * n + 2)
            newton = excess * math.sqrt(2 * math.pi) * math.exp(score * score / 2)
            step = newton / max(1 + score * newton / 2, 0.5)
            score -= step
        scores[twice], scores[2 * n + 2 - twice] = score, -score


@kernel
def robust_scales(ordered: Floats, most_outliers: int, centres: Floats, scales: Floats) -> None:
    """The median and a σ of each row of ``ordered``, which is sorted; σ is 0 for a constant.

    σ comes of the median of the deviations that are not 0, but is raised until at most
    ``most_outliers`` of them lie beyond OUTLIER σ.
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
            if rank == most_outliers:
                scale = max(below, above) / OUTLIER
            if rank == differing // 2:
                scale = max(scale, max(below, above) / NORMAL_MAD)
                break
        centres[index], scales[index] = centre, scale

"""Ranks and scales of single columns, for short segments where NumPy's overhead rules."""

import math

from recp._base.types import Floats, Floats32, Ints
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
def robust_scale(ordered: Floats, most_outliers: int) -> tuple[float, float]:
    """The median and a σ of a sorted column; σ is 0 for a constant.

    σ comes of the median of the deviations that are not 0, but is raised until at most
    ``most_outliers`` of them lie beyond OUTLIER σ.
    """
    centre, differing = quantile(ordered, 0.5), 0
    for value in ordered:
        differing += value != centre
    low, high, scale = 0, len(ordered) - 1, 0.0
    for rank in range(differing):  # From the largest deviation inwards.
        below, above = centre - ordered[low], ordered[high] - centre
        low, high = (low + 1, high) if below > above else (low, high - 1)
        if rank == most_outliers:
            scale = max(below, above) / OUTLIER
        if rank == differing // 2:
            return centre, max(scale, max(below, above) / NORMAL_MAD)
    return centre, scale


@kernel
def robust_scales(ordered: Floats, most_outliers: int, centres: Floats, scales: Floats) -> None:
    for index in range(len(ordered)):
        centres[index], scales[index] = robust_scale(ordered[index], most_outliers)


@kernel
def scale_robustly(
    columns: Floats, ordered: Floats, few: int, many: int, out: Floats32, reaches: Floats
) -> None:
    """Each row by its `robust_scale` with a ``few`` outliers.

    Its reach is OUTLIER times its σ with ``many``, in those units.
    """
    for index in range(len(columns)):
        centre, scale = robust_scale(ordered[index], few)
        scale, column, own = max(scale, 1e-200), columns[index], out[index]
        for row in range(len(column)):
            own[row] = min(max((column[row] - centre) / scale, -1e30), 1e30)
        reaches[index] = max(OUTLIER * robust_scale(ordered[index], many)[1] / scale, 1e-30)


@kernel
def quantile(ordered: Floats, share: float) -> float:
    """Of a sorted column, as `numpy.quantile` gives it."""
    place = share * (len(ordered) - 1)
    below = int(place)
    part = place - below
    low, high = ordered[below], ordered[below + (part > 0)]
    return float(low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part))


@kernel
def standardise(columns: Floats, ordered: Floats) -> None:
    """Each row less its median, over its interquartile range; or if it has none, over its RMS."""
    for index in range(len(columns)):
        column, own = columns[index], ordered[index]
        middle, spread = quantile(own, 0.5), quantile(own, 0.75) - quantile(own, 0.25)
        if not spread > 0:
            for value in own:
                spread += (value - middle) * (value - middle)
            spread = math.sqrt(spread / len(own)) if spread > 0 else 1.0
        for row in range(len(column)):
            column[row] = (column[row] - middle) / max(spread, 1e-200)

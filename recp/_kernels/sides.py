"""What tells the two sides of a cut apart; see `recp._scans.contrasts`."""

import math

from recp._base.types import Floats, Floats32
from recp._kernels.columns import quantile
from recp._kernels.jit import kernel

FREEDOM = 5  # Of Student's law for a column: efficient if normal, and robust to outliers.
#: z² that a column's level or scale must reach, beyond 2·log(columns), to count as moved.
MOVED = 9.0
PRIOR_ROWS = 4  # A short side's scale leans on the other's as on this many rows.


@kernel
def _level_and_scale(ordered: Floats, room: Floats) -> tuple[float, float]:
    """The median, and a σ from the deviations, of which the largest tenth are winsorised."""
    level, low, high = quantile(ordered, 0.5), 0, len(ordered) - 1
    deviations = room[: len(ordered)]
    for rank in range(high, -1, -1):
        below, above = level - ordered[low], ordered[high] - level
        deviations[rank] = max(below, above)
        low, high = (low + 1, high) if below > above else (low, high - 1)
    limit, total = quantile(deviations, 0.9), 0.0
    for each in deviations:
        total += min(each, limit)
    return level, 1.33 * total / len(ordered)


@kernel
def likelihood_ratios(
    columns: Floats, left: Floats, right: Floats, room: Floats, out: Floats
) -> bool:
    """Add to ``out`` each row's log-likelihood on the left side less that on the right.

    ``left`` and ``right`` hold the columns' sides, sorted. A column's level and scale count as
    equal on the two unless they clearly differ. Says whether any did.
    """
    (d, n), m, k = columns.shape, left.shape[1], right.shape[1]
    least, has_moved = MOVED + 2 * math.log(d), False
    for index in range(d):
        before, old = _level_and_scale(left[index], room)
        after, new = _level_and_scale(right[index], room)
        floor = 0.05 * max(old, new) + 1e-3 * abs(after - before) + 1e-200
        old, new = max(old, floor), max(new, floor)
        ratio = math.log(new / old)
        pooled = old * math.exp(ratio * k / n)
        old = math.exp(-ratio * k / n * m / (m + PRIOR_ROWS))  # Over the pooled one.
        new = math.exp(ratio * m / n * k / (k + PRIOR_ROWS))
        step, ratio = (after - before) / pooled, math.log(new / old)
        is_shifted = step * step > least * 1.5 * (old * old / m + new * new / k)
        if ratio * ratio <= least * 0.7 * (1 / m + 1 / k):
            old, new, ratio = 1.0, 1.0, 0.0
        if not is_shifted:
            before = after = after if m < k else before
        if is_shifted or ratio:
            has_moved, column = True, columns[index]
            for row in range(n):
                a = min(abs(column[row] - before) / (old * pooled), 1e9)
                b = min(abs(column[row] - after) / (new * pooled), 1e9)
                tails = (FREEDOM + b * b) / (FREEDOM + a * a)
                out[row] += (FREEDOM + 1) / 2 * math.log(tails) + ratio
    return has_moved


@kernel(reorder=True)
def contrast_features(
    mapped: Floats32, cut: int, room: Floats, profile: Floats, witness: Floats
) -> None:
    """Of centred features: Q at the cuts 1..n−1, and each row's witness. ``room`` is zeroed."""
    (n, width), running, gap, total = mapped.shape, room[0], room[1], 0.0
    for row in range(n):
        own, weight, square, length = mapped[row], 1 / cut if row < cut else 1 / (cut - n), 0.0, 0.0
        for j in range(width):
            running[j] += own[j]
            gap[j] += weight * own[j]
            square, length = square + own[j] * own[j], length + running[j] * running[j]
        witness[row], total = -weight * square, total + square
        if row < n - 1:
            profile[row] = length * n / ((row + 1) * (n - row - 1))
    for row in range(n):
        own, along = mapped[row], 0.0
        for j in range(width):
            along += own[j] * gap[j]
        witness[row] += along
        if row < n - 1:
            profile[row] -= total / n

"""Least squares row by row, and the partitions of least residual sum of squares (RSS).

A row holds the regressors, the intercept's 1 first, and then the response. A ``factor`` is the QR
factor of some rows in Gentleman's (1973) form, without square roots: weights on its diagonal, and
a unit triangle above. Its last weight is the RSS.
"""

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

#: Of a regressor's size: if those before it leave less, it is collinear with them so far.
ROUNDING = 1e-12


def design(y: Floats, *covariates: Floats) -> Floats:
    """Rows as the kernels take them."""
    return np.ascontiguousarray(np.column_stack([np.ones(len(y)), *covariates, y]))


def factors_so_far(rows: Floats) -> Floats:
    """Of the first 0, 1, 2, … rows; ``[:, -1, -1]`` are their RSS."""
    n, width = rows.shape
    factors = np.zeros((n + 1, width, width))
    _grow(np.ascontiguousarray(rows), factors, np.empty(width))
    return factors


@kernel(inline=True)
def _rotate(factor: Floats, row: Floats, first: int, weight: float, rest: Floats) -> None:
    """Take in a row that is 0 before column ``first``. ``rest`` is room for one."""
    last = len(row) - 1
    for j in range(len(row)):
        rest[j] = row[j]
    for i in range(np.uintp(first), np.uintp(last)):
        value, known = rest[i], factor[i, i]
        gain = weight * value * value
        if gain == 0 or (known == 0 and gain < (ROUNDING * (abs(row[i]) + abs(factor[0, i]))) ** 2):
            continue
        factor[i, i], share = known + gain, weight / (known + gain)
        for j in range(i + np.uintp(1), np.uintp(len(row))):
            old = rest[j]
            rest[j] -= value * factor[i, j]
            # The first form keeps a constant exact; the second loses no digits to a large gain.
            if gain <= known:
                factor[i, j] += share * value * rest[j]
            else:
                factor[i, j] = factor[i, j] * (known / (known + gain)) + share * value * old
        weight = share * known
    factor[last, last] += weight * rest[last] * rest[last]


@kernel(inline=True)
def _copy(source: Floats, first: int, target: Floats) -> None:
    """The rows from ``first`` on; those before become 0."""
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = source[i, j] if i >= first else 0.0


@kernel
def _grow(rows: Floats, factors: Floats, rest: Floats) -> None:
    """``factors[t]`` is that of the first t rows. They must start as zeros."""
    for t in range(len(rows)):
        _copy(factors[t], 0, factors[t + 1])
        _rotate(factors[t + 1], rows[t], 0, 1.0, rest)


@kernel
def partition_steps(
    rows: Floats,
    start: int,
    stop: int,
    min_size: int,
    factors: Floats,
    rest: Floats,
    least: Floats,
    last: Ints,
) -> None:
    """Bai and Perron's (2003) dynamic programme, for the ends in ``start`` < end ≤ ``stop``.

    ``least[m, end]`` is the least RSS of the rows before ``end`` with m breaks, the last of them at
    ``last[m, end]``; it must start at ∞. ``factors[t]`` is that of the rows from t on, so far.
    """
    n, response = len(rows), rows.shape[1] - 1
    for end in range(start + 1, stop + 1):
        row = rows[end - 1]
        _rotate(factors[0], row, 0, 1.0, rest)
        for cut in range(min_size, min(end, n - min_size + 1)):
            _rotate(factors[np.uintp(cut)], row, 0, 1.0, rest)
        if end < min_size or n - min_size < end < n:
            continue
        least[0, end] = factors[0, response, response]
        sums = factors[:, response, response]
        for m in range(1, len(least)):
            before, lowest, winner = least[m - 1], np.inf, 0
            for cut in range(m * min_size, end - min_size + 1):
                total = before[np.uintp(cut)] + sums[np.uintp(cut)]
                if total < lowest:
                    lowest, winner = total, cut
            least[m, end], last[m, end] = lowest, winner


@kernel
def branch_and_bound(
    rows: Floats,
    breaking: int,
    min_size: int,
    tails: Floats,
    bounds: Floats,
    steps: int,
    factors: Floats,
    work: Floats,
    places: Ints,
    best: Ints,
    lowest: float,
) -> bool:
    """Put in ``best`` the breaks of least RSS, if below ``lowest``. False if ``steps`` ran out.

    Only the first ``breaking`` coefficients break. ``tails[t]`` is the factor of the last t rows,
    and ``bounds[m, t]`` their least RSS with m breaks in every coefficient. ``places`` is room for
    the breaks, the zeroed ``factors`` for one more, and ``work`` for two rows.
    """
    n, count, response = len(rows), len(best), rows.shape[1] - 1
    whole, rest, merged = factors[count], work[0], work[1]
    depth = places[0] = 0
    for _ in range(steps):
        factor, later = factors[depth], count - depth - 1
        if places[depth] == n - (later + 1) * min_size or factor[response, response] >= lowest:
            if depth == 0:
                return True
            depth -= 1
            continue
        _rotate(factor, rows[places[depth]], 0, 1.0, rest)
        end = places[depth] = places[depth] + 1
        if end - (places[depth - 1] if depth else 0) < min_size:
            continue
        if factor[response, response] + bounds[later, n - end] >= lowest:
            continue
        # A new segment forgets the breaking regressors, and keeps what is known of the others.
        _copy(factor, breaking, factors[depth + 1])
        if later:
            depth += 1
            places[depth] = end
            continue
        tail = tails[n - end]
        for i in range(breaking, response):
            for j in range(response + 1):
                merged[j] = 1.0 if j == i else tail[i, j]
            _rotate(whole, merged, i, tail[i, i], rest)
        total = whole[response, response] + tail[response, response]
        if total < lowest:
            lowest = total
            for k in range(count):
                best[k] = places[k]
    return False

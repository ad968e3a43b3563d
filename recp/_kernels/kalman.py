"""Kalman's filter and smoother for the structural model of docs/method.md.

The state holds the regressors' coefficients, the last values of the autoregression in a ring, and
the level, slope and curvature, in that order. The filter runs one set of parameters in each lane.
"""

import math

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.doubles import first, get, put, repeat
from recp._kernels.jit import kernel

#: The parameters of one series. Variances: of the white noise; of the disturbances of the level,
#: the slope, the curvature and the coefficients; of the autoregression's shocks; and of counting.
WHITE, WALK, SLOPE, CURVATURE, EVOLUTION, SHOCK, COUNTING = range(7)
#: Of the volatility; Student's 1/ν; and the partial autocorrelations from lag 1 on.
REACTION, PERSISTENCE, TAILS, PARTIAL = range(7, 11)
MOST_LAGS = 12
PARAMETERS = PARTIAL + MOST_LAGS
#: Rows of ``timing``: the time since the last row, or −1 where a group starts; and the rows that
#: the autoregression moves on by.
ELAPSED, STRIDE = range(2)
#: Rows of ``series``: the value or NaN; 1 if it may update the state or else 0; the factor in the
#: variances of its noise and of the level's disturbance; and one more in that of counting.
VALUE, TRUSTED, SPREAD, SCARCITY = range(4)
#: In place of that 1: the value is a standardised innovation, which the filter colours in place.
UNCOLOURED = 2.0
#: Rows of ``priors``, which has a column for each coefficient and then the level and the slope:
#: the variance at the start, and that of each row's disturbance at EVOLUTION = 1.
INITIAL, DRIFTING = range(2)
#: Cells of ``shape``: the autoregression's values in the state; how many of the last are summed in
#: the observation; and how many of level, slope and curvature there are.
RING, WINDOW, ORDER = range(3)


@kernel
def _next_value(
    state: Floats, m: int, target: int, start: int, count: int, weights: Floats, offset: int
) -> None:
    """Replace one element of the state by a weighted sum of ``count`` from ``start`` on.

    ``state`` holds the lower triangle of the covariance, then a row of means and a spare one.
    """
    variance = repeat(0.0)
    for place in range(m + 1):  # The target comes first, as it needs the others' old cells.
        j, total = place - 1 + (place > target) if place else target, repeat(0.0)
        at = max(start, j) * m + min(start, j)
        for k in range(count):  # Along its row of the triangle, and then down its column.
            total = total + get(weights, offset + k) * get(state, at)
            at += 1 if start + k < j else m
        if start <= j < start + count:
            variance = variance + get(weights, offset + j - start) * total
        if place:
            put(state, max(target, j) * m + min(target, j), total)
    put(state, target * m + target, variance)


@kernel
def _next_trend(state: Floats, m: int, level: int, elapsed: float) -> None:
    """Move the level on by its slope, and both by the curvature if the state has one."""
    half, own = elapsed * elapsed / 2, level * (m + 1)
    is_curved = m - level > 2
    for j in range(level + 1):  # Their covariances with the other elements, and then their means.
        at, apart = (level * m + j, m) if j < level else (m * m + level, 1)
        slope = get(state, at + apart)
        moved = get(state, at) + slope * elapsed
        if is_curved:
            curvature = get(state, at + 2 * apart)
            moved = moved + curvature * half
            put(state, at + apart, slope + curvature * elapsed)
        put(state, at, moved)
    # Covariances, by the initials of the level, the slope and the curvature.
    ls, ss = get(state, own + m), get(state, own + m + 1)
    ll, next_ls = get(state, own) + ls * elapsed, ls + ss * elapsed
    if is_curved:
        lc, sc, cc = get(state, own + 2 * m), get(state, own + 2 * m + 1), get(state, m * m - 1)
        next_lc, next_sc = lc + sc * elapsed + cc * half, sc + cc * elapsed
        next_ls = next_ls + sc * half
        ll = ll + (lc + next_lc) * half
        put(state, own + m, next_ls + next_lc * elapsed)
        put(state, own + m + 1, ss + (sc + next_sc) * elapsed)
        put(state, own + 2 * m, next_lc)
        put(state, own + 2 * m + 1, next_sc)
    else:
        put(state, own + m, next_ls)
    put(state, own, ll + next_ls * elapsed)


@kernel
def autoregression(parameters: Floats, lags: int, weights: Floats) -> None:
    """Durbin and Levinson's recursion. ``weights`` gets the coefficients twice over, and from
    2·MOST_LAGS on the autocovariances.
    """
    at, error = 2 * MOST_LAGS, get(parameters, SHOCK)
    for k in range(lags):
        error = error / (1.0 - get(parameters, PARTIAL + k) * get(parameters, PARTIAL + k))
    put(weights, at, error)
    for k in range(lags):
        partial = get(parameters, PARTIAL + k)
        covariance = partial * error
        for j in range(k):
            covariance = covariance + get(weights, j) * get(weights, at + k - j)
            put(weights, lags + j, get(weights, j) - partial * get(weights, k - 1 - j))
        put(weights, at + k + 1, covariance)
        put(weights, lags + k, partial)
        for j in range(k + 1):
            put(weights, j, get(weights, lags + j))
        error = error * (1.0 - partial * partial)


#: Rows of ``weights``: see `autoregression`; the last three are for the trend.
WEIGHT_ROWS = 3 * MOST_LAGS + 4


@kernel
def run_filter(
    series: Floats,
    timing: Floats,
    regressors: Floats,
    priors: Floats,
    jumps: Floats,
    present: Floats,
    parameters: Floats,
    shape: Ints,
    state: Floats,
    weights: Floats,
    errors: Floats,
    gains: Floats,
) -> None:
    """``errors`` gets each row's prediction error and its squared scale, in turn.

    Each row of ``jumps`` has a row number, a column
    of ``priors`` and the variance that is added there; the last has a row beyond the series. Its
    row of ``present`` has 1 for each lane that has it, and 0 for the others. If ``gains`` has rows,
    it gets the first lane's Kalman gains, and then the squared volatility.
    """
    (n, count), lags, order = regressors.shape, shape[RING], shape[ORDER]
    level = count + lags
    m = level + order
    means, spare = m * m, (m + 1) * m
    autoregression(parameters, lags, weights)
    tails, persistence = get(parameters, TAILS), get(parameters, PERSISTENCE)
    clustering, head, jump = repeat(1.0), 0, 0
    for t in range(n):
        elapsed, volatility = timing[ELAPSED, t], clustering * series[SPREAD, t]
        if elapsed < 0:
            for i in range(spare):
                put(state, i, 0.0)
            for i in range(count):
                put(state, i * m + i, priors[INITIAL, i])
            for i in range(lags):
                for j in range(i + 1):
                    covariance = get(weights, 2 * MOST_LAGS + i - j) * series[SPREAD, t]
                    put(state, (count + i) * m + count + j, covariance)
            known, head = t, 0
            while known < n - 1 and series[TRUSTED, known] == 0:
                known += 1
            if series[TRUSTED, known] == 1 and priors[INITIAL, count] > 0:
                put(state, means + level, series[VALUE, known])
            put(state, level * m + level, priors[INITIAL, count])
            for i in range(1, order):  # As if the trend had run for as long before.
                past = get(parameters, WALK + i) * float(n)
                own = priors[INITIAL, count + 1] / (1.0 if i == 1 else float(n * n))
                put(state, (level + i) * (m + 1), past + own)
        else:
            if order > 1:
                _next_trend(state, m, level, elapsed)
            for i in range(order):
                added = get(parameters, WALK + i) * elapsed
                at = (level + i) * (m + 1)
                put(state, at, get(state, at) + (added * volatility if i == 0 else added))
            for _ in range(int(timing[STRIDE, t]) * (lags > 0)):
                oldest = (head or lags) - 1
                _next_value(state, m, count + oldest, count, lags, weights, lags - head)
                head, at = oldest, (count + oldest) * (m + 1)
                put(state, at, get(state, at) + get(parameters, SHOCK) * volatility)
            for i in range(count):
                added = get(parameters, EVOLUTION) * (priors[DRIFTING, i] * elapsed)
                put(state, i * (m + 1), get(state, i * (m + 1)) + added)
        while jumps[jump, 0] == t:
            i = int(jumps[jump, 1])
            at = (i + lags * (i >= count)) * (m + 1)
            put(state, at, get(state, at) + get(present, jump) * jumps[jump, 2])
            jump += 1

        row = regressors[t]
        for j in range(m + 1):  # The covariances with the observation, and then its prediction.
            total = get(state, max(level, j) * m + min(level, j))
            for k in range(head, head + shape[WINDOW]):
                noise = count + k - lags * (k >= lags)
                total = total + get(state, max(noise, j) * m + min(noise, j))
            if j < count:  # Each cell of the triangle serves its row and its column.
                for i in range(j):
                    cell = get(state, j * m + i)
                    total = total + cell * row[i]
                    put(state, spare + i, get(state, spare + i) + cell * row[j])
                total = total + get(state, j * m + j) * row[j]
            else:
                for i in range(count):
                    total = total + get(state, j * m + i) * row[i]
            put(state, spare + j, total)
        white = get(parameters, WHITE) + get(parameters, COUNTING) * series[SCARCITY, t]
        variance = white * volatility + get(state, spare + level)
        for k in range(head, head + shape[WINDOW]):
            variance = variance + get(state, spare + count + k - lags * (k >= lags))
        for i in range(count):
            variance = variance + get(state, spare + i) * row[i]
        if series[TRUSTED, t] == UNCOLOURED:
            drawn = get(state, spare + m) + series[VALUE, t] * math.sqrt(first(variance))
            series[VALUE, t], series[TRUSTED, t] = first(drawn), 1.0
        error, precision = series[VALUE, t] - get(state, spare + m), series[TRUSTED, t] / variance
        put(errors, 2 * t, error)
        put(errors, 2 * t + 1, variance)
        if len(gains):
            for j in range(m):
                gains[t, j] = first(get(state, spare + j) * precision)
            gains[t, m] = first(volatility)
        if series[TRUSTED, t]:
            for i in range(m):
                gain = get(state, spare + i) * precision
                put(state, means + i, get(state, means + i) + gain * error)
                for j in range(i + 1):
                    put(state, i * m + j, get(state, i * m + j) - gain * get(state, spare + j))
        if first(get(parameters, REACTION)) > 0 and series[VALUE, t] == series[VALUE, t]:
            surprise = (1.0 + tails) * error * error / (variance + tails * error * error) - 1.0
            growth = persistence + get(parameters, REACTION) * surprise
            clustering = 1.0 - persistence + clustering * growth


@kernel(reorder=True)
def _uncombine(
    information: Floats, target: int, start: int, count: int, weights: Floats, offset: int
) -> None:
    """The transpose of `_next_value`, on a symmetric matrix with the scores as its last row."""
    m = information.shape[1]
    for k in range(count + 1):  # The target comes last, as the others are made from it.
        i = start + k if k < count else target
        if k == count or i != target:
            weight, kept = weights[offset + i - start, 0], 1.0 * (k < count)
            for j in range(m):
                information[i, j] = kept * information[i, j] + weight * information[target, j]
    for j in range(m + 1):
        own, information[j, target] = information[j, target], 0.0
        for k in range(count):
            information[j, start + k] += weights[offset + k, 0] * own


@kernel(reorder=True)
def run_smoother(
    trusted: Floats,
    timing: Floats,
    regressors: Floats,
    shape: Ints,
    weights: Floats,
    errors: Floats,
    gains: Floats,
    information: Floats,
    watched: Ints,
    curvatures: Floats,
) -> None:
    """The score and the information of a jump in the state at each row (de Jong and Penzer 1998).

    It follows `run_filter`, whose ``gains`` become the scores. ``curvatures`` gets the information
    on each of the ``watched`` elements of the state. ``information`` is room for m + 3 rows of m.
    """
    (n, count), lags = regressors.shape, shape[RING]
    m, level, trend = information.shape[1], count + lags, WEIGHT_ROWS - 3
    scores, loads, moved = information[m], information[m + 1], information[m + 2]
    head, weights[trend, 0] = 0, 1.0
    for t in range(n - 1, -1, -1):
        if t == n - 1 or timing[ELAPSED, t + 1] < 0:
            for i in range(m + 1):
                for j in range(m):
                    information[i, j] = 0.0
            row, turns = t, 0
            while timing[ELAPSED, row] >= 0:
                row, turns = row - 1, turns + int(timing[STRIDE, row])
            head = -turns % max(lags, 1)
        if trusted[t]:
            for i in range(m):
                loads[i] = regressors[t, i] if i < count else 1.0 * (i == level)
            for k in range(head, head + shape[WINDOW]):
                loads[count + k - lags * (k >= lags)] = 1.0
            weight = 1 / errors[2 * t + 1, 0]
            residual = errors[2 * t, 0] * weight
            for i in range(m):
                total = 0.0
                for j in range(m):
                    total += information[i, j] * gains[t, j]
                moved[i] = total
                weight += total * gains[t, i]
                residual -= scores[i] * gains[t, i]
            for i in range(m):
                load, own = loads[i], weight * loads[i] - moved[i]
                scores[i] += load * residual
                for j in range(m):
                    information[i, j] += own * loads[j] - load * moved[j]
        for i in range(m):
            gains[t, i] = scores[i]
        for k in range(len(watched)):
            curvatures[k, t] = information[watched[k], watched[k]]
        elapsed = timing[ELAPSED, t]
        if elapsed >= 0:
            for _ in range(int(timing[STRIDE, t]) * (lags > 0)):
                later, head = head, (head + 1) % lags
                _uncombine(information, count + later, count, lags, weights, lags - head)
            weights[trend + 1, 0], weights[trend + 2, 0] = elapsed, elapsed * elapsed / 2
            for i in range(m - 2, level - 1, -1):
                _uncombine(information, i, i, m - i, weights, trend)


NO_GAINS = np.empty((0, 0))

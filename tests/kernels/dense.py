"""The structural model as one dense covariance matrix, written from docs/method.md."""

import numpy as np
from scipy.linalg import block_diag, solve_discrete_lyapunov

from recp._kernels import kalman
from recp._model.model import AVERAGED, COEFFICIENT, KINK, LAGS, SMOOTH, STEP


def coefficients(partials):
    found = np.empty(0)
    for partial in partials:
        found = np.r_[found - partial * found[::-1], partial]
    return found


def autocovariances(shock, partials, lags):
    companion = np.eye(len(partials), k=-1)
    companion[0] = coefficients(partials)
    state = solve_discrete_lyapunov(companion, np.diag(np.eye(len(partials))[0] * shock))
    return np.array([(np.linalg.matrix_power(companion, k) @ state)[0, 0] for k in range(lags)])


def shape(sample, row, kind):
    """What a shift of size 1 adds. It ends with its group."""
    rows = np.arange(sample.n)
    on = (rows >= row) & (rows < sample.edges[sample.edges > row][0])
    if kind == KINK:
        return on * (sample.times - sample.times[row])
    return on * (1.0 if kind == STEP else sample.covariates[:, kind - COEFFICIENT])


def covariances(model):
    """Of the first stream's trend with its shifts, of its regression, and of its noise."""
    sample, own, priors = model.sample, model.parameters[0], model.priors[0]
    count, blocks = model.regressors.values.shape[1], []
    for start, stop in zip(sample.edges, sample.edges[1:], strict=False):
        times, Z = sample.times[start:stop], model.regressors.values[start:stop]
        since, spreads = times[:, None] - times, sample.series[0, kalman.SPREAD, start:stop]
        scarcities = sample.series[0, kalman.SCARCITY, start:stop]
        after, elapsed = np.tri(len(times)), np.diff(times, prepend=times[0])
        trend = priors[kalman.INITIAL, count] * np.ones_like(since)
        for power, loads in enumerate([after, after * since, after * since**2 / 2]):
            variances = own[kalman.WALK + power] * elapsed * (spreads if power == 0 else 1)
            variances[0] = own[kalman.WALK + power] * sample.n * (power > 0)
            variances[0] += (
                priors[kalman.INITIAL, count + 1]
                * [0, 1, model.parts[0, SMOOTH] / sample.n**2][power]
            )
            trend += loads * variances @ loads.T
        season = Z * priors[kalman.INITIAL, :count] @ Z.T
        drift = Z * (own[kalman.EVOLUTION] * priors[kalman.DRIFTING, :count]) @ Z.T
        season += drift * (np.minimum.outer(times, times) - times[0])
        noise = np.diag(spreads * (own[kalman.WHITE] + own[kalman.COUNTING] * scarcities))
        if lags := model.parts[0, LAGS]:
            window = max(model.parts[0, AVERAGED], 1)
            strides = np.r_[max(lags, window), np.maximum(elapsed[1:].round(), 1)].astype(int)
            places, grid = np.cumsum(strides) - 1, np.arange(strides.sum())
            partials = own[kalman.PARTIAL : kalman.PARTIAL + lags]
            known = autocovariances(own[kalman.SHOCK], partials, len(grid))
            # The columns of Cholesky's factor are the responses to each row's shock.
            loads = np.linalg.cholesky(known[np.abs(grid[:, None] - grid)])
            sums = sum(loads[places - lag] for lag in range(window))
            noise += sums * np.repeat(spreads, strides) @ sums.T
        blocks.append((trend, season, noise))
    trend, season, noise = (block_diag(*each) for each in zip(*blocks, strict=True))
    for shift in model.shifts:
        (row, kind), variances = shift.place, shift.variances
        added = shape(sample, row, kind)
        (trend if kind < COEFFICIENT else season)[:] += variances[0] * np.outer(added, added)
    return trend, season, noise


def prior_mean(sample):
    """Each group's level starts around its first trusted value."""
    trusted = np.flatnonzero(sample.series[0, kalman.TRUSTED])
    firsts = trusted[np.searchsorted(trusted, sample.edges[:-1])]
    return np.repeat(sample.values[0, firsts], np.diff(sample.edges))


def predictions(model):
    """Each row's error and variance, given the trusted rows before it."""
    sample, total = model.sample, sum(covariances(model))
    centred, trusted = sample.values[0] - prior_mean(sample), sample.series[0, kalman.TRUSTED] > 0
    found = []
    for t in range(sample.n):
        past = np.flatnonzero(trusted[:t])
        weights = np.linalg.solve(total[np.ix_(past, past)], total[past, t])
        found.append((centred[t] - weights @ centred[past], total[t, t] - weights @ total[past, t]))
    return np.transpose(found)

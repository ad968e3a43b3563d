"""Ordinary least squares between given changes, with Newey and West's (1987) standard errors."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.fit import Coefficients
from recp._base.types import Floats, Ints
from recp._input.series import Series
from recp._kernels.least_squares import ROUNDING
from recp._ranks.scaling import columns_to_unit_range

#: Of the largest singular value of a centred design: less is collinearity.
_SINGULAR = 1e-10


class Regression(NamedTuple):
    """Of one response. What a segment cannot tell is NaN."""

    #: Segments × terms, the intercept first. A fixed coefficient is the same in each segment.
    estimates: Floats
    errors: Floats
    #: For each row; NaN where the response is.
    residuals: Floats
    #: Like ``estimates``, but never NaN: one solution among the equally good.
    solution: Floats
    #: Each row's share in the error of each term; with fixed covariates, in each segment's.
    influences: Floats


def regression(y: Floats, covariates: Floats, fixed: np.ndarray, bounds: Ints) -> Regression:
    """Each segment alone; or all at once, if ``fixed`` marks any covariate as not breaking."""
    if fixed.any():
        return _joint(y, covariates, fixed, bounds)
    parts = [
        _joint(y[start:stop], covariates[start:stop], fixed, np.array([0, stop - start]))
        for start, stop in pairwise(bounds.tolist())
    ]
    return Regression(*map(np.concatenate, zip(*parts, strict=True)))


def covariates_of(series: Series) -> Floats:
    return np.empty((len(series.values), 0)) if series.covariates is None else series.covariates


def coefficients(series: Series, fixed: np.ndarray, bounds: Ints) -> Coefficients:
    """Of each column, on the rows in which it has a value."""
    fits = [regression(y, covariates_of(series), fixed, bounds) for y in series.observed.T]
    return Coefficients(*(np.stack(each, axis=1) for each in list(zip(*fits, strict=True))[:2]))


def correlations(series: Series, fixed: np.ndarray, bounds: Ints) -> Floats:
    """Between the errors of all the `coefficients`, in their order."""
    fits = [regression(y, covariates_of(series), fixed, bounds) for y in series.observed.T]
    blocks, terms = [], 1 + len(fixed)
    for start, stop in pairwise(bounds[[0, -1]] if fixed.any() else bounds):
        own = [fit.influences[start:stop].reshape(stop - start, -1, terms) for fit in fits]
        scores = np.stack(own, axis=2).reshape(stop - start, -1)
        lagged = sum(w * scores[lag:].T @ scores[:-lag] for lag, w in _bartlett(len(scores)))
        covariance = scores.T @ scores + lagged + np.transpose(lagged)
        errors = np.sqrt(covariance.diagonal().clip(1e-300))
        blocks.append(covariance / errors / errors[:, None])
    found: Floats = np.einsum("ab,aij->aibj", np.eye(len(blocks)), blocks)
    found = found.reshape(len(blocks) * len(blocks[0]), -1)
    np.fill_diagonal(found, 1)
    return found


def _bartlett(n: int) -> list[tuple[int, float]]:
    """Each of ⌊4(n/100)^(2/9)⌋ lags, with its weight."""
    lags = int(4 * (n / 100) ** (2 / 9))
    return [(lag, 1 - lag / (lags + 1)) for lag in range(1, lags + 1)]


def long_run_variance(scores: Floats) -> Floats:
    """Of the sum of each column."""
    variance: Floats = np.square(scores).sum(axis=0)
    for lag, weight in _bartlett(len(scores)):
        variance += 2 * weight * (scores[lag:] * scores[:-lag]).sum(axis=0)
    return variance.clip(0)


def _joint(y: Floats, covariates: Floats, fixed: np.ndarray, bounds: Ints) -> Regression:
    known, shape = ~np.isnan(y), (len(bounds) - 1, 1 + len(fixed))
    residuals = np.full(len(y), np.nan)
    influences = np.zeros((len(y), shape[0] * shape[1]))
    if not known.any():
        unknown = np.full(shape, np.nan)
        return Regression(unknown, unknown, residuals, np.zeros(shape), influences)
    cells, exponents = columns_to_unit_range(np.c_[covariates, y][known])
    counts = np.diff(np.r_[0, known.cumsum()][bounds])
    segments = np.repeat(np.arange(len(counts)), counts)
    # Centring within the segments takes out the intercepts, and saves digits.
    parts = np.split(cells, counts.cumsum()[:-1])
    means = np.array([part.sum(axis=0) / max(len(part), 1) for part in parts])
    centred = cells - means[segments]

    # The column of the design that holds each segment's slope on each covariate.
    places = np.arange(len(fixed)) + np.outer(np.arange(len(counts)), ~fixed) * len(fixed)
    used, places = np.unique(places.ravel(), return_inverse=True)
    places = places.reshape(len(counts), len(fixed))
    design, sizes = np.zeros((2, len(cells), len(used)))
    np.put_along_axis(design, places[segments], centred[:, :-1], axis=1)
    np.put_along_axis(sizes, places[segments], cells[:, :-1], axis=1)
    norms, sizes = np.linalg.norm(design, axis=0), np.linalg.norm(sizes, axis=0)
    varies = norms > ROUNDING * sizes
    norms = np.where(varies, norms, np.where(sizes, sizes, 1))
    left, singular, right = np.linalg.svd(design * varies / norms, full_matrices=False)
    kept = singular > _SINGULAR * singular.max(initial=0)
    left, singular, right = left[:, kept], singular[kept], right[kept]

    # Each term as a combination of the slopes; an intercept also has its segment's mean.
    contrasts = np.zeros((*shape, len(used)))
    for segment, own in enumerate(places):
        contrasts[segment, 0, own] = -means[segment, :-1]
        contrasts[segment, 1 + np.arange(len(own)), own] = 1
    contrasts = contrasts.reshape(shape[0] * shape[1], len(used)) / norms
    weights = left @ (contrasts @ right.T / singular).T
    solution = (centred[:, -1] @ weights).reshape(shape)
    solution[:, 0] += means[:, -1]
    weights[np.arange(len(cells)), segments * shape[1]] += 1 / counts[segments]
    rest = centred[:, -1] - left @ (centred[:, -1] @ left)
    influences[known] = scores = weights * rest[:, None]
    errors = np.sqrt(long_run_variance(scores)).reshape(shape)

    for each in solution, errors:  # To the last digit.
        each[:, 1:][:, fixed] = each[0, 1:][fixed]

    unseen = np.linalg.norm(contrasts - contrasts @ right.T @ right, axis=1)
    is_told = (unseen <= 1e-6 * np.linalg.norm(contrasts, axis=1)).reshape(shape)
    is_told[counts == 0, 0] = False
    has_spare_rows = len(cells) > np.count_nonzero(counts) + len(singular)
    units = exponents[-1] - np.r_[0, exponents[:-1]]
    solution, errors = np.ldexp(solution, units), np.ldexp(errors, units)
    residuals[known] = np.ldexp(rest, exponents[-1])
    return Regression(
        np.where(is_told, solution, np.nan),
        np.where(is_told & has_spare_rows, errors, np.nan),
        residuals,
        solution,
        influences,
    )

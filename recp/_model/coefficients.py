"""Each segment's regression, by generalised least squares under the background's noise.

The response and the design are filtered alike. The filtered rows are weighted as Student's law has
them, and the standard errors are MacKinnon and White's (1985) HC3.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from recp._base.types import Floats, Ints

_MOST_ROUNDS, _SETTLED = 50, 1e-4  # Of reweighting, and the move of a weight that ends it.
_PRIOR_ROWS = 4  # At the usual scale, so that a brief segment's scale cannot collapse.
_SINGULAR = 1e-10  # The least eigenvalue of a correlation matrix that is more than rounding.
_FREEDOMS = (1.5, 2, 3, 4, 6, 10, 20, 100)


def segment_regressions(
    response: Floats,
    covariates: Floats,
    is_fixed: np.ndarray,
    bounds: Ints,
    filtered: Callable[[Floats], Floats],
    innovations: Floats,
) -> Floats:
    """Estimates and errors, each as segments × terms, the intercept first.

    ``covariates`` is rows × covariates in the caller's units. The column's ``innovations`` are NaN
    in the rows that do not count.
    """
    units = np.abs(covariates).max(axis=0)  # Squares must not overflow.
    means, spreads = (covariates / units).mean(axis=0), (covariates / units).std(axis=0)
    terms = np.c_[np.ones(len(response)), (covariates / units - means) / spreads]
    to_callers = np.diag(np.r_[1, 1 / spreads / units])
    to_callers[0, 1:] = -means / spreads
    present, spans, shared = (
        ~np.isnan(innovations),
        list(pairwise(bounds.tolist())),
        np.r_[False, is_fixed],
    )
    known = np.tile(shared, (len(spans), 1))
    known[:, ~shared] = [_estimable(terms[a:b, ~shared][present[a:b]]) for a, b in spans]
    rest = terms[:, shared].copy()  # What the segments' own terms leave of the fixed ones.
    for (a, b), has in zip(spans, known & ~shared, strict=True):
        at = a + np.flatnonzero(present[a:b])
        basis = np.linalg.qr(terms[at][:, has])[0]
        rest[at] -= basis @ (basis.T @ rest[at])
    known[:, shared] = np.square(rest[present]).sum(axis=0) > _SINGULAR * present.sum()
    # Each term of each segment has a place among the regressors; a fixed one has the same in all.
    places = np.arange(known.size).reshape(known.shape)
    places[:, shared] = places[0, shared]
    used = np.unique(places[known])
    design = np.zeros((len(used), len(response)))
    for (a, b), own, has in zip(spans, places, known, strict=True):
        design[np.searchsorted(used, own[has]), a:b] = terms[a:b, has].T
    found = np.full((2, *known.shape), np.nan)
    if not len(used):
        return found
    scale, tails = _student(innovations[present])
    segments = np.repeat(np.arange(len(spans)), np.diff(bounds))[present]
    rows = filtered(np.vstack([design, response]))[:, present] / scale
    weights = 1 / (1 + tails * np.square(innovations[present] / scale))
    sizes, covariance = np.zeros(known.size), np.zeros((known.size, known.size))
    sizes[used], covariance[np.ix_(used, used)] = student_regression(
        rows[:-1].T, rows[-1], segments, tails, weights
    )
    for i, own in enumerate(places):
        variances = np.diag(to_callers @ covariance[np.ix_(own, own)] @ to_callers.T).clip(0)
        found[:, i] = np.where(known[i], [to_callers @ sizes[own], np.sqrt(variances)], np.nan)
    return found


def _student(rows: Floats) -> tuple[float, float]:
    """The likeliest scale, and 1 over the degrees of freedom."""
    squares, fits = np.square(rows) + 1e-60, []
    for freedom in _FREEDOMS:
        variance = float(np.median(squares))
        for _ in range(8):
            variance = float(np.mean(squares * (freedom + 1) / (freedom + squares / variance)))
        density = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)
        density -= math.log(freedom * variance) / 2
        density -= (freedom + 1) / 2 * float(np.log1p(squares / variance / freedom).mean())
        fits.append((density, math.sqrt(variance), 1 / freedom))
    return max(fits)[1:]


def has_heavy_tails(rows: Floats) -> bool:
    """Student's law with six degrees of freedom has twice the normal's kurtosis."""
    return _student(rows)[1] > 1 / 6


def _estimable(terms: Floats) -> np.ndarray:
    """Those that the earlier ones leave room for; only the intercept if rows are too few."""
    n, p = terms.shape
    if n < p + 2:
        return np.arange(p) < min(n, 1)
    left = np.square(np.diag(np.linalg.qr(terms, mode="r")))
    known: np.ndarray = left > _SINGULAR * np.square(terms).sum(axis=0).clip(1e-300)
    return known


def student_regression(
    design: Floats, response: Floats, segments: Ints, tails: float, weights: Floats
) -> tuple[Floats, Floats]:
    """Coefficients and their covariance, with a scale for each segment; ``tails`` is 1/ν."""
    counts = np.bincount(segments)
    scales = np.ones(len(response))
    for _ in range(_MOST_ROUNDS):
        weighted = design * (weights / np.square(scales))[:, None]
        inverse = np.linalg.pinv(weighted.T @ design, hermitian=True)
        sizes = inverse @ (weighted.T @ response)
        residuals, earlier = response - design @ sizes, weights / np.square(scales)
        squares = np.bincount(segments, weights * np.square(residuals))
        scales = np.sqrt((squares + _PRIOR_ROWS) / (counts + _PRIOR_ROWS))[segments]
        weights = (1 + tails) / (1 + tails * np.square(residuals / scales))
        if np.abs(weights / np.square(scales) / earlier - 1).max() < _SETTLED:
            break
    # An M-estimate's sandwich (Huber 1981), with the mean slope of ψ in its bread.
    scaled, standardised = design / scales[:, None], residuals / scales
    slope = np.mean(weights * (1 - 2 * tails * weights * np.square(standardised) / (1 + tails)))
    solved = scaled @ np.linalg.pinv(scaled.T @ scaled, hermitian=True)
    leverages = np.einsum("np,np->n", solved, scaled).clip(max=0.99)
    influences = solved * (weights * standardised / (1 - leverages) / max(slope, 0.1))[:, None]
    return sizes, influences.T @ influences

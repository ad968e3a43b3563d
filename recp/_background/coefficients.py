"""Each segment's regression, by generalised least squares under the background's noise.

The filter whitens the response and the design alike (de Jong 1991). The whitened rows are weighted
as Student's law has them, and the standard errors are MacKinnon and White's (1985) HC3.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._background.background import Background
from recp._base.lazy import cached_property
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import KINK, Model

_MOST_ROUNDS, _SETTLED = 50, 1e-4  # Of reweighting, and the move of a weight that ends it.
_PRIOR_ROWS = 4  # At the model's own scale, so that a brief segment's scale cannot collapse.
_SINGULAR = 1e-10  # The least eigenvalue of a correlation matrix that is more than rounding.


class Coefficients(NamedTuple):
    """Segments × columns × terms, the intercept first, in the caller's units.

    NaN where the segment cannot tell: it is too short, or the covariate does not vary in it.
    """

    estimates: Floats
    errors: Floats


@dataclass
class Regressions:
    """Of a series' columns. Each is whitened by its own background, with no common factor."""

    background: Background
    _known: dict[bytes, Coefficients] = field(default_factory=dict, init=False)

    @cached_property
    def _columns(self) -> list[Background]:
        series = self.background.series
        if len(series.columns) == 1:
            return [self.background]
        gaps = np.isnan(series.observed)
        columns = [
            replace(
                series,
                values=series.values[:, [i]],
                columns=(name,),
                gaps=gaps[:, [i]] if gaps[:, i].any() else None,
            )
            for i, name in enumerate(series.columns)
        ]
        return [replace(self.background, series=each) for each in columns]

    def between(self, bounds: Ints) -> Coefficients:
        """These rows of the series. On a trend the intercept is a mean, with no error."""
        if (key := bounds.tobytes()) not in self._known:
            found = np.stack([_of_column(each, bounds) for each in self._columns], axis=2)
            self._known[key] = Coefficients(*found)
        return self._known[key]


def _of_column(background: Background, bounds: Ints) -> Floats:
    """Estimates and errors, each as segments × terms."""
    readings, covariates = background.readings, background.readings.covariates
    assert covariates is not None
    spans = list(pairwise(np.searchsorted(background.kept, bounds).tolist()))
    if (readings.values == readings.values[0]).all():
        exact = np.zeros((2, len(spans), 1 + covariates.shape[1]))
        exact[0, :, 0] = readings.values[0, 0]
        return exact
    stretch = background.stretch
    model, streams = stretch.exactly(stretch.model), stretch.scaled.streams
    terms = np.c_[np.ones(model.sample.n), model.sample.covariates]
    # Where the dynamics change, each piece is a stream; a segment takes that with most of its rows.
    owners = [(~np.isnan(model.sample.values[:, a:b])).sum(axis=1).argmax() for a, b in spans]
    found = _of_streams(model, terms, spans, _to_callers_terms(covariates))
    found = found[:, owners, np.arange(len(spans))]
    found[1] = np.sqrt(found[1])
    found *= streams.units
    found[0, :, 0] += streams.centres
    found = np.ldexp(found, background.scaled[1])
    if background.trend != "none":
        for (start, stop), own in zip(spans, found[0], strict=True):
            rest = readings.observed[start:stop, 0] - covariates[start:stop] @ np.nan_to_num(
                own[1:]
            )
            own[0] = np.nan if np.isnan(rest).all() else np.nanmean(rest)
        found[1, :, 0] = np.nan
    return found


def _to_callers_terms(covariates: Floats) -> Floats:
    """From the coefficients of standardised covariates to those of these."""
    sizes = np.abs(covariates).max(axis=0)  # Squares must not overflow.
    means, spreads = (covariates / sizes).mean(axis=0), (covariates / sizes).std(axis=0)
    matrix = np.diag(np.r_[1, 1 / spreads / sizes])
    matrix[0, 1:] = -means / spreads
    return matrix


def _of_streams(
    model: Model, terms: Floats, spans: list[tuple[int, int]], to_callers: Floats
) -> Floats:
    """Estimates and variances, each as streams × segments × terms."""
    sample, noise, p = model.sample, _noise_alone(model), terms.shape[1]
    volatilities = np.sqrt(smoothing.run(model).volatilities)

    def whitened(values: Floats) -> Floats:
        series = sample.series.copy()
        series[:, kalman.VALUE] = np.where(np.isnan(sample.values), np.nan, values)
        series[:, kalman.SPREAD] = 1
        rows: Floats = smoothing.run(noise, series=series).standardised / volatilities
        return rows

    rows, response = np.arange(sample.n), whitened(model.series[:, kalman.VALUE])
    design = np.stack(
        [whitened(term * (a <= rows) * (rows < b)) for a, b in spans for term in terms.T], axis=2
    )
    segments = np.repeat(np.arange(len(spans)), [stop - start for start, stop in spans])
    found = np.full((2, len(response), len(spans), p), np.nan)
    for s, present in enumerate(~np.isnan(sample.values)):
        known = np.array([_estimable(terms[a:b][present[a:b]]) for a, b in spans])
        used, tails = known.ravel(), model.parameters[s, kalman.TAILS]
        if not used.any():
            continue
        sizes, covariance = np.zeros(len(used)), np.zeros((len(used), len(used)))
        sizes[used], covariance[np.ix_(used, used)] = student_regression(
            design[s][np.ix_(present, used)], response[s, present], segments[present], tails
        )
        for i in range(len(spans)):
            own = slice(i * p, (i + 1) * p)
            variances = np.diag(to_callers @ covariance[own, own] @ to_callers.T).clip(0)
            found[:, s, i] = np.where(known[i], [to_callers @ sizes[own], variances], np.nan)
    return found


def _noise_alone(model: Model) -> Model:
    """With its trend and season, but no covariate, level or step; and linear in the rows."""
    sample, (values, variances, *_) = model.sample, model.regressors
    k, parameters = sample.covariates.shape[1], model.parameters.copy()
    parameters[:, kalman.REACTION] = 0
    return replace(
        model,
        sample=replace(sample, covariates=np.empty((sample.n, 0)), centred=True),
        regressors=model.regressors._replace(
            values=values[:, k:].copy(), variances=variances[:, k:].copy()
        ),
        parameters=parameters,
        shifts=tuple(shift for shift in model.shifts if shift.kind == KINK),
    )


def _estimable(terms: Floats) -> np.ndarray:
    """Those that the earlier ones leave room for; only the intercept if rows are too few."""
    n, p = terms.shape
    if n < p + 2:
        return np.arange(p) < min(n, 1)
    left = np.square(np.diag(np.linalg.qr(terms, mode="r")))
    known: np.ndarray = left > _SINGULAR * np.square(terms).sum(axis=0).clip(1e-300)
    return known


def student_regression(
    design: Floats, response: Floats, segments: Ints, tails: float
) -> tuple[Floats, Floats]:
    """Coefficients and their covariance, with a scale for each segment; ``tails`` is 1/ν."""
    counts = np.bincount(segments)
    scales, weights = np.ones(len(response)), np.ones(len(response))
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

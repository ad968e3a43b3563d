"""The steps that least squares finds all at once: where the search from the changes starts.

Of many steps up and down, no one or two would pay while the others count as noise.
"""

import math
from itertools import pairwise

import numpy as np

from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Ints
from recp._kernels.partition import thinned_cuts
from recp._model.model import STEP, Shift
from recp._model.sample import Sample
from recp._model.shifts import prior_variances
from recp._scans.multiscale.scales import chi_squared_excess

_CELLS_AT_ONCE = 500_000  # Between two looks for Ctrl-C.
_HIGHEST_CORRELATION = 0.98  # The long-run variance must stay finite.


def least_squares_steps(
    sample: Sample, effects: Floats | float, min_size: int, share: float = 0.0
) -> list[Shift]:
    """In what the ``effects`` leave. Each must explain a ``share`` of the sum of squares.

    The noise is the long-run variance of the residuals. That is too low while false steps hide
    their autocorrelation, so it is measured again for as long as the steps get fewer.
    """
    known = ~(np.isnan(sample.values) | sample.outliers)
    values, precisions = np.where(known, sample.values - effects, 0), known / sample.spreads
    if sample.scarcities is not None:
        precisions /= np.maximum(sample.scarcities, 1)
    rest = np.diff(values, prepend=0) * known * np.roll(known, 1, axis=1)
    noise = np.minimum(_per_cell(np.square(rest) * precisions, sample) / 2, 1) + 1e-9
    picture = share * sample.n * sample.variances[:, None] * sample.weights.sum() / _penalty(sample)
    noise, count = np.maximum(noise, picture), sample.n
    while True:
        bounds = _bounds(values, precisions * sample.weights[:, None] / noise, sample, min_size)
        totals = np.add.reduceat(precisions, bounds[:-1], axis=1) + 1e-9
        means = np.add.reduceat(values * precisions, bounds[:-1], axis=1) / totals
        if not len(sample.edges) < len(bounds) < count:
            break
        rest = (values - means.repeat(np.diff(bounds), axis=1)) * np.sqrt(precisions)
        variances = _per_cell(np.square(rest), sample) + 1e-9
        lagged = _per_cell(rest[:, 1:] * rest[:, :-1], sample) / variances
        lagged = lagged.clip(0, _HIGHEST_CORRELATION)
        noise, count = np.maximum(noise, variances * (1 + lagged) / (1 - lagged)), len(bounds)
    sizes = np.diff(means)
    z = sizes / np.sqrt(noise * (1 / totals[:, 1:] + 1 / totals[:, :-1]))
    streams, edges = np.abs(z).argmax(axis=0), set(sample.edges.tolist())
    return [
        Shift(row, STEP, prior_variances(sizes[:, k]), 1.0, float(z[streams[k], k]))
        for k, row in enumerate(bounds[1:-1].tolist())
        if row not in edges
    ]


def _per_cell(terms: Floats, sample: Sample) -> Floats:
    """Their mean, with each outlier at 3σ: among many streams, 5% too little would make steps."""
    share = sample.outliers.sum(axis=1, keepdims=True) / sample.counts
    means: Floats = terms.sum(axis=1, keepdims=True) / sample.counts * (1 + 9 * share)
    return means


def _penalty(sample: Sample) -> float:
    """Noise pays it at one given row with a chance near 1/2n, by Wilson and Hilferty's χ²."""
    nats, freedom = np.array(math.log(2 * sample.n)), sample.weights.sum()
    return float(freedom + chi_squared_excess(nats, freedom))


def _bounds(values: Floats, precisions: Floats, sample: Sample, min_size: int) -> Ints:
    """With the edges."""
    sums, weights = np.zeros((2, sample.n + 1, len(values)))
    sums[1:], weights[1:] = (values * precisions).cumsum(axis=1).T, precisions.cumsum(axis=1).T
    found, penalty = {0}, _penalty(sample)
    for start, stop in pairwise(sample.edges.tolist()):
        best, cuts = np.zeros(stop - start + 1), np.zeros(stop - start + 1, np.intp)
        for first, last in row_blocks(stop - start, 1 + _CELLS_AT_ONCE // len(values)):
            rows = slice(start, start + last + 1)
            thinned_cuts(sums[rows], weights[rows], penalty, min_size, first + 1, best, cuts)
        while stop > start:
            found.add(stop)
            stop = start + int(cuts[stop - start])
    return np.array(sorted(found))

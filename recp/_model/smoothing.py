"""What the filter and the smoother say of each row under one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recp._base.lazy import cached_property
from recp._base.runtime.job import checkpoint, in_slices
from recp._base.types import Floats, Ints
from recp._kernels import kalman, scoring
from recp._kernels.doubles import LANES
from recp._model.model import SMOOTH, Model, every_lane

#: `Model.filter_room`, and room for the errors.
Room = tuple[Floats, Floats, Floats, Floats]
_SHORT = 300


@dataclass(frozen=True)
class Pass:
    """Arrays are streams × rows, or have the kinds of shift before those."""

    model: Model
    #: Of the predictions one row ahead; NaN for a missing cell.
    errors: Floats
    #: Their squared scales, and the factor in those that is volatility.
    variances: Floats
    volatilities: Floats
    #: The derivative of the log-likelihood in the size of a shift at each row, and its information.
    scores: Floats
    informations: Floats

    @cached_property
    def standardised(self) -> Floats:
        """With 0 for a missing cell."""
        return np.where(np.isnan(self.errors), 0, self.errors / np.sqrt(self.variances))

    @cached_property
    def usual_variances(self) -> Floats:
        """Streams × 1: of a prediction from a long past, at a volatility of 1."""
        steady = self.variances / self.volatilities
        own = (each[~np.isnan(errors)] for each, errors in zip(steady, self.errors, strict=True))
        return np.array([[np.median(each) if len(each) else 1.0] for each in own])

    @cached_property
    def winsorised(self) -> Floats:
        return np.minimum(np.maximum(self.standardised, -4), 4)


def run(model: Model, kinds: int = 0, series: Floats | None = None, reach: float = 0.0) -> Pass:
    """With the smoother's statistics for the first ``kinds`` of shift, if any.

    With a ``reach``, the errors are winsorised at so many scales first.
    """
    (d, n), count = model.sample.values.shape, model.regressors.values.shape[1]
    out, shifted = np.empty((3, d, n)), np.empty((2, kinds, d, n))
    shapes, series = model.shapes.copy(), model.series if series is None else series
    shapes[:, kalman.ORDER] = np.maximum(shapes[:, kalman.ORDER], min(kinds, 2))

    def run_some(some: slice) -> None:
        room = *model.filter_room(), np.empty((2 * n, LANES))
        errors, variances = room[3][::2, 0], room[3][1::2, 0]
        for s, (lags, *_) in enumerate(shapes[some].tolist(), some.start):
            gains = filtered(model, s, shapes[s], room, series)
            if reach:
                errors.clip(-(bounds := reach * np.sqrt(variances)), bounds, out=errors)
            out[0, s], out[1, s], out[2, s] = errors, variances, gains[:, -1]
            if kinds:
                watched = np.array([count + lags, count + lags + 1, *range(count)][:kinds], np.intp)
                shifted[1, :, s] = smoothed(model, s, room, gains, watched, series)
                shifted[0, :, s] = gains.take(watched, axis=1).T

    # Python works between the streams, so short ones would only queue for the GIL.
    in_slices(run_some, d, model.cells * (1 + 2 * bool(kinds)) * (n > _SHORT))
    return Pass(model, *out, *shifted)


def likelihoods(model: Model, present: Floats, starts: Sequence[int]) -> Floats:
    """Stretches × lanes: the log-likelihood from each of the ``starts`` to the next, but for a
    constant. Each lane has the shifts that are ``present`` in it, which is shifts × lanes.
    """
    sample, bounds = model.sample, np.array([*starts, model.sample.n])
    room = *model.filter_room(), np.empty((2 * sample.n, LANES))
    totals = np.zeros((len(starts) + 2, LANES))
    # The streams that no lane's shifts set apart add the same to all.
    apart = model.jumps[:, :-1, 2] @ (present.min(axis=1) == 0)
    for s in np.flatnonzero(apart).tolist():
        _filter(model, s, model.shapes[s], room, model.series, present, kalman.NO_GAINS)
        tails = model.parameters[s, kalman.TAILS]
        scoring.add_likelihoods(sample.series[s], room[3], tails, sample.weights[s], bounds, totals)
    return totals[:-2]


def filtered(
    model: Model, stream: int, shape: Ints, room: Room, series: Floats | None = None
) -> Floats:
    """The gains of one stream; the last of ``room`` gets its errors."""
    n, count = model.regressors.values.shape
    gains = np.empty((n, count + shape[kalman.RING] + shape[kalman.ORDER] + 1))
    series = model.series if series is None else series
    _filter(model, stream, shape, room, series, every_lane(len(model.shifts)), gains)
    return gains


def _filter(
    model: Model,
    stream: int,
    shape: Ints,
    room: Room,
    series: Floats,
    present: Floats,
    gains: Floats,
) -> None:
    checkpoint()
    room[0][:] = model.parameters[stream, :, None]
    kalman.run_filter(
        series[stream], model.sample.timing, model.regressors.values, model.priors[stream],
        model.jumps[stream], present, room[0], shape, *room[1:], gains,
    )  # fmt: skip


def smoothed(
    model: Model,
    stream: int,
    room: Room,
    gains: Floats,
    watched: np.ndarray,
    series: Floats | None = None,
) -> Floats:
    """The information on the ``watched`` elements of the state; ``gains`` become the scores."""
    sample, m = model.sample, gains.shape[1] - 1
    informations = np.empty((len(watched), sample.n))
    own = (sample.series if series is None else series)[stream]
    kalman.run_smoother(
        own[kalman.TRUSTED], sample.timing, model.regressors.values,
        model.shapes[stream], *room[2:], gains, np.empty((m + 3, m)), watched, informations,
    )  # fmt: skip
    return informations


class Components(NamedTuple):
    """Posterior means, as streams × rows."""

    #: With its steps and kinks.
    trend: Floats
    #: The season and the effect of the covariates.
    regression: Floats
    #: Streams × shifts.
    sizes: Floats


def components(model: Model) -> Components:
    """Each is the sum of its disturbances, their variances times their scores."""
    sample, count = model.sample, model.regressors.values.shape[1]
    d, n = sample.values.shape
    found = Components(np.empty((d, n)), np.empty((d, n)), np.empty((d, len(model.shifts))))
    room, starts = (*model.filter_room(), np.empty((2 * n, LANES))), sample.edges[:-1]
    elapsed = sample.timing[kalman.ELAPSED].clip(0)

    def summed(moves: Floats) -> Floats:
        sums = np.cumsum(moves, axis=0)
        return sums - np.repeat((sums - moves)[starts], np.diff(sample.edges), axis=0)

    for s, ((lags, _, order), own) in enumerate(zip(model.shapes, model.parameters, strict=True)):
        scores = filtered(model, s, model.shapes[s], room)
        volatilities = scores[:, -1].copy()
        smoothed(model, s, room, scores, np.empty(0, np.intp))
        priors, variances = model.priors[s], np.zeros((n, count + 3))
        rates = np.r_[own[kalman.EVOLUTION] * priors[kalman.DRIFTING, :count], own[1:4]]
        variances += elapsed[:, None] * rates
        variances[:, count] *= volatilities
        variances[starts] = np.r_[priors[kalman.INITIAL], 0]
        variances[starts, count + 2] = priors[kalman.INITIAL, -1] / n**2 * model.parts[s, SMOOTH]
        variances[starts, count + 1 :] += n * own[kalman.SLOPE : kalman.CURVATURE + 1]
        for k, (row, element) in enumerate(model.jumps[s, :-1, :2].astype(int)):
            variances[row, element] += (variance := model.jumps[s, k, 2])
            found.sizes[s, k] = variance * scores[row, element + lags * (element >= count)]
        coefficients = summed(variances[:, :count] * scores[:, :count])
        found.regression[s] = np.einsum("nc,nc->n", coefficients, model.regressors.values)
        if model.regressors.known is not None:
            found.regression[s] += model.regressors.known[s]
        moves = variances[:, count:]
        moves[:, :order] *= scores[:, count + lags : -1]
        known = np.flatnonzero(sample.series[s, kalman.TRUSTED])
        if len(known) and not sample.centred:
            firsts = known[np.searchsorted(known, starts).clip(max=len(known) - 1)]
            moves[starts, 0] += model.series[s, kalman.VALUE, firsts] * (firsts >= starts)
        curvature = np.roll(summed(moves[:, 2]), 1)
        slope = np.roll(summed(moves[:, 1] + elapsed * curvature), 1)
        found.trend[s] = summed(moves[:, 0] + elapsed * (slope + elapsed / 2 * curvature))
    return found

"""Which parts a background has: each is tried in and out, with the rest fitted afresh."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import (
    AVERAGED,
    CLUSTERED,
    EVOLVING,
    KINK,
    LAGS,
    LINE,
    SMOOTH,
    STEP,
    WALK,
    Model,
    Regressors,
    best,
)
from recp._model.sample import Sample, autocorrelations

_ORDERS = np.array([0, 1, 2, 4, 8, kalman.MOST_LAGS])
_NOISES = np.array([kalman.WHITE, kalman.WALK, kalman.SHOCK, kalman.COUNTING])
_FAVOUR = TUNING.level + TUNING.independent  # That dropping a part may win.
FIRST_COUNTING = 0.3  # In the noise's variance: where the fit of counting noise starts.
_ROWS_PER_LAG = 12  # Fewer cannot measure it.

#: The value of some parts, for all streams or for each.
Wanted = dict[int, int | Ints]
#: The parameters and the likelihood of a stream, by its number and its parts.
_Fits = dict[tuple[int, bytes], tuple[Floats, float]]


class Allowed(NamedTuple):
    """What the caller's options leave open."""

    #: Of each part.
    least: tuple[int, ...] = (0, 0, 0, 0, 0, 0, 0)
    most: tuple[int, ...] = (1, 1, 1, kalman.MOST_LAGS, 1, 1, kalman.MOST_LAGS)
    kinds: tuple[int, ...] = (STEP, KINK)
    min_size: int = 3

    @classmethod
    def autoregression(cls, lags: int, kinds: tuple[int, ...] = ()) -> "Allowed":
        """And no other part."""
        return cls(most=tuple(lags * (part == LAGS) for part in range(AVERAGED + 1)), kinds=kinds)


def white_noise(sample: Sample) -> Model:
    """Not yet fitted."""
    d = len(sample.values)
    parameters = np.zeros((d, kalman.PARAMETERS))
    parameters[:, kalman.WHITE], parameters[:, kalman.TAILS] = np.sqrt(sample.variances), 0.05
    parameters[:, kalman.COUNTING] = FIRST_COUNTING * (sample.scarcities is not None)
    variances = np.repeat(100 * sample.variances[:, None], sample.covariates.shape[1], axis=1)
    slopes = np.linalg.lstsq(sample.covariates, np.nan_to_num(sample.values).T, rcond=None)[0]
    rest = sample.without((sample.covariates @ slopes).T)
    regressors = Regressors(sample.covariates, variances, rest)
    return Model(sample, regressors, np.zeros((d, AVERAGED + 1), np.intp), parameters)


def with_parts(model: Model, allowed: Allowed, wanted: Wanted) -> Model:
    """Fitted."""
    parts = _parts(model, allowed, wanted)
    if model.likelihoods is not None and parts.tobytes() == model.parts.tobytes():
        return model
    return _started(model, parts).fitted()


def _parts(model: Model, allowed: Allowed, wanted: Wanted) -> Ints:
    """The nearest to those ``wanted`` that make sense."""
    parts, most = model.parts.copy(), list(allowed.most)
    for part, value in wanted.items():
        parts[:, part] = value
    parts[:, LINE] |= parts[:, WALK] | parts[:, SMOOTH]
    most[LAGS] = min(most[LAGS], max(1, model.sample.n // _ROWS_PER_LAG))
    most[EVOLVING] &= bool(model.regressors.harmonics)
    parts = np.minimum(np.maximum(parts, allowed.least), most)
    parts[:, AVERAGED] *= parts[:, LAGS] > 0
    return parts


def _started(model: Model, parts: Ints) -> Model:
    """Not yet fitted. A part that is new starts from a share of the noise, where it shows."""
    parameters, span = model.parameters.copy(), model.sample.span
    moves = np.sign(parts) - np.sign(model.parts)
    new, gone = moves > 0, moves < 0
    noise = parameters[:, _NOISES].sum(axis=1)
    noise, memory = np.minimum(noise, 1), max(span / 20, 3)

    def starts(part: int) -> dict[int, Floats | float]:
        if part == WALK:
            return {kalman.WALK: np.sqrt(noise * model.sample.variances) / span}
        if part == SMOOTH:
            return {kalman.SLOPE: 0.1 * noise / memory**4, kalman.CURVATURE: noise / memory**6}
        if part == LAGS:
            partial = np.where(gone[:, WALK] | gone[:, SMOOTH], 0.9, 0.4)
            return {kalman.SHOCK: noise / 2, kalman.WHITE: noise / 2, kalman.PARTIAL: partial}
        if part == AVERAGED:
            return {kalman.WHITE: noise / 10, kalman.SHOCK: noise, kalman.PARTIAL: 0.0}
        if part == CLUSTERED:
            return {kalman.REACTION: 0.1, kalman.PERSISTENCE: 0.95}
        return {kalman.EVOLUTION: 0.05 / span} if part == EVOLVING else {}

    for part in np.flatnonzero(new.any(axis=0)).tolist():
        for parameter, start in starts(part).items():
            np.copyto(parameters[:, parameter], start, where=new[:, part])
    lost = gone[:, WALK] | gone[:, LAGS]  # What remains must be able to take over.
    for parameter in (kalman.WHITE, kalman.SHOCK) if lost.any() else ():
        np.maximum(parameters[:, parameter], lost * noise / 3, out=parameters[:, parameter])
    return model.with_other_parts(parts, parameters)


def better_streams(model: Model, other: Model) -> Model:
    """Each stream from the model that suits it. Both have the same shifts."""
    d = len(model.parts)
    if d == 1 or other is model:
        return best(model, other)
    gains, mixtures = other.stream_scores - model.stream_scores, [model, other]
    counts = {0, d}
    for least in (-np.log(d), 0, np.log(d)):  # It costs less to do as the other streams do.
        if (count := int((taken := (gains > least)[:, None]).sum())) in counts:
            continue
        counts.add(count)
        parts, parameters = (
            np.where(taken, getattr(other, name), getattr(model, name))
            for name in ("parts", "parameters")
        )
        likelihoods = np.where(taken[:, 0], other.likelihoods, model.likelihoods)
        mixtures.append(replace(model, parts=parts, parameters=parameters, likelihoods=likelihoods))
        mixtures[-1].settled = likelihoods
    return best(*mixtures)


def with_best_parts(model: Model, allowed: Allowed, *, adding: bool = True) -> Model:
    tried: set[bytes] = set()
    fits: _Fits = {}
    while True:
        before, own = model, model.parts.tobytes()
        tried.add(own)
        for wanted in _moves(model, allowed, adding):
            if (parts := _parts(model, allowed, wanted)).tobytes() in tried:
                continue
            tried.add(parts.tobytes())
            if (other := _tried(model, parts, fits)).parts.tobytes() != own:
                model = other
                break
        if model is before:
            return model


def with_better_parts(model: Model, allowed: Allowed, wanted: Wanted) -> Model:
    """In the streams that gain by them."""
    parts = _parts(model, allowed, wanted)
    return model if np.array_equal(parts, model.parts) else _tried(model, parts, {})


def _tried(model: Model, parts: Ints, fits: _Fits) -> Model:
    margin = math.log(len(parts)) + _FAVOUR * bool((parts < model.parts).any())
    other = _fitted_once(_started(model, parts), model.stream_scores - margin, fits)
    return better_streams(model, other)


def _fitted_once(model: Model, rivals: Floats, fits: _Fits) -> Model:
    """A move is tried again whenever one stream has made another, but the rest have their fit."""
    if model.settled is None:
        return model.fitted(rivals)
    keys = [(s, model.parts[s].tobytes()) for s in np.flatnonzero(np.isnan(model.settled)).tolist()]
    for key in fits.keys() & keys:
        model.parameters[key[0]], model.settled[key[0]] = fits[key]
    model = model.fitted(rivals)
    fits.update({key: (model.parameters[key[0]], model.likelihoods[key[0]]) for key in keys})
    return model


def _moves(model: Model, allowed: Allowed, adding: bool) -> Iterator[Wanted]:
    has, lags = model.parts.max(axis=0).tolist(), model.parts[:, LAGS]
    windows = model.regressors.rest.windows
    if adding and (is_new := windows > model.parts[:, AVERAGED]).any():
        yield {AVERAGED: windows, LAGS: np.where(is_new, 1, lags)}
    for part in (SMOOTH, WALK, EVOLVING, CLUSTERED, AVERAGED):
        if has[part]:
            yield {part: 0}
    if has[LINE]:
        yield {LINE: 0, WALK: 0, SMOOTH: 0}
    if has[LAGS]:
        yield {LAGS: _ORDERS[(np.searchsorted(_ORDERS, lags) - 1).clip(0)]}
    if not adding:
        return
    if (orders := promising_orders(model)).any():
        yield {LAGS: np.maximum(orders, lags)}
    yield {LAGS: _ORDERS[np.searchsorted(_ORDERS, lags, "right").clip(max=2)].clip(lags)}
    for part in (LINE, WALK, SMOOTH, EVOLVING, CLUSTERED):
        if allowed.most[part]:
            yield {part: 1}
    if has[WALK]:
        yield {WALK: 0, SMOOTH: 1}
        yield {WALK: 0, LINE: 0, LAGS: lags.clip(1)}
    if has[LAGS]:
        yield {WALK: 1, LAGS: lags - (lags == 1)}
    if has[SMOOTH]:
        yield {WALK: 1, SMOOTH: 0}


def promising_orders(model: Model, least: float = 0.0) -> Ints:
    """By Box and Pierce's statistic of the innovations, against most of the charge for the lags."""
    n, lags = model.sample.n, model.parts[:, LAGS, None]
    squares = np.square(autocorrelations(smoothing.run(model).winsorised, kalman.MOST_LAGS))
    gains = n / 2 * squares.cumsum(axis=1)[:, _ORDERS[1:] - 1]
    gains -= (_ORDERS[1:] - lags) * TUNING.lag * np.log(n) * 0.7
    gains[_ORDERS[1:] <= lags] = 0
    orders: Ints = _ORDERS[1 + gains.argmax(axis=1)] * (gains.max(axis=1) > least)
    return orders

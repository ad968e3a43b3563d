"""Which parts a background has: each is tried in and out, with the rest fitted afresh."""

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
_FAVOUR = TUNING.level + TUNING.independent  # That dropping a part may win.
_ROWS_PER_LAG = 12  # Fewer cannot measure it.


class Allowed(NamedTuple):
    """What the caller's options leave open."""

    #: Of each part.
    least: tuple[int, ...] = (0, 0, 0, 0, 0, 0, 0)
    most: tuple[int, ...] = (1, 1, 1, kalman.MOST_LAGS, 1, 1, kalman.MOST_LAGS)
    kinds: tuple[int, ...] = (STEP, KINK)
    min_size: int = 3


def white_noise(sample: Sample) -> Model:
    """Not yet fitted."""
    d = len(sample.values)
    parameters = np.zeros((d, kalman.PARAMETERS))
    parameters[:, kalman.WHITE], parameters[:, kalman.TAILS] = np.sqrt(sample.variances), 0.05
    variances = np.repeat(100 * sample.variances[:, None], sample.covariates.shape[1], axis=1)
    slopes = np.linalg.lstsq(sample.covariates, np.nan_to_num(sample.values).T, rcond=None)[0]
    rest = sample.without((sample.covariates @ slopes).T)
    regressors = Regressors(sample.covariates, variances, rest)
    return Model(sample, regressors, np.zeros((d, AVERAGED + 1), np.intp), parameters)


def with_parts(
    model: Model, allowed: Allowed, wanted: dict[int, int | Ints], rivals: Floats | float = -np.inf
) -> Model:
    """Fitted. A part that is new starts from a share of the noise, where its effect shows."""
    parts, parameters, span = model.parts.copy(), model.parameters.copy(), model.sample.span
    for part, value in wanted.items():
        parts[:, part] = value
    parts[:, LINE] |= parts[:, WALK] | parts[:, SMOOTH]
    parts[:, LAGS] = np.minimum(parts[:, LAGS], max(1, model.sample.n // _ROWS_PER_LAG))
    parts[:, EVOLVING] &= bool(model.regressors.harmonics)
    parts = np.minimum(np.maximum(parts, allowed.least), allowed.most)
    parts[:, AVERAGED] *= parts[:, LAGS] > 0
    if model.likelihoods is not None and np.array_equal(parts, model.parts):
        return model
    new, gone = (parts > 0) & (model.parts == 0), (parts == 0) & (model.parts > 0)
    noise = np.minimum(parameters[:, [kalman.WHITE, kalman.WALK, kalman.SHOCK]].sum(axis=1), 1)
    slow, memory = np.sqrt(noise * model.sample.variances), max(span / 20, 3)
    persistent = gone[:, WALK] | gone[:, SMOOTH] | bool(model.sample.memory)
    is_new = new.any(axis=0).tolist()
    for part, parameter, start in (
        (WALK, kalman.WALK, slow / span),
        (SMOOTH, kalman.SLOPE, 0.1 * noise / memory**4),
        (SMOOTH, kalman.CURVATURE, noise / memory**6),
        (EVOLVING, kalman.EVOLUTION, 0.05 / span),
        (LAGS, kalman.SHOCK, noise / (50 if model.sample.memory else 2)),
        (LAGS, kalman.WHITE, noise / 2),
        (LAGS, kalman.PARTIAL, np.where(persistent, 0.9, 0.4)),
        (AVERAGED, kalman.WHITE, noise / 10),
        (AVERAGED, kalman.SHOCK, noise),
        (AVERAGED, kalman.PARTIAL, 0.0),
        (CLUSTERED, kalman.REACTION, 0.1),
        (CLUSTERED, kalman.PERSISTENCE, 0.95),
    ):
        if is_new[part]:
            np.copyto(parameters[:, parameter], start, where=new[:, part])
    lost = gone[:, WALK] | gone[:, LAGS]  # What remains must be able to take over.
    for parameter in (kalman.WHITE, kalman.SHOCK) if lost.any() else ():
        parameters[lost, parameter] = np.maximum(parameters[:, parameter], noise / 3)[lost]
    other = Model(model.sample, model.regressors, parts, parameters, model.shifts)
    return other.after(model, (parts != model.parts).T).fitted(rivals)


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
        mixtures[-1].know(likelihoods)
    return best(*mixtures)


def with_best_parts(model: Model, allowed: Allowed, *, adding: bool = True) -> Model:
    tried: set[bytes] = set()
    while True:
        before = model
        for wanted in _moves(model, adding):
            key = model.parts.copy()
            for part, value in wanted.items():
                key[:, part] = value
            if key.tobytes() in tried:
                continue
            tried |= {key.tobytes(), model.parts.tobytes()}
            rivals = model.stream_scores - np.log(len(key)) - _FAVOUR * (key < model.parts).any()
            other = better_streams(model, with_parts(model, allowed, wanted, rivals))
            if not np.array_equal(other.parts, model.parts):
                model = other
                break
        if model is before:
            return model


def _moves(model: Model, adding: bool) -> Iterator[dict[int, int | Ints]]:
    has, lags = model.parts.max(axis=0), model.parts[:, LAGS]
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
    if (orders := _promising_orders(model)).any():
        yield {LAGS: np.maximum(orders, lags)}
    yield {LAGS: _ORDERS[np.searchsorted(_ORDERS, lags, "right").clip(max=2)].clip(lags)}
    for part in (LINE, WALK, SMOOTH, EVOLVING, CLUSTERED):
        yield {part: 1}
    if has[WALK]:
        yield {WALK: 0, SMOOTH: 1}
        yield {WALK: 0, LINE: 0, LAGS: lags.clip(1)}
    if has[LAGS]:
        yield {WALK: 1, LAGS: lags - (lags == 1)}
    if has[SMOOTH]:
        yield {WALK: 1, SMOOTH: 0}


def _promising_orders(model: Model) -> Ints:
    """By Box and Pierce's statistic of the innovations, against half the charge for the lags."""
    n, lags = model.sample.n, model.parts[:, LAGS, None]
    squares = np.square(autocorrelations(smoothing.run(model).winsorised, kalman.MOST_LAGS))
    gains = n / 2 * squares.cumsum(axis=1)[:, _ORDERS[1:] - 1]
    gains -= (_ORDERS[1:] - lags) * TUNING.lag * np.log(n) * 0.7
    gains[_ORDERS[1:] <= lags] = 0
    orders: Ints = _ORDERS[1 + gains.argmax(axis=1)] * (gains.max(axis=1) > 0)
    return orders

"""From one explanation to a better one nearby."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._kernels import kalman
from recp._model.model import (
    AVERAGED,
    CLUSTERED,
    EVOLVING,
    KINK,
    LAGS,
    SMOOTH,
    WALK,
    Model,
    best,
)
from recp._model.parts import (
    Allowed,
    Wanted,
    with_best_parts,
    with_parts,
)
from recp._model.shifts import bounds_of, proposals, pruned, relocated, with_ramps, with_step

FLEXIBLE: Wanted = {WALK: 1, SMOOTH: 1, LAGS: 1}
_TRIED_ALONE = 3  # Proposals that get a fit of their own in each round.
_HEAVY_TAILS, _REACH = 0.2, 2.0  # Student's law with 5 degrees of freedom has most say at 2.2.
_EAGER_ROUNDS, _MOST_SWEEPS = 3, 3  # Before a start is given up; and for time.
#: With more, one shift hardly moves the background, which then need not be fitted without it.
MANY_SHIFTS = 10


def grown(model: Model, allowed: Allowed, alone: int = _TRIED_ALONE) -> Model:
    """With the best proposal of every segment, or with one of the best of all."""
    found = proposals(model, allowed)
    leaders = [max(each, key=lambda p: p.gain) for each in found if each]
    ranked = sorted((p for each in found for p in each), key=lambda p: -p.gain)
    options = [
        p.shifts for p in ranked[:alone] if p.gain > min(ranked[0].gain / 2, ranked[0].gain - 5)
    ]
    if len(sure := [p for p in leaders if p.gain > 0]) > 1:
        options.append(tuple(shift for p in sure for shift in p.shifts))
    if np.median(model.parameters[:, kalman.TAILS]) > _HEAVY_TAILS:
        # Least squares then proposes single outliers, which Student's law explains as it is.
        steady = replace(
            model, parameters=model.parameters * (np.arange(kalman.PARAMETERS) != kalman.REACTION)
        )
        robust = [p for each in proposals(steady, allowed, _REACH) for p in each]
        options += [p.shifts for p in sorted(robust, key=lambda p: -p.gain)[: alone - 1]]
    tried, least = model, model.score - TUNING.decisive / 2
    for more in options:
        if (other := model.with_shifts(model.shifts + more).fitted_against(least)).score > least:
            tried, least = other, other.score
    return model if tried is model else best(model, tidied(tried, allowed))


def tidied(model: Model, allowed: Allowed) -> Model:
    """With each shift placed and measured afresh, even if that lowers the score.

    A shift that was placed in louder noise is too wide, and so charged too little.
    """
    for _ in range(_MOST_SWEEPS if model.shifts else 0):
        model, before = pruned(relocated(model, allowed)).fitted(), model
        gain = model.sample.weights @ (model.likelihoods - before.likelihoods)
        if gain < _least_gain(model) + TUNING.size or not model.shifts:
            break
    return model


def settled(model: Model, allowed: Allowed) -> Model:
    """Tidied until no kink moves, since the best row of each depends on its neighbours'."""
    for _ in range(_MOST_SWEEPS * model.is_bent):
        model, before = tidied(model, allowed), model
        if places_of(model) == places_of(before):
            break
    return model


def _least_gain(model: Model) -> float:
    """Of a round that is worth another. Among many shifts, the ranks find the last few."""
    return 0.5 + max(len(model.shifts) - MANY_SHIFTS, 0) / 2


def improved(model: Model, allowed: Allowed) -> Model:
    """Shifts and parts in turn, until neither raises the score."""
    while True:
        start = model
        while (larger := grown(model, allowed)).score > model.score + _least_gain(model):
            model = larger
        if model is start or (other := with_best_parts(model, allowed)) is model:
            return model
        if (other := tidied(other, allowed)).score <= model.score:
            return model
        model = other


def with_all_shifts(model: Model, allowed: Allowed, rival: Model) -> Model:
    """With all the shifts that this background needs, for as long as it may catch its ``rival``."""
    for rounds in range(1, 99):
        model, before = grown(model, allowed, 2), model
        gained = model.score - before.score
        is_crowded = len(model.shifts) > 2 * (len(rival.shifts) + MANY_SHIFTS)
        hope = 0 if is_crowded else 12 * gained if rounds >= _EAGER_ROUNDS else math.inf
        if gained < _least_gain(model) or model.score + hope < rival.score:
            break
    return model


def relaxed(model: Model, leader: Model, allowed: Allowed) -> Model:
    """With the noise that its shifts leave room for, and the shifts that this leaves.

    It gives up if the noise of the ``leader`` leaves it far behind.
    """
    allowed = within_trend(model, allowed)
    if not is_near(model, leader):
        noise: Wanted = {k: leader.parts[:, k] for k in (EVOLVING, CLUSTERED, AVERAGED)}
        other = with_parts(model, allowed, noise | {LAGS: leader.parts[:, LAGS].clip(1)})
        if not is_near(model := best(model, tidied(other, allowed)), leader):
            return model
    while True:
        model, before = with_best_parts(model, allowed), model
        if model is before or len((model := tidied(model, allowed)).shifts) == len(before.shifts):
            return model
        if len(model.shifts) > MANY_SHIFTS and len(model.shifts) > 0.9 * len(before.shifts):
            return model


def within_trend(model: Model, allowed: Allowed) -> Allowed:
    """With no more trend than the ``model`` has."""
    trend = model.parts[:, :LAGS].max(axis=0).tolist()
    return allowed._replace(most=(*trend, *allowed.most[LAGS:]))


def straightened(model: Model, allowed: Allowed) -> Model:
    """With kinks in place of its curve. Its noise is held meanwhile, or that would take over."""
    parts, parameters = model.parts.copy(), model.parameters.copy()
    parts[:, SMOOTH] = allowed.least[SMOOTH]
    parameters[:, kalman.SLOPE : kalman.CURVATURE + 1] = 0
    model = Model(model.sample, model.regressors, parts, parameters, model.shifts)
    for _ in range(MANY_SHIFTS):
        found = [p for each in proposals(model, allowed) for p in each if p.gain > 0]
        if not found:
            break
        more = max(found, key=lambda p: p.gain).shifts
        model = relocated(model.with_shifts(model.shifts + more), allowed)
    return tidied(model.fitted(), allowed)


def ramped(model: Model, allowed: Allowed) -> Model:
    """A ramp may be one step, and stairs may be one ramp."""
    if KINK not in allowed.kinds or not 1 < len(model.shifts) <= MANY_SHIFTS:
        return model
    model = best(model, *(tidied(with_step(model, each).fitted(), allowed) for each in model.ramps))
    other = with_ramps(model)
    if len(other.ramps) == len(model.ramps):
        return model
    return best(model, tidied(tidied(other.fitted(), allowed), allowed))


def crossed(one: Model, other: Model, allowed: Allowed) -> Model:
    """The better, with any of the other's shifts that pay: each background hides some."""
    winner, loser = (one, other) if one.score >= other.score else (other, one)
    bounds = bounds_of(winner)
    more = [s for s in loser.shifts if np.abs(bounds - s.row).min() >= allowed.min_size]
    if not more or loser.score < winner.score - TUNING.decisive:
        return winner
    both = pruned(winner.with_shifts([*winner.shifts, *more]), -TUNING.decisive / 4)
    if places_of(both) == places_of(winner):
        return winner
    return best(winner, tidied(both.fitted(), allowed))


def is_near(model: Model, leader: Model) -> bool:
    """Whether more search may let it catch up."""
    return model.score > leader.score - 2 * TUNING.decisive * math.sqrt(model.sample.weights.sum())


def places_of(model: Model) -> list[tuple[int, int]]:
    return [shift.place for shift in model.shifts]


def rival_without(model: Model, gone: set[int], allowed: Allowed, *, afresh: bool = True) -> Model:
    """The best explanation that lacks the shifts with these numbers."""
    same = model.with_shifts(s for k, s in enumerate(model.shifts) if k not in gone).fitted()
    if not afresh:
        return same
    if len((fewer := pruned(same)).shifts) < len(same.shifts):  # Such as a spell's other end.
        same = best(same, fewer.fitted())
    loose = with_parts(same, allowed, FLEXIBLE | {LAGS: same.parts[:, LAGS].clip(1)})
    rival = best(same, loose)
    if max(rival.score, loose.score + TUNING.decisive) > model.score - TUNING.decisive:
        rival = with_best_parts(best(with_best_parts(loose, allowed, adding=False), same), allowed)
    return rival

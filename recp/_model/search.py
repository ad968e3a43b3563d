"""The search for the best explanation, from the background alone and from the changes alone."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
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
    WALK,
    Model,
    best,
)
from recp._model.partition import least_squares_steps
from recp._model.parts import (
    Allowed,
    Wanted,
    better_streams,
    promising_orders,
    with_best_parts,
    with_parts,
)
from recp._model.shifts import bounds_of, proposals, pruned, relocated, with_ramps, with_step

FLEXIBLE: Wanted = {WALK: 1, SMOOTH: 1, LAGS: 1}
_BARE: Wanted = {LINE: 0, WALK: 0, SMOOTH: 0, LAGS: 0, CLUSTERED: 0}
_TRIED_ALONE = 3  # Proposals that get a fit of their own in each round.
_HEAVY_TAILS, _REACH = 0.2, 2.0  # Student's law with 5 degrees of freedom has most say at 2.2.
_EAGER_ROUNDS = 3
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
    for _ in range(_EAGER_ROUNDS if model.shifts else 0):
        model, before = pruned(relocated(model, allowed)).fitted(), model
        gain = model.sample.weights @ (model.likelihoods - before.likelihoods)
        if gain < _least_gain(model) + TUNING.size or not model.shifts:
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


def _eager(model: Model, allowed: Allowed, rival: float) -> Model:
    """With all the shifts that this background needs, for as long as it may catch its ``rival``."""
    for rounds in range(1, 99):
        model, before = grown(model, allowed, 2), model
        gained = model.score - before.score
        if gained < _least_gain(model) or (
            rounds >= _EAGER_ROUNDS and model.score + 12 * gained < rival
        ):
            break
    return model


def explained(flexible: Model, unseasoned: Model, allowed: Allowed) -> tuple[Model, Model]:
    """The best explanation, and the best that has no shift.

    It starts from the most flexible background with its seasons, and from the same without those.
    """
    white = with_parts(flexible, allowed, _BARE)
    stepped = _stepped(white, flexible, unseasoned, allowed)
    both = _with_same_steps(flexible, stepped, allowed)
    if is_beyond_reach(stepped, both) and (stepped.is_plain or not stepped.shifts):
        return stepped, best(flexible, white) if stepped.shifts else stepped
    weights, n = both.sample.weights, both.sample.n
    if len(stepped.shifts) > MANY_SHIFTS and stepped.score > both.score + weights.sum() * np.log(n):
        return stepped, flexible
    unchanged = best(with_best_parts(flexible, allowed), white)
    start = best(unchanged, with_best_parts(both, allowed)) if both.shifts else unchanged
    leader = improved(tidied(start, allowed), allowed)
    is_same = np.array_equal(leader.parts, unchanged.parts)
    if start is not unchanged and not is_same and _is_near(unchanged, leader):
        leader = _crossed(leader, improved(unchanged, allowed), allowed)
    leader = _leader(leader, stepped, unchanged, allowed)
    return best(leader, unchanged), unchanged


def plain_at_sight(flexible: Model, allowed: Allowed) -> Model | None:
    """Steps among independent rows, if least squares finds them and no other noise comes near.

    That spares most of the search. It does not look for a season.
    """
    white = with_parts(flexible, allowed, _BARE)
    if not (allowed.kinds and white.is_plain):
        return None
    stepped = _with_least_squares_steps(white, allowed)
    if not is_beyond_reach(stepped, flexible) or with_ramps(stepped).is_bent:
        return None
    if stepped.shifts and not is_beyond_reach(
        stepped, _with_same_steps(flexible, stepped, allowed)
    ):
        return None
    if promising_orders(stepped, TUNING.independent + math.log(len(stepped.parts))).any():
        return None
    return better_streams(stepped, with_parts(stepped, allowed, {CLUSTERED: 1}))


def is_far_from_plain(flexible: Model, allowed: Allowed) -> bool:
    white = with_parts(flexible, allowed, _BARE)
    return not _is_near(_with_least_squares_steps(white, allowed), flexible)


def _with_least_squares_steps(white: Model, allowed: Allowed) -> Model:
    """Those that pay their charge, at the rows where they were found."""
    if not (steps := least_squares_steps(white.sample, 0.0, allowed.min_size)):
        return white
    stepped = white.with_shifts(steps).fitted()
    return stepped if (fewer := pruned(stepped)) is stepped else fewer.fitted()


def _with_same_steps(flexible: Model, stepped: Model, allowed: Allowed) -> Model:
    """The flexible background must not be charged for the steps that are plain under it too."""
    noise: Wanted = {k: stepped.parts[:, k] for k in (CLUSTERED, AVERAGED)}
    both = with_parts(flexible, allowed, noise | {LAGS: stepped.parts[:, LAGS].clip(1)})
    if not stepped.shifts:
        return both
    likely = pruned(both.with_shifts(stepped.shifts), -TUNING.decisive / 4).fitted()
    return best(both, likely if likely.score < stepped.score else tidied(likely, allowed))


def is_beyond_reach(model: Model, rival: Model) -> bool:
    """Of any choice among the ``rival``'s parts, which gain about half a nat each by chance."""
    refunds = rival.likelihoods - rival.stream_scores - rival.parts.sum(axis=1) / 2
    return bool(model.score - model.favours.min() > rival.score + rival.sample.weights @ refunds)


def _stepped(white: Model, flexible: Model, unseasoned: Model, allowed: Allowed) -> Model:
    """The best level with steps; unless that is far behind the ``flexible`` background."""
    steps = allowed._replace(kinds=tuple(kind for kind in allowed.kinds if kind != KINK))
    steps = _within_trend(white, steps)
    stepped = _relaxed(_partitioned(white, flexible, steps), flexible, steps)
    if _is_near(stepped, flexible):
        stepped = improved(stepped, steps)
    if flexible is not unseasoned:  # Steps in turn make a peak in the periodogram too.
        # With its season or without, a level has the same favour.
        regressors = unseasoned.regressors._replace(rest=flexible.regressors.rest)
        plain = replace(unseasoned, regressors=regressors)
        other = _partitioned(with_parts(plain, allowed, _BARE), plain, steps)
        if other.shifts and _is_near(other, stepped):
            stepped = best(stepped, improved(other, steps))
    return _ramped(stepped, allowed)


def _leader(leader: Model, stepped: Model, unchanged: Model, allowed: Allowed) -> Model:
    """After each other start has had its turn."""

    def challenged(model: Model) -> Model:
        if model.shifts and _places(model) != _places(leader) and _is_near(model, leader):
            return _crossed(leader, improved(model, allowed), allowed)
        return best(leader, model)

    leader = challenged(stepped)
    if allowed.most[LINE] and not leader.is_plain:
        line = with_parts(unchanged, allowed, _BARE | {LINE: 1})
        leader = challenged(_relaxed(_eager(line, allowed, leader.score), leader, allowed))
    if KINK in allowed.kinds and (curve := leader).parts[:, SMOOTH].any():
        leader = challenged(_relaxed(_straightened(curve, allowed), curve, allowed))
        if allowed.most[WALK] and leader is curve:  # A curve swallows a faint walk too.
            walk = with_parts(curve, allowed, {WALK: 1, SMOOTH: 0})
            leader = challenged(_relaxed(_eager(walk, allowed, curve.score), curve, allowed))
    leader = _ramped(leader, allowed)
    for _ in range(_EAGER_ROUNDS * leader.is_bent):  # A kink's best row depends on its neighbours'.
        leader, before = tidied(leader, allowed), leader
        if _places(leader) == _places(before):
            break
    return leader


def _crossed(one: Model, other: Model, allowed: Allowed) -> Model:
    """The better, with any of the other's shifts that pay: each background hides some."""
    winner, loser = (one, other) if one.score >= other.score else (other, one)
    bounds = bounds_of(winner)
    more = [s for s in loser.shifts if np.abs(bounds - s.row).min() >= allowed.min_size]
    if not more or loser.score < winner.score - TUNING.decisive:
        return winner
    both = pruned(winner.with_shifts([*winner.shifts, *more]), -TUNING.decisive / 4)
    if _places(both) == _places(winner):
        return winner
    return best(winner, tidied(both.fitted(), allowed))


def _is_near(model: Model, leader: Model) -> bool:
    """Whether more search may let it catch up."""
    return model.score > leader.score - 2 * TUNING.decisive * math.sqrt(model.sample.weights.sum())


def _partitioned(white: Model, flexible: Model, allowed: Allowed) -> Model:
    """With the steps of least squares, in what the ``flexible`` model's regressors leave."""
    effects = smoothing.components(flexible).regression if flexible.regressors.values.size else 0.0
    steps = least_squares_steps(white.sample, effects, allowed.min_size)
    return tidied(white.with_shifts(steps).fitted(), allowed) if steps else white


def _within_trend(model: Model, allowed: Allowed) -> Allowed:
    """With no more trend than the ``model`` has."""
    trend = model.parts[:, :LAGS].max(axis=0).tolist()
    return allowed._replace(most=(*trend, *allowed.most[LAGS:]))


def _straightened(model: Model, allowed: Allowed) -> Model:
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


def _places(model: Model) -> list[tuple[int, int]]:
    return [shift.place for shift in model.shifts]


def _ramped(model: Model, allowed: Allowed) -> Model:
    """A ramp may be one step, and stairs may be one ramp."""
    if KINK not in allowed.kinds or not 1 < len(model.shifts) <= MANY_SHIFTS:
        return model
    model = best(model, *(tidied(with_step(model, each).fitted(), allowed) for each in model.ramps))
    ramped = with_ramps(model)
    if len(ramped.ramps) == len(model.ramps):
        return model
    return best(model, tidied(tidied(ramped.fitted(), allowed), allowed))


def _relaxed(model: Model, leader: Model, allowed: Allowed) -> Model:
    """With the noise that its shifts leave room for, and the shifts that this leaves.

    It gives up if the noise of the ``leader`` leaves it far behind.
    """
    allowed = _within_trend(model, allowed)
    if not _is_near(model, leader):
        noise: Wanted = {k: leader.parts[:, k] for k in (EVOLVING, CLUSTERED, AVERAGED)}
        other = with_parts(model, allowed, noise | {LAGS: leader.parts[:, LAGS].clip(1)})
        if not _is_near(model := best(model, tidied(other, allowed)), leader):
            return model
    while True:
        model, before = with_best_parts(model, allowed), model
        if model is before or len((model := tidied(model, allowed)).shifts) == len(before.shifts):
            return model
        if len(model.shifts) > MANY_SHIFTS and len(model.shifts) > 0.9 * len(before.shifts):
            return model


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

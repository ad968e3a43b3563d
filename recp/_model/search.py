"""The search for the best explanation, from the background alone and from the changes alone."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Ints
from recp._kernels import kalman
from recp._model.model import AVERAGED, CLUSTERED, KINK, LAGS, LINE, SMOOTH, WALK, Model, best
from recp._model.parts import Allowed, with_best_parts, with_parts
from recp._model.shifts import every_edge, proposals, pruned, relocated, with_ramps, with_step

FLEXIBLE: dict[int, int | Ints] = {WALK: 1, SMOOTH: 1, LAGS: 1}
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
    if not model.shifts:
        return model
    return best(pruned(relocated(model, allowed)).fitted(), model)


def _least_gain(model: Model) -> float:
    """Of a round that is worth another. Among many shifts, the ranks find the last few."""
    return 0.5 + max(len(model.shifts) - MANY_SHIFTS, 0) / 2


def improved(model: Model, allowed: Allowed) -> Model:
    """Shifts and parts in turn, until neither raises the score."""
    while True:
        before = model
        while (larger := grown(model, allowed)).score > model.score + _least_gain(model):
            model = larger
        if model is before:
            return model
        model, before = with_best_parts(model, allowed), model
        if model is before:
            return model
        model = tidied(model, allowed)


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
    bare: dict[int, int | Ints] = {LINE: 0, WALK: 0, SMOOTH: 0, LAGS: 0, CLUSTERED: 0}
    # With its season or without, a level has the same favour.
    rest = flexible.regressors.rest
    plain = replace(unseasoned, regressors=unseasoned.regressors._replace(rest=rest))
    steps = allowed._replace(kinds=tuple(kind for kind in allowed.kinds if kind != KINK))
    white = with_parts(flexible, allowed, bare)
    stepped = _relaxed(_eager(white, steps, flexible.score), allowed)
    stepped = _ramped(stepped, allowed)
    # The flexible background must not be charged for the steps that are plain under it too.
    noise: dict[int, int | Ints] = {k: stepped.parts[:, k] for k in (CLUSTERED, AVERAGED)}
    both = with_parts(flexible, allowed, noise | {LAGS: stepped.parts[:, LAGS].clip(1)})
    if stepped.shifts:
        likely = pruned(both.with_shifts(stepped.shifts), -TUNING.decisive / 4).fitted()
        both = best(both, tidied(likely, allowed))
    # Its parts gain about half a nat each by chance; a greater lead no choice of them makes up.
    weights, n = both.sample.weights, both.sample.n
    at_best = both.score + weights @ (both.likelihoods - both.stream_scores - both.parts.sum(1) / 2)
    if stepped.is_plain and stepped.score - stepped.favours.min() > at_best:
        return stepped, best(flexible, white)
    if len(stepped.shifts) > MANY_SHIFTS and stepped.score > both.score + weights.sum() * math.log(
        n
    ):
        return stepped, flexible

    unchanged = best(with_best_parts(flexible, allowed), white)
    start = best(unchanged, with_best_parts(both, allowed)) if both.shifts else unchanged
    ends = [improved(tidied(start, allowed), allowed)]

    def compete(model: Model) -> None:
        rival = best(*ends)
        is_new = model.shifts and _places(model) != _places(rival)
        is_near = model.score > rival.score - 2 * TUNING.decisive
        ends.append(improved(model, allowed) if is_new and is_near else model)

    compete(stepped)
    if allowed.most[LINE] and not best(*ends).is_plain:
        line = with_parts(unchanged, allowed, bare | {LINE: 1})
        compete(_relaxed(_eager(line, allowed, best(*ends).score), allowed))
    if KINK in allowed.kinds and (leader := best(*ends)).parts[:, SMOOTH].any():
        compete(_relaxed(_straightened(leader, allowed), allowed))
    if flexible is not unseasoned:  # Steps in turn make a peak in the periodogram too.
        compete(_eager(with_parts(plain, allowed, bare), steps, best(*ends).score))
    # Of many steps up and down, no one or two pay while the others count as noise.
    leader = best(*ends)
    edges = [] if leader.is_plain or leader.parts[:, LINE].any() else every_edge(leader.sample)
    if len(edges) > len(leader.shifts) + _EAGER_ROUNDS:
        compete(tidied(with_parts(plain, allowed, bare).with_shifts(edges).fitted(), steps))
    return _ramped(best(*ends), allowed), unchanged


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


def _relaxed(model: Model, allowed: Allowed) -> Model:
    """With the noise that its shifts leave room for, and the shifts that this leaves."""
    allowed = allowed._replace(most=(*model.parts[:, :LAGS].max(axis=0), *allowed.most[LAGS:]))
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

"""The search for the best explanation, from the background alone and from the changes alone."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model import smoothing
from recp._model.model import (
    AVERAGED,
    CLUSTERED,
    KINK,
    LAGS,
    LINE,
    SMOOTH,
    WALK,
    Model,
    best,
)
from recp._model.moves import (
    MANY_SHIFTS,
    crossed,
    improved,
    is_near,
    places_of,
    ramped,
    relaxed,
    settled,
    straightened,
    tidied,
    with_all_shifts,
    within_trend,
)
from recp._model.partition import least_squares_steps
from recp._model.parts import (
    Allowed,
    Wanted,
    promising_orders,
    with_best_parts,
    with_better_parts,
    with_parts,
)
from recp._model.shifts import pruned, with_ramps

_BARE: Wanted = {LINE: 0, WALK: 0, SMOOTH: 0, LAGS: 0, CLUSTERED: 0}


def explained(flexible: Model, unseasoned: Model, allowed: Allowed) -> tuple[Model, Model]:
    """The best explanation, and the best that has no shift.

    It starts from the most flexible background with its seasons, and from the same without those.
    """
    white = with_parts(flexible, allowed, _BARE)
    stepped = _stepped(white, flexible, unseasoned, allowed)
    both = _with_same_steps(flexible, stepped, allowed)
    if _is_beyond_reach(stepped, both) and (stepped.is_plain or not stepped.shifts):
        return stepped, best(flexible, white) if stepped.shifts else stepped
    weights, n = both.sample.weights, both.sample.n
    if len(stepped.shifts) > MANY_SHIFTS and stepped.score > both.score + weights.sum() * np.log(n):
        return stepped, flexible
    unchanged = best(with_best_parts(flexible, allowed), white)
    start = best(unchanged, with_best_parts(both, allowed)) if both.shifts else unchanged
    leader = improved(tidied(start, allowed), allowed)
    is_same = np.array_equal(leader.parts, unchanged.parts)
    if start is not unchanged and not is_same and is_near(unchanged, leader):
        leader = crossed(leader, improved(unchanged, allowed), allowed)
    leader = _leader(leader, stepped, unchanged, allowed)
    return best(leader, unchanged), unchanged


def reweighted(
    found: tuple[Model, Model], spreads: Floats, allowed: Allowed
) -> tuple[Model, Model]:
    """What `explained` has ``found``, searched on under the ``spreads`` of `Sample`."""
    sample = replace(found[0].sample, spreads=spreads)
    if not found[0].shifts:
        return (model := with_best_parts(replace(found[0], sample=sample).fitted(), allowed)), model
    leader, unchanged = (
        with_best_parts(tidied(replace(each, sample=sample).fitted(), allowed), allowed)
        for each in found
    )
    leader = crossed(improved(leader, allowed), improved(unchanged, allowed), allowed)
    return best(settled(leader, allowed), unchanged), unchanged


def _stepped(white: Model, flexible: Model, unseasoned: Model, allowed: Allowed) -> Model:
    """The best level with steps; unless that is far behind the ``flexible`` background."""
    steps = allowed._replace(kinds=tuple(kind for kind in allowed.kinds if kind != KINK))
    steps = within_trend(white, steps)
    stepped = relaxed(_partitioned(white, flexible, steps), flexible, steps)
    if is_near(stepped, flexible):
        stepped = improved(stepped, steps)
    if flexible is not unseasoned:  # Steps in turn make a peak in the periodogram too.
        # With its season or without, a level has the same favour.
        regressors = unseasoned.regressors._replace(rest=flexible.regressors.rest)
        plain = replace(unseasoned, regressors=regressors)
        other = _partitioned(with_parts(plain, allowed, _BARE), plain, steps)
        if other.shifts and is_near(other, stepped):
            stepped = best(stepped, improved(other, steps))
    return ramped(stepped, allowed)


def _partitioned(white: Model, flexible: Model, allowed: Allowed) -> Model:
    """With the steps of least squares, in what the ``flexible`` model's regressors leave."""
    effects = smoothing.components(flexible).regression if flexible.regressors.values.size else 0.0
    steps = least_squares_steps(white.sample, effects, allowed.min_size)
    return tidied(white.with_shifts(steps).fitted(), allowed) if steps else white


def _leader(leader: Model, stepped: Model, unchanged: Model, allowed: Allowed) -> Model:
    """After each other start has had its turn."""

    def challenged(model: Model) -> Model:
        if model.shifts and places_of(model) != places_of(leader) and is_near(model, leader):
            return crossed(leader, improved(model, allowed), allowed)
        return best(leader, model)

    leader = challenged(stepped)
    if allowed.most[LINE] and not leader.is_plain:
        line = with_parts(unchanged, allowed, _BARE | {LINE: 1})
        leader = challenged(relaxed(with_all_shifts(line, allowed, leader), leader, allowed))
    if KINK in allowed.kinds and (curve := leader).parts[:, SMOOTH].any():
        leader = challenged(relaxed(straightened(curve, allowed), curve, allowed))
        if allowed.most[WALK] and leader is curve:  # A curve swallows a faint walk too.
            walk = with_parts(curve, allowed, {WALK: 1, SMOOTH: 0})
            leader = challenged(relaxed(with_all_shifts(walk, allowed, curve), curve, allowed))
    return settled(ramped(leader, allowed), allowed)


def plain_at_sight(flexible: Model, allowed: Allowed) -> Model | None:
    """Steps among independent rows, if least squares finds them and no other noise comes near.

    That spares most of the search. It does not look for a season.
    """
    if not allowed.kinds or not (white := with_parts(flexible, allowed, _BARE)).is_plain:
        return None
    stepped = _with_least_squares_steps(white, allowed)
    if not _is_beyond_reach(stepped, flexible) or with_ramps(stepped).is_bent:
        return None
    if stepped.shifts:
        both = _with_same_steps(flexible, stepped, allowed)
        if not _is_beyond_reach(stepped, both):
            return None
    if promising_orders(stepped, TUNING.independent + math.log(len(stepped.parts))).any():
        return None
    return with_better_parts(stepped, allowed, {CLUSTERED: 1})


def is_far_from_plain(flexible: Model, allowed: Allowed) -> bool:
    """Whether no search could make steps among independent rows the best."""
    white = with_parts(flexible, allowed, _BARE)
    return not is_near(_with_least_squares_steps(white, allowed), flexible)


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


def _is_beyond_reach(model: Model, rival: Model) -> bool:
    """Of any choice among the ``rival``'s parts, which gain about half a nat each by chance."""
    refunds = rival.likelihoods - rival.stream_scores - rival.parts.sum(axis=1) / 2
    return bool(model.score - model.favours.min() > rival.score + rival.sample.weights @ refunds)

"""The p-value of each shift: permute the innovations, colour them again, and fit again."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.joint_tails import joint_gains
from recp._model.model import (
    EVOLVING,
    KINK,
    LAGS,
    LINE,
    STEP,
    Model,
    Regressors,
    Shift,
    best,
    credited_width,
)
from recp._model.moves import MANY_SHIFTS, places_of, rival_without, tidied
from recp._model.parts import Allowed, with_best_parts
from recp._model.sample import Rest, Sample
from recp._model.shifts import Scan, prior_variances, pruned, supports
from recp._scans.permutations import NullLaw, generator, p_value

#: The evidence has nearly one law at any length and order, so the permuted series have no more.
_MOST_ROWS, _MOST_LAGS = 400, 2
_AT_ONCE = 200  # Permutations, within the cache.


class Test(NamedTuple):
    level: float = 0.05
    permutations: int = 199
    seed: int = 0

    @property
    def least_evidence(self) -> float:
        return math.log(1 / self.level) - TUNING.lenience


class Tested(NamedTuple):
    model: Model
    #: For each shift: the score over that of the best explanation without it, and its p-value.
    evidence: Floats
    p_values: Floats


def tested(model: Model, unchanged: Model, allowed: Allowed, test: Test) -> Tested:
    """Shifts that fail give way to their rivals, the weakest first."""
    least = test.least_evidence + TUNING.size * model.is_plain
    # The background was fitted to suit them, so under it they must show more.
    if len((fewer := pruned(model, least + TUNING.decisive / 4)).shifts) < len(model.shifts):
        model = with_best_parts(fewer.fitted(), allowed)
    if len(model.shifts) > MANY_SHIFTS:
        evidence = supports(model)[0] - (joint := joint_gains(model, unchanged))
        weak = set(np.flatnonzero(evidence < TUNING.decisive).tolist())
        rival = best(rival_without(model, weak, allowed), unchanged) if weak else model
        if weak and _lead(model, rival, joint) < least:
            return tested(tidied(rival, allowed), unchanged, allowed, test)
        return _tested_together(model, evidence, allowed, test)
    while model.shifts:
        evidence, rivals, next_best = _evidence(model, unchanged, allowed)
        p_values = np.empty(len(evidence))
        for k in np.argsort(evidence):
            if evidence[k] >= least:
                p_values[k] = chance(evidence[k], model, rivals[k], model.shifts[k], allowed, test)
            if evidence[k] < least or p_values[k] > test.level:
                model = tidied(next_best if evidence[k] < least else rivals[k], allowed)
                break
        else:
            return Tested(model, evidence, p_values)
    return Tested(best(model, unchanged), np.empty(0), np.empty(0))


def _lead(model: Model, rival: Model, joint: Floats) -> float:
    """In the score, once the ``rival`` has the `joint_gains` of the shifts that it lacks."""
    kept = places_of(rival)
    return float(
        model.score - rival.score - joint @ [each not in kept for each in places_of(model)]
    )


def _tested_together(model: Model, evidence: Floats, allowed: Allowed, test: Test) -> Tested:
    """Many shifts share one background, and so one law."""
    weakest = model.shifts[int(evidence.argmin())]
    law = NullLaw.of(_null_evidence(model, model, weakest, allowed, test))
    p_values = law.p_value(evidence)
    kept = np.flatnonzero(p_values <= test.level)
    return Tested(
        model.with_shifts(model.shifts[k] for k in kept).fitted(), evidence[kept], p_values[kept]
    )


def _evidence(
    model: Model, unchanged: Model, allowed: Allowed
) -> tuple[Floats, list[Model], Model]:
    """With each shift's rival, and the best of all that were tried.

    Weak shifts may need one another, so they also go all at once.
    """
    # Another background can swallow any kink, but not a step that is beyond all doubt.
    doubted = [
        shift.kind != STEP or support < 4 * TUNING.decisive
        for shift, support in zip(model.shifts, supports(model)[0], strict=True)
    ]
    rivals = [rival_without(model, {k}, allowed, afresh=each) for k, each in enumerate(doubted)]
    lead = partial(_lead, model, joint=joint_gains(model, unchanged))
    weak = {k for k, rival in enumerate(rivals) if lead(rival) < TUNING.decisive}
    together = unchanged
    if 1 < len(weak) < len(rivals):
        together = min(rival_without(model, weak, allowed), unchanged, key=lead)
    chosen = [
        min(each, together if k in weak else unchanged, key=lead) for k, each in enumerate(rivals)
    ]
    return np.array([*map(lead, chosen)]), chosen, min(*rivals, together, key=lead)


def chance(
    evidence: float, model: Model, rival: Model, shift: Shift, allowed: Allowed, test: Test
) -> float:
    """That ``rival`` would give some shift so much evidence."""
    if is_beyond_chance(evidence, test):
        return 1 / (test.permutations + 1)
    return p_value(evidence, _null_evidence(model, rival, shift, allowed, test), 0.0)


def is_drifting(model: Model) -> bool:
    """Whether it has a trend, or an autocorrelation that is not brief."""
    is_slow = model.parameters[:, kalman.PARTIAL].max() >= TUNING.brief_memory
    return bool(is_slow or model.parts[:, LINE].any())


def is_beyond_chance(evidence: float, test: Test) -> bool:
    """A Bayes factor exceeds k with a chance of 1/k at most, by Markov's inequality."""
    return evidence > math.log(test.permutations + 1) + TUNING.decisive / 4


def _null_evidence(
    model: Model, rival: Model, shift: Shift, allowed: Allowed, test: Test
) -> Floats:
    """In each permutation, of the stream that moves most."""
    stream = int(shift.variances.argmax())
    kinds = [kind for kind in allowed.kinds if kind <= KINK or kind == shift.kind]
    return np.concatenate([
        _best_evidence(sample, [rival, model], stream, kinds, allowed.min_size)
        for sample in permuted_samples(model, rival, stream, shift.place, test)
    ])  # fmt: skip


def permuted_samples(
    model: Model, rival: Model, stream: int, place: tuple[int, int], test: Test
) -> Iterator[Sample]:
    """The ``model``'s innovations in the ``rival``'s colours, with a stream for each permutation.

    They have the rows around the ``place`` of a shift.
    """
    edges, rng, row = model.sample.edges, generator(test.seed, *place), place[0]
    group = int(np.searchsorted(edges, row, "right"))
    start = max(edges[group - 1], min(row - _MOST_ROWS // 2, edges[group] - _MOST_ROWS))
    rows = slice(start, min(edges[group], start + _MOST_ROWS))
    passed, tails = smoothing.run(model), rival.parameters[stream, kalman.TAILS]
    pool = passed.standardised[stream, ~np.isnan(passed.errors[stream])]
    for first, last in row_blocks(test.permutations, _AT_ONCE):
        shocks = _permuted(pool, tails, (last - first, rows.stop - start), rng)
        yield _coloured(shocks, rival, stream, rows)


def _permuted(
    pool: Floats, tails: float, shape: tuple[int, int], rng: np.random.Generator
) -> Floats:
    """The outermost √n are drawn anew from Student's tail, or no order could beat a real jump."""
    shocks = np.array(
        [rng.choice(pool, shape[1], replace=len(pool) < shape[1]) for _ in range(shape[0])]
    )
    count = math.isqrt(shape[1])
    outer = np.argsort(np.abs(shocks), axis=1)[:, -count:]
    drawn = np.sort(np.abs(rng.standard_t(1 / tails, shape)), axis=1)[:, -count:]
    np.put_along_axis(shocks, outer, np.copysign(drawn, np.take_along_axis(shocks, outer, 1)), 1)
    return shocks


def copies(sample: Sample, model: Model, stream: int) -> Model:
    """One stream's trend and noise for every stream of ``sample``. The season has no say."""
    count, covariates = len(sample.values), sample.covariates.shape[1]
    same = np.full(count, stream)
    parts, parameters = model.parts[same], model.parameters[same]
    variances = model.regressors.variances[same, :covariates]
    parts[:, EVOLVING], parts[:, LAGS] = 0, parts[:, LAGS].clip(max=_MOST_LAGS)
    rest = Rest(*(each[same] for each in model.regressors.rest))
    return Model(sample, Regressors(sample.covariates, variances, rest), parts, parameters)


def _coloured(shocks: Floats, model: Model, stream: int, rows: slice) -> Sample:
    sample = Sample.of(shocks, model.sample.times[rows])
    if (scarcities := model.sample.scarcities) is not None:
        sample = replace(sample, scarcities=np.broadcast_to(scarcities[stream, rows], shocks.shape))
    bare = copies(replace(sample, centred=True), model, stream)
    bare.priors[:, kalman.INITIAL, -1] = 0  # A line would add nothing but digits.
    sample.series[:, kalman.TRUSTED] = kalman.UNCOLOURED
    smoothing.run(bare, series=sample.series)
    values = sample.series[:, kalman.VALUE]
    if model.parts[stream, LINE]:
        values += math.sqrt(model.sample.slope_variances[stream]) * (sample.times - sample.times[0])
    return replace(sample, values=values, covariates=model.sample.covariates[rows])


def _best_evidence(
    sample: Sample, backgrounds: list[Model], stream: int, kinds: list[int], min_size: int
) -> Floats:
    """For each stream, the best score with one shift less the best with none."""
    if np.array_equal(*(each.parts[stream] for each in backgrounds)):
        backgrounds = backgrounds[:1]
    nulls = [copies(sample, background, stream).fitted() for background in backgrounds]
    # The favour for steps is meant to beat a drift, so the permuted series do not get it.
    most = nulls[0].favours if is_drifting(backgrounds[0]) else math.inf
    with_one = np.max([_with_best_shift(null, kinds, min_size, most) for null in nulls], axis=0)
    evidence: Floats = with_one - np.max([null.stream_scores + null.favours for null in nulls], 0)
    return evidence


def _with_best_shift(
    null: Model, kinds: list[int], min_size: int, most_favour: Floats | float
) -> Floats:
    """The score of each stream."""
    n, every = null.sample.n, np.arange(len(null.parts))

    def gains_of(scan: Scan) -> Floats:
        return np.array([scan.gains(kind)[:, min_size : n - min_size + 1] for kind in kinds])

    gains = gains_of(scan := Scan(null, kinds))
    chosen = _log_sums(gains).argmax(axis=0)
    kind, place = np.take(kinds, chosen), gains[chosen, every].argmax(axis=1)
    at = kind, every, place + min_size
    sizes = scan.passed.scores[at] / (scan.passed.informations[at] + 1e-12)
    variances = prior_variances(sizes)
    shifted = null.with_shifts([Shift(at[2], kind, variances)]).fitted()
    # As for the observed shift, the width is measured in the noise that it leaves.
    gains = gains_of(Scan(shifted.with_shifts([]), kinds, lacking=True))[chosen, every]
    moved = gains.max(axis=1) - gains[every, place]  # What its best row in that noise would gain.
    widths = np.exp(_log_sums(gains) - gains.max(axis=1))
    widths = np.where(kind == KINK, credited_width(widths, null.sample), widths)
    places = np.maximum(np.log(n / widths) - moved, 0)
    favours = np.where(kind == KINK, 0, np.minimum(null.favours, most_favour))
    scores: Floats = shifted.stream_scores - TUNING.size - places + favours
    return scores


def _log_sums(logs: Floats) -> Floats:
    """Along the last axis."""
    peaks = logs.max(axis=-1)
    sums: Floats = peaks + np.log(np.exp(logs - peaks[..., None]).sum(axis=-1))
    return sums

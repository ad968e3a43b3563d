"""The p-value of each shift: permute the innovations, colour them again, and fit again."""

import math
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import EVOLVING, KINK, LAGS, LINE, STEP, Model, Regressors, Shift, best
from recp._model.parts import Allowed
from recp._model.sample import Rest, Sample
from recp._model.search import MANY_SHIFTS, rival_without, tidied
from recp._model.shifts import Scan, pruned, size_gains, supports
from recp._scans.permutations import NullLaw, generator, p_value

#: The evidence has nearly one law at any length and order, so the permuted series have no more.
_MOST_ROWS, _MOST_LAGS = 400, 2
_AT_ONCE = 200  # Permutations, within the cache.


class Test(NamedTuple):
    level: float = 0.05
    permutations: int = 199
    seed: int = 0


class Tested(NamedTuple):
    model: Model
    #: For each shift: the score over that of the best explanation without it, and its p-value.
    evidence: Floats
    p_values: Floats


def tested(model: Model, unchanged: Model, allowed: Allowed, test: Test) -> Tested:
    """Shifts that fail give way to their rivals, the weakest first."""
    least = math.log(1 / test.level) - TUNING.lenience + TUNING.size * model.is_plain
    if len(model.shifts) > MANY_SHIFTS:
        model = pruned(model, least).fitted()
    if len(model.shifts) > MANY_SHIFTS:
        weak = set(np.flatnonzero(supports(model)[0] < TUNING.decisive).tolist())
        rival = best(rival_without(model, weak, allowed), unchanged) if weak else model
        if weak and model.score - rival.score < least + _doubt(len(weak)):
            return tested(tidied(rival, allowed), unchanged, allowed, test)
        return _tested_together(model, allowed, test)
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


def _tested_together(model: Model, allowed: Allowed, test: Test) -> Tested:
    """Many shifts share one background, and so one law."""
    evidence = supports(model)[0]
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
    weak = {k for k, rival in enumerate(rivals) if rival.score > model.score - TUNING.decisive}
    together = unchanged
    if 1 < len(weak) < len(rivals):
        together = best(rival_without(model, weak, allowed), unchanged)
    options = [[(rival.score, rival), (unchanged.score, unchanged)] for rival in rivals]
    for k in weak:
        options[k].append((together.score + _doubt(len(weak)), together))
    scores, chosen = zip(*(max(each, key=itemgetter(0)) for each in options), strict=True)
    return model.score - np.array(scores), list(chosen), best(*rivals, together)


def _doubt(shifts: int) -> float:
    """A few weak shifts can mimic a background that the model lacks, and gain a little by each."""
    return TUNING.doubt * max(shifts - 2, 0)


def chance(
    evidence: float, model: Model, rival: Model, shift: Shift, allowed: Allowed, test: Test
) -> float:
    """That ``rival`` would give some shift so much evidence."""
    # A Bayes factor exceeds k with a chance of 1/k at most, by Markov's inequality.
    if evidence > math.log(test.permutations + 1) + TUNING.decisive / 4:
        return 1 / (test.permutations + 1)
    return p_value(evidence, _null_evidence(model, rival, shift, allowed, test), 0.0)


def _null_evidence(
    model: Model, rival: Model, shift: Shift, allowed: Allowed, test: Test
) -> Floats:
    """In each permutation, of the stream that moves most."""
    stream = int(shift.variances.argmax())
    edges, rng = model.sample.edges, generator(test.seed, shift.row, shift.kind)
    place = int(np.searchsorted(edges, shift.row, "right"))
    start = max(edges[place - 1], min(shift.row - _MOST_ROWS // 2, edges[place] - _MOST_ROWS))
    rows = slice(start, min(edges[place], start + _MOST_ROWS))
    passed = smoothing.run(model)
    pool = passed.standardised[stream, ~np.isnan(passed.errors[stream])]
    kinds = [kind for kind in allowed.kinds if kind <= KINK or kind == shift.kind]
    permuted = []
    for first, last in row_blocks(test.permutations, _AT_ONCE):
        tails = rival.parameters[stream, kalman.TAILS]
        shocks = _permuted(pool, tails, (last - first, rows.stop - start), rng)
        sample = _coloured(shocks, rival, stream, rows)
        permuted.append(_best_evidence(sample, [rival, model], stream, kinds, allowed.min_size))
    return np.concatenate(permuted)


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


def _copies(sample: Sample, model: Model, stream: int) -> Model:
    """One stream's trend and noise for every stream of ``sample``. The season has no say."""
    count, covariates = len(sample.values), sample.covariates.shape[1]
    copies = np.full(count, stream)
    parts, parameters = model.parts[copies], model.parameters[copies]
    variances = model.regressors.variances[copies, :covariates]
    parts[:, EVOLVING], parts[:, LAGS] = 0, parts[:, LAGS].clip(max=_MOST_LAGS)
    rest = Rest(*(each[copies] for each in model.regressors.rest))
    return Model(sample, Regressors(sample.covariates, variances, rest), parts, parameters)


def _coloured(shocks: Floats, model: Model, stream: int, rows: slice) -> Sample:
    sample = Sample.of(shocks, model.sample.times[rows])
    bare = _copies(replace(sample, centred=True), model, stream)
    bare.priors[:, kalman.INITIAL, -1] = 0  # A line would add nothing but digits.
    sample.series[:, kalman.TRUSTED] = kalman.UNCOLOURED
    smoothing.run(bare, series=sample.series)
    values = sample.series[:, kalman.VALUE]
    if model.parts[stream, LINE]:
        values += math.sqrt(model.sample.slope_variances[stream]) * (sample.times - sample.times[0])
    return replace(
        sample, values=values, covariates=model.sample.covariates[rows], memory=model.sample.memory
    )


def _best_evidence(
    sample: Sample, backgrounds: list[Model], stream: int, kinds: list[int], min_size: int
) -> Floats:
    """For each stream, the best score with one shift less the best with none."""
    if np.array_equal(*(each.parts[stream] for each in backgrounds)):
        backgrounds = backgrounds[:1]
    with_one, with_none, every = [], [], np.arange(len(sample.values))
    for background in backgrounds:
        null = _copies(sample, background, stream).fitted()
        scan, rows = Scan(null, kinds), slice(min_size, sample.n - min_size + 1)
        scores, informations = (
            each[kinds, :, rows] for each in (scan.passed.scores, scan.passed.informations)
        )
        gains = size_gains(scan.squares(scores, informations))
        peaks = gains.max(axis=2)
        widths = np.exp(gains - peaks[..., None]).sum(axis=2)
        kind = (peaks + np.log(widths)).argmax(axis=0)
        at = kind, every, gains[kind, every].argmax(axis=1)
        variances = np.square(scores[at] / (informations[at] + 1e-12)).clip(1e-30, 1e9)
        shifted = null.with_shifts([Shift(at[2] + min_size, np.take(kinds, kind), variances)])
        charges = TUNING.size + np.log(sample.n / widths[kind, every])
        stepped = null.with_shifts([Shift(0, STEP, variances)]).favours
        favour = np.where(shifted.shifts[0].kind == KINK, 0, stepped)
        with_one.append(shifted.fitted().stream_scores - charges + favour)
        with_none.append(null.stream_scores + null.favours)
    evidence: Floats = np.max(with_one, axis=0) - np.max(with_none, axis=0)
    return evidence

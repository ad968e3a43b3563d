"""Steps of spread that are more than volatility clustering could make."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Change, Floats, Ints
from recp._model.model import CLUSTERED, Model
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from recp._model.significance import Test, copies, is_beyond_chance, permuted_samples
from recp._model.spreads import own_cuts, scales_between, scores_with_steps, sizes_of
from recp._scans.permutations import p_value

_MULTIPLES = 1, 2, 4, 8  # Of their charge: ever fewer steps.


def steps_beyond_clustering(streams: Floats, test: Test) -> list[Change]:
    """Of streams × rows about 0. One stream's steps are taken out of all before the next is asked.

    Volatility often has a longer memory than the recursion's, so each step needs more evidence.
    """
    found: list[Change] = []
    choice = math.log(len(streams))
    least = test.least_evidence + choice
    while True:
        rows = np.array(sorted(each.row for each in found), np.intp)
        scaled = streams / np.array([scales_between(each, rows) for each in np.abs(streams)])
        stream, cuts = _clearest(_clustered(scaled), least)
        if not len(cuts):
            return found
        model, count = _clustered(scaled[[stream]]), len(found)
        for row, evidence in _supported(model, cuts, least):
            chance = _chance(evidence - choice, model, row, test)
            if chance <= test.level and row not in rows:
                found.append(Change(row, chance, evidence, "volatility"))
        if len(found) == count or len(streams) == 1:
            return found


def _clustered(streams: Floats) -> Model:
    sample = replace(Sample.of(streams), centred=True)
    return with_parts(white_noise(sample), Allowed(), {CLUSTERED: 1})


def _clearest(model: Model, least: float) -> tuple[int, Ints]:
    """The stream and the cuts that gain most, if they gain the ``least``."""
    sizes, top, found = sizes_of(model), least, (0, np.empty(0, np.intp))
    for multiple in _MULTIPLES:
        counts = np.array([*map(len, cuts := own_cuts(sizes, multiple))])
        if not counts.any():
            break
        margins = scores_with_steps(model, sizes, cuts) - model.stream_scores
        margins -= TUNING.doubt * counts
        if margins[stream := int(margins.argmax())] > top:
            top, found = margins[stream], (stream, cuts[stream])
    return found


def _supported(model: Model, cuts: Ints, least: float) -> list[tuple[int, float]]:
    """With what the score loses without each, or without all. The weakest go first."""
    sizes = sizes_of(model)
    while len(cuts):
        score = scores_with_steps(model, sizes, [cuts])[0]
        others = [np.delete(cuts, k) for k in range(len(cuts))]
        rivals = [scores_with_steps(model, sizes, [each])[0] for each in others]
        none = model.stream_scores[0] + TUNING.doubt * len(cuts)
        evidence = score - np.maximum(np.add(rivals, TUNING.doubt), none)
        if evidence.min() >= least:
            return list(zip(cuts.tolist(), evidence.tolist(), strict=True))
        cuts = others[int(np.argmax(rivals))]
    return []


def _chance(evidence: float, model: Model, row: int, test: Test) -> float:
    """That clustering alone would give some steps so much."""
    if is_beyond_chance(evidence, test):
        return 1 / (test.permutations + 1)
    leads = []
    for sample in permuted_samples(model, model, 0, (row, 0), test):
        null = copies(replace(sample, centred=True), model, 0).fitted()
        sizes = sizes_of(null)
        leads.append(scores_with_steps(null, sizes, own_cuts(sizes, 1)) - null.stream_scores)
    return p_value(evidence, np.concatenate(leads), 0.0)

"""The spread of the innovations: does it follow the level, cluster, or only step?

The sizes of the innovations are a series in their own right, and the same model explains them. A
step in them is a change of spread, and their autoregression is volatility clustering.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recp._background.factors import streams_of
from recp._background.recording import dithered, jittered, ticks_of
from recp._base.arrays import residuals
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._model.model import LAGS, STEP
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from recp._model.search import explained
from recp._model.significance import Test, Tested, tested
from recp._model.spreads import clustering_leads, scales_between
from recp._ranks.maps import mid_ranks, normal_scores
from recp._scans.permutations import generator

_MEMORY_ROWS = 25, 1000  # Daily markets remember for a month at least, and four years at most.


def spreads_by_level(innovations: Floats, levels: Floats, amounts: np.ndarray) -> Floats:
    """Each cell's σ as a smooth function of its level, in the columns that are ``amounts``.

    It is 1 unless that explains the sizes better than any one step in time does.
    """
    n, spreads = len(innovations), np.ones(innovations.shape)
    for column in np.flatnonzero(amounts):
        sizes = np.abs(innovations[:, column])
        logs = np.log(sizes + np.median(sizes) / 2 + 1e-300)
        logs -= logs.mean()
        design = np.vander(mid_ranks(levels[:, column, None])[:, 0] / n - 0.5, 4)
        fit = design @ np.linalg.lstsq(design, logs, rcond=None)[0]
        cuts = np.arange(1, n)
        by_step = (np.square(logs.cumsum()[:-1]) * n / (cuts * (n - cuts))).max()
        if fit @ fit > max(by_step, TUNING.decisive * logs.var()):
            for _ in range(3):  # The offset in the logarithm has flattened the fit.
                logs = np.log((rest := sizes * np.exp(-fit)) + np.median(rest) / 2 + 1e-300)
                fit += design @ np.linalg.lstsq(design, logs - logs.mean(), rcond=None)[0]
            spreads[:, column] = np.exp(fit)
    return spreads


def ranked_by_season(innovations: Floats, season: Floats, amounts: np.ndarray) -> Floats:
    """In the columns that are ``amounts``, normal scores among the rows of a like season.

    Rain or traffic has another law when it is scarce, and not only another spread.
    """
    scores = innovations.copy()
    for column in np.flatnonzero(amounts):
        rows = np.argsort(season[:, column])
        for alike in np.array_split(rows, max(1, math.isqrt(len(rows)) // 2)):
            scores[alike, column] = normal_scores(innovations[alike, column, None])[:, 0]
    return scores


def local_spreads(innovations: Floats) -> Floats:
    """Each cell's σ, from the sizes around it, with the weights that the memory gives them."""
    reach = min(round(3 / (1 - TUNING.brief_memory)), (len(innovations) - 1) // 2)
    weights = TUNING.brief_memory ** np.abs(np.arange(-reach, reach + 1))
    totals = np.convolve(np.ones(len(innovations)), weights, "same")[:, None]
    sums = np.apply_along_axis(np.convolve, 0, np.abs(innovations), weights, "same")
    spreads: Floats = sums / totals + 1e-3 * np.abs(innovations).mean(axis=0) + 1e-300
    return spreads


def sizes_sample(innovations: Floats, frame: Sample, bounds: Ints, breaks: Sequence[int]) -> Sample:
    """The spread is free to change at the ``bounds``, and its clustering at the ``breaks``."""
    sizes = np.sqrt(np.abs(normal_scores(innovations)))  # These are nearly normal.
    sizes = residuals(jittered(dithered(sizes, ticks_of(sizes))), bounds)
    n, gaps = len(sizes), np.zeros(sizes.shape, bool)
    bare = replace(frame, times=np.arange(n, dtype=float), covariates=np.empty((n, 0)))
    sample = streams_of(sizes, gaps, bare).parted(breaks).sample
    longest = 1 - 1 / float(np.clip(TUNING.long_memory * n, *_MEMORY_ROWS))
    return replace(sample, memory=(TUNING.brief_memory, longest))


def changes_of_spread(sample: Sample, min_size: int, test: Test) -> Tested:
    """Those that exceed clustering, however long its memory is."""
    allowed = Allowed(most=(0, 0, 0, 1, 0, 0, 0), kinds=(STEP,), min_size=min_size)
    unchanged = with_parts(white_noise(sample), allowed, {LAGS: 1})
    return tested(*explained(unchanged, unchanged, allowed), allowed, test)


def clusters(innovations: Floats, bounds: Ints, cuts: Ints) -> bool:
    """Whether the model's volatility earns its place, beside steps of spread or instead of them.

    The spread is free to step at the ``bounds``, and seems to at the ``cuts``. Each column is
    asked, and then the size of the whole row.
    """
    centred = innovations - np.median(innovations, axis=0)
    scales = np.transpose([scales_between(column, bounds[1:-1]) for column in np.abs(centred.T)])
    scaled = centred / scales / (np.square(np.sqrt(np.abs(centred)).mean(axis=0)) + 1e-300)
    cuts, d = np.setdiff1d(cuts, bounds), scaled.shape[1]
    least = TUNING.clustered + math.log(d)
    if (found := _clustering_gain(scaled, cuts, d) > least) or d == 1:
        return found
    # The radius, with the law of a normal score's size. Ranks flatten its steps, so they pay half.
    ranks = mid_ranks(np.square(normal_scores(scaled)).sum(axis=1, keepdims=True))
    signs = np.where(generator(0).random(ranks.shape) < 0.5, -1, 1)
    return _clustering_gain(normal_scores(ranks * signs), cuts, 2) > least


def _clustering_gain(columns: Floats, cuts: Ints, payers: int) -> float:
    sample = replace(Sample.of(jittered(columns).T.copy()), centred=True)
    leads = clustering_leads(white_noise(sample).fitted(), cuts, payers)
    return float(np.maximum(leads + TUNING.clustered - math.log(len(leads)), 0).sum())

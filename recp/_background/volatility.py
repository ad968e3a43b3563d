"""The spread of the innovations: does it follow the season, cluster, or only step?"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from recp._background.factors import leading_direction
from recp._background.noise import noise_scales
from recp._background.recording import jittered
from recp._base.tuning import TUNING
from recp._base.types import Change, Floats, Ints
from recp._model.model import LAGS, STEP, Shift, best
from recp._model.moves import tidied
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from recp._model.significance import Test
from recp._model.spread_tests import steps_beyond_clustering
from recp._model.spreads import clustering_leads, scales_between
from recp._ranks.maps import normal_scores
from recp._scans.permutations import generator

_OF_RADII = Allowed.autoregression(1, (STEP,))


def ranked_by_season(innovations: Floats, season: Floats) -> Floats:
    """In the columns whose law follows the season, normal scores among the rows of a like season.

    Rain or traffic has another law when it is scarce, and not only another spread.
    """
    n, ranked, scores = len(innovations), innovations.copy(), normal_scores(innovations)
    # Or the rows of one phase would be parted by their time, and a change ranked away.
    noise = generator(0, 2).normal(size=(n, 1))  # A bare seed may have drawn the series itself.
    season = season + 0.1 * season.std(axis=0) * noise
    curves = np.linalg.qr(np.vander(np.linspace(-1, 1, n), 3, increasing=True))[0][:, 1:]
    for column, rows in enumerate(np.argsort(season, axis=0).T):
        moments = np.c_[scores[rows, column], np.abs(scores[rows, column])]
        chi_square = (np.square(curves.T @ moments) / (moments.var(axis=0) + 1e-9)).sum()
        if chi_square > TUNING.decisive:
            for alike in np.array_split(rows, max(1, math.isqrt(n) // 2)):
                ranked[alike, column] = normal_scores(innovations[alike, column, None])[:, 0]
    return ranked


def local_spreads(innovations: Floats) -> Floats:
    """Each cell's σ, from the sizes around it, with the weights that the memory gives them."""
    (weights, totals), sizes = _memory(len(innovations)), np.abs(innovations)
    sums = np.array([np.convolve(column, weights, "same") for column in sizes.T]).T
    spreads: Floats = sums / totals + (1e-3 * sizes.mean(axis=0) + 1e-300)
    return spreads


@lru_cache(maxsize=1)
def _memory(n: int) -> tuple[Floats, Floats]:
    """The weights of the rows around one, and their sum at each row."""
    reach = min(round(3 / (1 - TUNING.brief_memory)), (n - 1) // 2)
    weights = TUNING.brief_memory ** np.abs(np.arange(-reach, reach + 1))
    return weights, np.convolve(np.ones(n), weights, "same")[:, None]


def _scaled(innovations: Floats, bounds: Ints) -> Floats:
    """About 0, and with one mean spread between all the ``bounds``.

    Where the spread steps between two, it then steps at those too.
    """
    centred = innovations - np.median(innovations, axis=0)
    scales = np.transpose([scales_between(column, bounds[1:-1]) for column in np.abs(centred.T)])
    scaled: Floats = centred / scales / (np.square(np.sqrt(np.abs(centred)).mean(axis=0)) + 1e-300)
    return scaled


def changes_of_spread(innovations: Floats, bounds: Ints, test: Test) -> list[Change]:
    """Those that exceed clustering. The spread is free to step at the ``bounds``."""
    found = steps_beyond_clustering(jittered(_scaled(innovations, bounds)).T.copy(), test)
    reach = 1 / (1 - TUNING.brief_memory)
    return [each for each in found if np.abs(bounds - each.row).min() > reach]


def clusters(innovations: Floats, bounds: Ints, cuts: Ints) -> bool:
    """Whether the model's volatility earns its place, beside steps of spread or instead of them.

    The spread is free to step at the ``bounds``, and seems to at the ``cuts``. Each column is
    asked, then any common factor, and then the size of the whole row.
    """
    scaled = _scaled(innovations, bounds)
    cuts, d = np.setdiff1d(cuts, bounds), scaled.shape[1]
    gains = np.maximum(_leads(scaled, cuts) + TUNING.clustered - math.log(d), 0)
    if (found := bool(gains.sum() > TUNING.clustered + math.log(d))) or d == 1:
        return found
    if (direction := leading_direction(normal_scores(scaled), 0)) is not None:
        factor = scaled @ direction  # What it leaves shares the charge for steps that all have.
        if _leads(np.c_[factor, scaled - np.outer(factor, direction)], cuts)[0] > math.log(d):
            return True
    return _lead_of_memory(scaled, np.union1d(cuts, bounds[1:-1])) > TUNING.decisive / 2


def _leads(columns: Floats, cuts: Ints) -> Floats:
    sample = replace(Sample.of(jittered(columns).T.copy()), centred=True)
    return clustering_leads(white_noise(sample).fitted(), cuts)


def _lead_of_memory(columns: Floats, cuts: Ints) -> float:
    """Over steps alone, in the rows' log radii, which show too much of their σ for a recursion."""
    radii = np.square(normal_scores(columns)).sum(axis=1)
    logs = jittered(np.log(radii + np.median(radii) / 10 + 1e-300)[:, None])
    sample = Sample.of(((logs - logs.mean()) / noise_scales(logs)).T)
    white = white_noise(sample)
    steps = [Shift(row, STEP, sample.variances) for row in cuts.tolist()]
    stepped = tidied(white.with_shifts(steps).fitted(), _OF_RADII)
    both = with_parts(stepped, _OF_RADII, {LAGS: 1})
    remembering = best(with_parts(white, _OF_RADII, {LAGS: 1}), tidied(both, _OF_RADII))
    return remembering.score - stepped.score

"""Steps in the scale of the noise, so that a loud stretch has no more say than it should."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._base.arrays import even_edges
from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import CLUSTERED, Model
from recp._model.parts import Allowed, with_parts

_CELLS = 48  # Of the grid on which cuts are first sought: time against the shortest stretch.
_SHORTEST = 8  # Rows. Fewer cannot show their scale.
_PLAIN = 3  # Times its charge: a step that clustering would hardly make.
_WIDEST_RATIO = 100.0  # Of two scales, for float64's digits.


class _Option(NamedTuple):
    model: Model
    #: Of each stream, less the charge for its steps of spread.
    scores: Floats


def spreads_of(model: Model, allowed: Allowed) -> Floats | None:
    """`Sample.spreads`, if in some stream such steps score best, even if volatility may cluster."""
    sizes = sizes_of(model)
    if not any(map(len, own_cuts(sizes, 1))):
        return None
    steady, clustered = (with_parts(model, allowed, {CLUSTERED: each}) for each in (0, 1))
    options = _with_own_steps(steady, sizes, [1]) + _with_own_steps(clustered, sizes, [1, _PLAIN])
    chosen = enumerate(np.argmax([each.scores for each in options], axis=0))
    spreads = np.array([options[k].model.sample.series[s, kalman.SPREAD] for s, k in chosen])
    return None if (spreads == 1).all() else spreads


def gains_by_steps(model: Model) -> Floats:
    """What each stream's score gains by steps of spread, if they pay."""
    options = _with_own_steps(model, sizes_of(model), [1])
    gains: Floats = np.max([each.scores for each in options], axis=0) - model.stream_scores
    return gains


def clustering_leads(model: Model, shared: Ints) -> Floats:
    """Of each stream's best score with clustering over its best without.

    Either may have steps of spread. The streams pay for the ``shared`` rows as they gain by them.
    Steps alone also pay for naming their stream, as clustering does in the caller.
    """
    sizes, d = sizes_of(model), len(model.parts)
    none, *own = (each.scores for each in _with_own_steps(model, sizes, [1]))
    steady = [none, *(scores - math.log(d) for scores in own)]
    if count := len(shared):
        scores = _stepped(model, sizes, [shared] * d).stream_scores - count
        gains = np.maximum(scores - model.stream_scores, 1e-9)
        charge = _charge(model.sample.n, count) - count + math.log(d)
        steady.append(scores - charge * gains / gains.sum())
    clustered = with_parts(model, Allowed(), {CLUSTERED: 1})
    moving = [each.scores for each in _with_own_steps(clustered, sizes, [1, _PLAIN])]
    # It pays less than in the model, since to overlook it would make changes.
    leads: Floats = np.max(moving, axis=0) - np.max(steady, axis=0)
    return leads + TUNING.clustering - TUNING.clustered


def sizes_of(model: Model) -> Floats:
    passed = smoothing.run(model)
    sizes = np.abs(passed.errors) * np.sqrt(passed.volatilities / passed.variances)
    return np.where(model.sample.outliers, np.nan, sizes)


def _charge(n: int, count: int = 1) -> float:
    """For having steps, and for naming their rows to within half the shortest stretch."""
    places = count * math.log(max(2 * n / _SHORTEST, 1)) - math.lgamma(count + 1)
    return TUNING.parameter * (count > 0) + places


def own_cuts(sizes: Floats, multiple: float) -> list[Ints]:
    charge = multiple * _charge(sizes.shape[1])
    return [each for a, b in row_blocks(len(sizes)) for each in cuts_of(sizes[a:b], charge)]


def _with_own_steps(model: Model, sizes: Floats, multiples: Sequence[float]) -> list[_Option]:
    """As it is; and with the steps that would pay each multiple of their charge, if any would."""
    options = [_Option(model, model.stream_scores)]
    for multiple in multiples:
        if any(map(len, cuts := own_cuts(sizes, multiple))):
            options.append(_option(model, sizes, cuts))
    return options


def scores_with_steps(model: Model, sizes: Floats, cuts: Sequence[Ints]) -> Floats:
    """Of each stream, with a spread that steps at its own ``cuts``."""
    return _option(model, sizes, cuts).scores


def _option(model: Model, sizes: Floats, cuts: Sequence[Ints]) -> _Option:
    stepped = _stepped(model, sizes, cuts)
    charges = [_charge(model.sample.n, len(each)) for each in cuts]
    return _Option(stepped, stepped.stream_scores - charges)


def _stepped(model: Model, sizes: Floats, cuts: Sequence[Ints]) -> Model:
    """After one round of EM: square roots misjudge the scales of stretches that differ in shape."""

    def fitted(start: Model, spreads: Floats) -> Model:
        stepped = replace(start, sample=replace(start.sample, spreads=spreads))
        return stepped.after(start, [np.array([len(each) for each in cuts])]).fitted()

    spreads = np.square([scales_between(*each) for each in zip(sizes, cuts, strict=True)])
    first = fitted(model, spreads)
    passed, tails = smoothing.run(first), first.parameters[:, kalman.TAILS, None]
    squares = np.square(passed.errors) / passed.variances
    weighted = squares * (1 + tails) / (1 + tails * squares)
    factors = [_means_between(*each) for each in zip(weighted, cuts, strict=True)]
    has_cuts = np.array([[len(each) > 0] for each in cuts])
    return fitted(first, spreads * np.where(has_cuts, np.clip(factors, 0.25, 4), 1))


def _means_between(cells: Floats, cuts: Ints) -> Floats:
    """For each row, of the cells that are there."""
    starts = np.r_[0, cuts].astype(np.intp)
    sums, counts = (np.add.reduceat(c, starts) for c in (np.nan_to_num(cells), 1.0 * (cells >= 0)))
    means: Floats = ((sums + 1e-9) / (counts + 1e-9)).repeat(np.diff(starts, append=len(cells)))
    return means


def scales_between(sizes: Floats, cuts: Ints) -> Floats:
    """Each row's scale over the usual one; from square roots, which have a mean in any tails."""
    scales = np.square(_means_between(np.sqrt(sizes), cuts))
    scales = scales.clip(scales.max() / _WIDEST_RATIO)
    relative: Floats = scales / np.exp(np.log(scales).mean())
    return relative


def cuts_of(sizes: Floats, charge: float) -> list[Ints]:
    """For each stream, those of greatest quasi-likelihood if each costs the ``charge``.

    The sizes' variance is taken to grow with the square of their mean (Wedderburn 1974).
    """
    (d, n), known, cells = sizes.shape, ~np.isnan(sizes), np.nan_to_num(sizes)
    moves = np.nansum(np.square(np.diff(sizes)), axis=1) / 2
    dispersions = (moves + 1e-9) / (np.nansum(sizes[:, 1:] * sizes[:, :-1], axis=1) + 1e-9)
    charges = charge * np.maximum(dispersions, math.pi / 2 - 1)  # No less than the normal law's.
    sums, counts = np.zeros((2, d, n + 1))
    sums[:, 1:], counts[:, 1:] = cells.cumsum(axis=1), known.cumsum(axis=1)

    def costs(stream: int | slice, starts: Ints | int, stops: Ints | int) -> Floats:
        total, rows = (c[stream][..., stops] - c[stream][..., starts] for c in (sums, counts))
        found: Floats = rows * np.log((np.abs(total) + 1e-3) / (np.abs(rows) + 1e-3))
        return found

    grid = even_edges(n, max(min(_CELLS, n // _SHORTEST), 1))
    table = costs(slice(None), grid[None, :], grid[:, None]) + charges[:, None, None]
    least, last = np.zeros((d, len(grid))), np.zeros((d, len(grid)), np.intp)
    for stop in range(1, len(grid)):
        totals = least[:, :stop] + table[:, stop, :stop]
        least[:, stop], last[:, stop] = totals.min(axis=1), totals.argmin(axis=1)
    found = []
    for stream, before in enumerate(last):
        places = [len(grid) - 1]
        while places[-1]:
            places.append(before[places[-1]])
        bounds = grid[places[::-1]]
        for k in range(1, len(bounds) - 1):
            rows = np.arange(bounds[k - 1] + _SHORTEST // 2, bounds[k + 1] - _SHORTEST // 2 + 1)
            both = costs(stream, bounds[k - 1], rows) + costs(stream, rows, bounds[k + 1])
            bounds[k] = rows[both.argmin()]
        found.append(bounds[1:-1])
    return found

"""Where roots and logarithms count from: the level at which a column's moves would vanish."""

from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.tuning import TUNING
from recp._base.types import Floats

_LEAST_RATIO = 1.3  # Of the largest value to the least. Below it, the powers hardly differ.
_MARGINS = 3.0 ** -np.arange(1, 7)  # From a floor to the least value, in ranges.
_SAMPLE_ROWS = 500  # Enough to show a strong relation.


class Origins(NamedTuple):
    """Of each column times its sign. NaN where no power is worth trying."""

    signs: Floats
    floors: Floats


def origins_of(values: Floats, steps: Floats, ticks: Floats) -> list[Origins]:
    """Zero; and a fitted floor or ceiling, since a constant may have been added.

    Each column has its least usual move among the ``steps``, and its rounding among the ``ticks``.
    """
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    signs, least = np.where(highest <= 0, -1.0, 1.0), np.maximum(steps, ticks) + 1e-12
    nearest, farthest = np.minimum(signs * lowest, signs * highest), np.fmax(-lowest, highest)
    zeros = np.where(nearest < ticks + 1e-300, -least, 0)  # They have no logarithm.
    zeros[~((nearest >= 0) & (farthest > _LEAST_RATIO * nearest))] = np.nan
    fitted = Origins(signs.copy(), zeros.copy())
    before, after = (thinned(each.T, _SAMPLE_ROWS).T for each in (values[:, :-1], values[:, 1:]))
    levels, roots = (before + after) / 2, np.sqrt(np.abs(after - before) + ticks[:, None] / 2)
    scores = _correlation_scores(levels, roots)
    # For time: no origin gains enough where the moves hardly follow the level.
    for k in np.flatnonzero(np.abs(scores) > 2):
        sign, known = np.sign(scores[k]), ~np.isnan(levels[k])
        bottom = lowest[k] if sign > 0 else -highest[k]
        floors = bottom - np.maximum(_MARGINS * (highest[k] - lowest[k]), least[k])
        zero = zeros[k] if sign == signs[k] else np.nan
        floor = _best_floor(
            sign * levels[k, known], roots[k, known], floors[(floors > 0) | (bottom < 0)], zero
        )
        if floor is not None:
            fitted.signs[k], fitted.floors[k] = sign, floor
    has_zero = ~np.isnan(zeros)
    first = Origins(*np.where(has_zero, (signs, zeros), fitted))
    return [first, fitted] if (has_zero & (fitted.floors != zeros)).any() else [first]


def _correlation_scores(first: Floats, second: Floats) -> Floats:
    """Of each pair of rows, in standard errors. They have NaN in the same cells."""
    known = ~np.isnan(first)
    counts, both = known.sum(axis=1), np.where(known, (first, second), 0)
    both = (both - (both.sum(axis=2) / np.maximum(counts, 1))[..., None]) * known
    squares = np.square(both).sum(axis=2).prod(axis=0) + 1e-300
    scores: Floats = both.prod(axis=0).sum(axis=1) * np.sqrt(counts / squares)
    return scores


def _best_floor(levels: Floats, roots: Floats, floors: Floats, zero: float) -> float | None:
    """If the size of the moves is clearly proportional to the level above it, or to its root.

    The ``roots`` of the sizes are taken as exponential, so that no outlier decides.
    """
    if not len(floors):
        return None
    n, shares = len(roots), roots / roots.sum()
    scales = np.sqrt(levels - np.append(floors, zero)[:, None])
    losses = [
        2 * n * np.log((1 / each) @ shares) + 2 * np.log(each).sum(axis=1)
        for each in (scales, np.sqrt(scales))
    ]
    gains = -np.minimum(*losses)
    # One change of spread on a trend would pass for such a relation.
    first, rows = shares.cumsum()[:-1].clip(1e-9, 1 - 1e-9), np.arange(1, n) / n
    stepped = rows * np.log(rows / first) + (1 - rows) * np.log((1 - rows) / (1 - first))
    hurdle = np.nanmax([TUNING.decisive, TUNING.origin * n, 2 * gains[-1], 2 * n * stepped.max()])
    return float(floors[gains[:-1].argmax()]) if gains[:-1].max() > hurdle else None

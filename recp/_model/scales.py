"""The scales on which columns may be taken, and how finely they were rounded."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Transform
from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats

#: Box and Cox's. They hardly differ unless the largest value is so many times the least.
POWERS, _LEAST_RATIO = (1.0, 0.5, 0.0), 1.3
_MARGINS = 3.0 ** -np.arange(1, 7)  # From an origin to the least value, in ranges.
_ORIGIN_ROWS = 500  # Enough to show a strong relation.
_CELLS_AT_ONCE = 100_000  # Within the cache.
_GRAIN = 0.01  # Of the usual move: less than a plot can show.
_SAMPLE_ROWS = 20_000  # Spread over the whole series: time against the error of a quantile.


class Scale(NamedTuple):
    transform: Transform
    #: The width to which each column was rounded, before the transform.
    ticks: Floats

    def of(self, columns: slice) -> "Scale":
        return Scale(Transform._make(each[columns] for each in self.transform), self.ticks[columns])

    def on(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Columns × rows transformed; the variance of their rounding; and their log Jacobians."""
        transform, jacobians, slopes = self.transform, np.zeros(len(values)), np.ones(len(values))
        if (bent := transform.powers < 1).any():
            shifted = np.abs(values[bent] + transform.offsets[bent, None])
            powers = transform.powers[bent, None]
            logs = (powers - 1) * np.log(shifted) + np.log(powers + (powers == 0))
            jacobians[bent] = np.nansum(logs, axis=1)
            known = np.maximum((~np.isnan(logs)).sum(axis=1), 1)
            slopes[bent] = np.nansum(np.exp(2 * logs), axis=1) / known
            values = transform.forward(values.T).T
        reach = np.nan_to_num(np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1))
        # The second term drowns the residue of float64's own rounding.
        return (
            values,
            np.square(self.ticks) * slopes / 12 + np.square(1e-6 * reach) + 1e-32,
            jacobians,
        )


def scales_of(values: Floats, *, bending: bool) -> list[Scale]:
    """As recorded; then the other `POWERS` from each origin. A column with none keeps 1."""
    moves = np.sort(np.abs(thinned(np.diff(values).T, _SAMPLE_ROWS).T))
    zeros, known = (moves < 1e-13).sum(axis=1), (moves >= 0).sum(axis=1)
    ties = zeros / np.maximum(known, 1)
    # With more ties the tick rises to the median move, or all other moves would be outliers.
    places = (
        (zeros + (known - zeros) * ties.clip(0.1, 0.5)).astype(np.intp).clip(0, (known - 1).clip(0))
    )
    steps = np.nan_to_num(moves[np.arange(len(moves)), places]) if moves.size else zeros * 0.0
    ticks = steps * (5 * ties).clip(_GRAIN, 1)
    identity = Transform.identity(np.zeros(len(values), np.intp))
    if not (bending and moves.size):
        return [Scale(identity, ticks)]
    found = [identity]
    for signs, origins in _origins(values, steps, ticks):
        takes = ~np.isnan(origins) & (steps > 0)
        offsets, signs = np.where(takes, -signs * origins, 0), np.where(takes, signs, 1)
        for power in POWERS[1:] * bool(takes.any()):
            found.append(Transform(identity.exponents, offsets, np.where(takes, power, 1), signs))
    return [Scale(each, ticks) for each in found]


def _origins(values: Floats, steps: Floats, ticks: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each column a sign, and the floor at which the moves of their product would vanish.

    That is 0, or NaN if no power is worth trying. Where another gains twice as much, it is tried
    too: a constant may have been added, or there may be a ceiling.
    """
    (d, n), values, ticks = values.shape, np.concatenate([values, -values]), np.tile(ticks, 2)
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    least = np.maximum(np.tile(steps, 2), ticks) + 1e-12
    origins = lowest - np.maximum(np.outer(_MARGINS, highest - lowest), least)
    zeros = np.where(lowest < ticks + 1e-300, -least, 0)  # They have no logarithm.
    origins = np.vstack([np.where(lowest >= 0, zeros, origins[0]), origins])
    origins = np.where((lowest >= 0) & (origins <= 0), zeros, origins)
    gains, stepped = _spread_level_gains(values, ticks, origins)
    # Both are places among the origins, whose columns come once with each sign.
    natural = np.arange(d) + d * (highest[:d] <= 0)
    fitted = np.arange(d) + d * gains.reshape(-1, d).argmax(axis=0)
    has_zero = ((lowest >= 0) & (highest > _LEAST_RATIO * lowest))[natural]
    clear = max(TUNING.decisive, TUNING.origin * min(n, _ORIGIN_ROWS))
    hurdles = np.maximum(2 * gains.take(natural) * has_zero, stepped[:d]).clip(clear)
    is_fitted = gains.take(fitted) > hurdles
    first, second = np.where(has_zero, natural, fitted), np.where(is_fitted, fitted, natural)
    for places in [first, *[second] * bool((has_zero & is_fitted).any())]:
        yield (
            1.0 - 2 * (places // d % 2),
            np.where(has_zero | is_fitted, origins.take(places), np.nan),
        )


def _spread_level_gains(values: Floats, ticks: Floats, origins: Floats) -> tuple[Floats, Floats]:
    """Origins × columns: what the moves' log-likelihood gains if their size is proportional to
    the level above that origin, or to its root. Their own roots are taken as exponential, which
    no outlier decides. Second comes each column's gain from one step in that size.
    """
    before, after = (thinned(each.T, _ORIGIN_ROWS).T for each in (values[:, :-1], values[:, 1:]))
    levels, sizes = (before + after) / 2, np.sqrt(np.abs(after - before) + ticks[:, None] / 2)
    known = ~np.isnan(sizes)
    counts, sizes = known.sum(axis=1), np.where(known, sizes, 0) + 1e-150
    sizes /= sizes.sum(axis=1, keepdims=True)
    gains = []
    for first, last in row_blocks(len(origins), 1 + _CELLS_AT_ONCE // sizes.size):
        roots = np.sqrt(np.where(known, levels - origins[first:last, :, None], 1))
        logs = np.log(roots).sum(axis=2)
        of_roots, of_levels = (np.log((sizes / r).sum(axis=2)) for r in (np.sqrt(roots), roots))
        gains.append(-np.minimum(2 * counts * of_roots + logs, 2 * counts * of_levels + 2 * logs))
    # A change of spread on a trend would pass for such a relation.
    shares, rows = sizes.cumsum(axis=1), known.cumsum(axis=1)
    shares = np.array([shares, 1 - shares]).clip(1e-9)
    rows = np.array([rows, counts[:, None] - rows])
    stepped = -2 * (rows * np.log(shares * counts[:, None] / (rows + 1e-9) + 1e-300)).sum(axis=0)
    return np.vstack(gains), stepped.max(axis=1)

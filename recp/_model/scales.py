"""The scales on which columns may be taken, and how finely they were rounded."""

from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Transform
from recp._base.types import Floats
from recp._model.origins import origins_of

POWERS = (1.0, 0.5, 0.0)  # Box and Cox's.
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
    for signs, origins in origins_of(values, steps, ticks):
        takes = ~np.isnan(origins) & (steps > 0)
        offsets, signs = np.where(takes, -signs * origins, 0), np.where(takes, signs, 1)
        for power in POWERS[1:] * bool(takes.any()):
            found.append(Transform(identity.exponents, offsets, np.where(takes, power, 1), signs))
    return [Scale(each, ticks) for each in found]

"""Missing cells get stand-ins, and a long gap gets a ramp of its own that is never reported."""

import numpy as np

from recp._base.arrays import residuals
from recp._base.types import Floats
from recp._model.bank import TRENDS, bank_of
from recp._model.breaks import SHORTEST, Break
from recp._model.cosines import rows_of
from recp._model.streams import Streams
from recp._scans.permutations import generator
from recp._scans.steps import least_squares_bounds

#: Times the usual distance between two readings; and the most of such gaps, for time.
_LONG, _MOST_LONG = 10, 8
#: Fewer rows can show no background but a level.
LEAST_ROWS = 10


def filled(values: Floats, carried: np.ndarray, floors: Floats) -> Floats:
    """Each is the smooth part of its column's readings around it, plus some of their white part."""
    values, rows = values.copy(), np.arange(values.shape[1])
    for place in np.flatnonzero(np.isnan(values).any(axis=1)):
        column, gaps = values[place], np.isnan(values[place])
        known = column[~gaps] if not gaps.all() else np.zeros(1)
        smooth, white = np.full(len(known), known.mean()), known.var() + floors[place]
        if len(known) >= LEAST_ROWS:
            steps = least_squares_bounds(
                known[:, None], floors[place] + np.median(np.diff(known) ** 2) * 2, SHORTEST
            )
            rest = residuals(known[:, None], steps)[:, 0]
            smooth, known = known - rest, rest
            bank = bank_of(len(known), TRENDS, True, 4)
            streams = Streams.of(
                known[None], np.arange(len(known), dtype=float), bank, floors[[place]]
            )
            precisions = streams.average([]).precisions[0]
            white = 1 / np.quantile(precisions, 0.75)
            smooth += rows_of(streams.responses[0] * (1 - (white * precisions).clip(max=1)))
        # A value that is carried forward says nothing of the next.
        places = np.interp(rows, rows[~gaps], rows[: len(known)]) if not gaps.all() else 0 * rows
        places = np.where(carried[place], np.floor(places), places)[gaps]
        noise = np.sqrt(white) * generator(0, 3, int(place)).normal(size=len(places))
        column[gaps] = np.interp(places, rows[: len(known)], smooth) + noise
    return values


def long_gaps(values: Floats, times: Floats) -> tuple[Floats, np.ndarray]:
    """Their ramps × rows, and columns × ramps: whether it has that gap."""
    gaps = np.isnan(values)
    if not gaps.any() and (times[1:] - times[:-1]).max() <= _LONG:
        return np.empty((0, len(times))), np.empty((len(values), 0), bool)
    holed: np.ndarray = np.asarray(gaps.any(axis=1))
    found: dict[tuple[float, int, int], np.ndarray] = {}
    for columns in [~holed, *(np.arange(len(holed)) == each for each in np.flatnonzero(holed))]:
        if columns.any() and len(rows := np.flatnonzero(~gaps[columns.argmax()])) > 2:
            ends = np.r_[0, rows, len(times) - 1]
            lengths = np.diff(times[ends])
            for k in np.flatnonzero(lengths > _LONG * max(np.median(lengths), 1)).tolist():
                key = lengths[k], int(ends[k]), int(ends[k + 1])
                found[key] = found.get(key, False) | columns
    longest = sorted(found, reverse=True)[:_MOST_LONG]
    ramps = [Break(start, stop, False, holed).rise(times) for _, start, stop in longest]
    takes = np.array([found[key] for key in longest], bool).reshape(-1, len(values))
    return np.reshape(ramps, (-1, len(times))), takes.T

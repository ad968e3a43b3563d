"""How a series was recorded: with values carried forward, in ticks, or on another scale."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._ranks.scaling import quantiles
from recp._scans.permutations import generator

_LEAST_READINGS = 16  # Fewer runs of equal values are a staircase, and each is a segment.
_MOST_FRESH = 0.75  # Of the rows.
_JITTER = 0.01  # Of the usual move: less than a plot can show.
_SAMPLE_ROWS = 20_000  # Spread over the whole series: time against the error of a quantile.
#: Box and Cox's powers besides 1, for columns whose largest value is so many times the least.
POWERS, _LEAST_RATIO = (0.5, 0.0), 1.5


def fresh_rows(values: Floats, starts: Sequence[int]) -> Ints | None:
    """If values are carried forward, the rows that bring a new reading.

    A quarter of the rows then repeat the one before, where rounding would seldom do so: most
    readings are repeated, whatever their value, and they differ by more than a tick or two.
    """
    is_new = np.r_[True, (values[1:] != values[:-1]).any(axis=1)]
    is_new[starts] = True
    rows = np.flatnonzero(is_new)
    if not _LEAST_READINGS <= len(rows) <= _MOST_FRESH * len(values):
        return None
    lengths, readings = np.diff(rows, append=len(values)), values[rows]
    _, kinds, counts = np.unique(readings, axis=0, return_inverse=True, return_counts=True)
    # Without the commonest value, such as the zeros between amounts.
    others = lengths[kinds.ravel() != counts.argmax()]
    is_even = len(set(lengths[1:-1] % lengths[1:-1].min())) == 1 < lengths[1:-1].min()
    ranks = np.unique(readings[:, 0], return_inverse=True)[1]
    is_fine = len(counts) > len(rows) / 2 or np.median(np.abs(np.diff(ranks))) > 3
    return rows if is_even or (is_fine and (others > 1).mean() > 0.25) else None


def carried_cells(values: Floats, starts: Sequence[int]) -> np.ndarray | None:
    """Of the columns that are read less often than the others, if any are."""
    carried = np.zeros(values.shape, bool)
    repeats = (values[1:] == values[:-1]).sum(axis=0) >= (1 - _MOST_FRESH) * len(values)
    for column in np.flatnonzero(repeats):
        rows = fresh_rows(values[:, [column]], starts)
        if rows is not None and len(np.unique(values[rows, column])) > 2:  # Not a timer's flag.
            carried[:, column] = True
            carried[rows, column] = False
    return carried if carried.any() else None


def usual_ranges(values: Floats) -> Floats:
    """Of the middle nine tenths of each column, or of all of it if those are one value."""
    low, high = quantiles(thinned(values, _SAMPLE_ROWS) / 2, (0.05, 0.95))
    ranges: Floats = 2 * np.where(high > low, high - low, np.ptp(values / 2, axis=0))
    return ranges


def _usual_moves(values: Floats) -> tuple[Floats, Floats]:
    """Each column's lower quartile of the differences that are not 0, and the share that are 0.

    The quartile rises to the median as more are 0, or the rest would all be outliers of the dither.
    """
    moves = np.sort(np.abs(thinned(np.diff(values, axis=0, append=values[:1]), _SAMPLE_ROWS)).T)
    zeros = (moves < 1e-13).sum(axis=1)  # Less is float64's own rounding of values up to 1.
    ties, last = zeros / moves.shape[1], moves.shape[1] - 1
    places = (zeros + (last - zeros) * ties.clip(0.25, 0.5)).astype(np.intp)
    return moves[np.arange(len(moves)), places.clip(0, last)], ties


def _uniform(shape: tuple[int, ...], purpose: int) -> Floats:
    return generator(0, purpose).random(shape[::-1]).T - 0.5


def ticks_of(values: Floats) -> Floats:
    """How widely each column is dithered. Student's likelihood has no maximum on tied values."""
    moves, ties = _usual_moves(values)
    ticks: Floats = moves * np.minimum(10 * ties, 1)
    return ticks


def dithered(values: Floats, ticks: Floats) -> Floats:
    return values + ticks * _uniform(values.shape, 0) if ticks.any() else values


def jitter_widths(values: Floats) -> Floats:
    least = 1e-6 * usual_ranges(values) + 1e-14
    moves = np.abs(thinned(np.diff(values, axis=0, append=values[:1]), _SAMPLE_ROWS))
    # Their geometric mean, so that no scale is favoured by having less jitter.
    widths: Floats = _JITTER * np.exp(np.log(moves + least).mean(axis=0)) + least
    return widths


def jittered(values: Floats) -> Floats:
    """With noise far below the usual move, which drowns the rounding residue of exact values."""
    return values + jitter_widths(values) * _uniform(values.shape, 1)


class Transform(NamedTuple):
    """Box and Cox's, of each column."""

    powers: Floats
    #: Added first, so that zeros and their dither stay positive.
    offsets: Floats

    @classmethod
    def of(cls, values: Floats, ticks: Floats, power: float) -> "Transform":
        """Columns that cannot take the ``power``, or would hardly change, keep 1."""
        lowest, highest = values.min(axis=0), values.max(axis=0)
        takes = (lowest >= 0) & (highest > _LEAST_RATIO * lowest) & (power != 1)
        least = np.where(values > 0, values, np.inf).min(axis=0)
        offsets = np.maximum(ticks - lowest, np.where(lowest == 0, least / 2, 0))
        return cls(np.where(takes, power, 1.0), np.where(takes, offsets, 0))

    def forward(self, values: Floats) -> Floats:
        out = values + self.offsets
        out[:, self.powers == 0] = np.log(out[:, self.powers == 0])
        out[:, self.powers == 0.5] = np.sqrt(out[:, self.powers == 0.5])
        return out

    def backward(self, values: Floats) -> Floats:
        out = values.copy()
        out[:, self.powers == 0] = np.exp(out[:, self.powers == 0].clip(max=700))
        out[:, self.powers == 0.5] = np.square(out[:, self.powers == 0.5].clip(0))
        return out - self.offsets

    def log_jacobians(self, values: Floats, present: np.ndarray) -> Floats:
        logs = np.log(np.where(self.powers < 1, values + self.offsets, 1))
        cells = (self.powers - 1) * logs - math.log(2) * (self.powers == 0.5)
        total: Floats = (cells * present).sum(axis=0)
        return total

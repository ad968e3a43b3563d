"""Columns in units of their own noise, and winsorised."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.arrays import pieces_needed
from recp._base.runtime.job import row_blocks, together
from recp._base.types import Floats, Floats32
from recp._kernels.columns import scale_robustly
from recp._kernels.cusum_scan import CLIP, OUTLIER, SPARE_ROWS, winsorise_columns
from recp._kernels.lanes import WIDTH

#: The chance that three rows beyond OUTLIER σ meet anywhere in a shuffled series. It sets σ under
#: heavy tails: more would drain the other views, less would shrink real events.
_OUTLYING_RUN_CHANCE = 0.01
#: So many rows may always lie beyond, or an event in a short series would set its own σ.
_ALWAYS_OUTLIERS = 5
_MOST_OUTLYING_SHARE = 0.08  # If more rows lie far out, they are the distribution's own.
_CELLS_AT_ONCE, _ROWS_AT_ONCE = 10**5, 4096  # For one thread; within the cache.


class Streams(NamedTuple):
    """Single columns, each as a row, less its median and over a robust σ."""

    values: Floats32
    #: How far beyond its neighbours an outlier of each lies.
    reaches: Floats
    #: −log of each one's share of the view's chance.
    nats: Floats

    def winsorised(self, chosen: slice = slice(None)) -> Floats:
        """As the scan sees them in the observed order."""
        units = self.reaches[chosen] / OUTLIER
        kept = winsorised(self.values[chosen].T / units, floor=0.0) * units
        return np.ascontiguousarray(kept.T.clip(-CLIP, CLIP))


def winsorised(values: Floats | Floats32, clip: float = np.inf, floor: float = -np.inf) -> Floats:
    """Columns in units of their noise, with one or two outliers in a row set to the level of
    their neighbours. The rule is recp's own.
    """
    if len(values) < 3:  # There is no run to measure against.
        return values.astype(float)
    (n, d), out = values.shape, np.empty(values.shape[::-1])
    room = np.zeros((min(n, _ROWS_AT_ONCE + 4) + SPARE_ROWS, WIDTH), np.float32)
    for start, stop in row_blocks(n, _ROWS_AT_ONCE):
        first, last = max(start - 2, 0), min(stop + 2, n)  # With every run that holds a row.
        part = np.empty((d, last - first))
        winsorise_columns(
            np.ascontiguousarray(values[first:last].T, float), clip, floor, room, part
        )
        out[:, start:stop] = part[:, start - first : stop - first]
    return out.T


def level_streams(values: Floats, total: int) -> Streams:
    """Each column, and their mean, which sees what moves them all a little.

    The ``values`` are a segment of a series of ``total`` rows.
    """
    n, d = values.shape
    count = d + (d > 1)
    found = Streams(np.empty((count, n), np.float32), np.empty(count), np.zeros(count))

    def scale(columns: Floats, own: slice, among: int) -> None:
        most = max(_ALWAYS_OUTLIERS, int(n * (_OUTLYING_RUN_CHANCE / total / among) ** (1 / 3)))
        outliers = most, max(most, int(_MOST_OUTLYING_SHARE * n))
        columns = np.ascontiguousarray(columns, float)
        scale_robustly(columns, np.sort(columns), *outliers, found.values[own], found.reaches[own])

    width = pieces_needed(_CELLS_AT_ONCE, n)
    blocks = [slice(*each) for each in row_blocks(d, width)]
    together(lambda own: scale(values.T[own], own, d), blocks, n * width)
    if d > 1:
        scale(found.values[:d].clip(-OUTLIER, OUTLIER).sum(0, float)[None], slice(d, None), 1)
        found.nats[:d], found.nats[d] = math.log(2 * d), math.log(2)
    return found

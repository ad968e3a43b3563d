"""Columns in units of their own noise, and with their wild rows levelled."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.arrays import pieces_needed
from recp._base.runtime.job import row_blocks, together
from recp._base.types import Floats, Floats32
from recp._kernels.columns import robust_scales
from recp._kernels.lanes import WIDTH
from recp._kernels.size_scan import CLIP, SPARE_ROWS, WILD, tame_columns

#: The chance that three rows beyond WILD σ meet anywhere in a shuffled series. It sets σ under
#: heavy tails: more would drain the other views, less would shrink real events.
_WILD_RUN_CHANCE = 0.01
#: So many rows may always lie beyond, or an event in a short series would set its own σ.
_ALWAYS_WILD_ROWS = 5
_MOST_WILD_SHARE = 0.08  # If more rows lie far out, they are the distribution's own.
_CELLS_AT_ONCE, _ROWS_AT_ONCE = 10**5, 4096  # For one thread; within the cache.


class Streams(NamedTuple):
    """Single columns, each as a row, less its median and over a robust σ."""

    values: Floats32
    #: How far beyond its neighbours a row of each is wild.
    reaches: Floats
    #: −log of each one's share of the view's chance.
    nats: Floats

    @classmethod
    def of(cls, values: Floats, total: int) -> "Streams":
        """For a segment of a series of ``total`` rows."""
        n, d = values.shape
        most_wild = max(_ALWAYS_WILD_ROWS, int(n * (_WILD_RUN_CHANCE / total / d) ** (1 / 3)))
        streams, reaches = np.empty((d, n), np.float32), np.empty(d)

        def scale(own: slice) -> None:
            columns = np.ascontiguousarray(values.T[own])
            ordered, (centres, scales, plain) = np.sort(columns), np.empty((3, len(columns)))
            robust_scales(ordered, most_wild, centres, scales)
            robust_scales(ordered, max(most_wild, int(_MOST_WILD_SHARE * n)), centres, plain)
            scales = np.maximum(scales, 1e-200)
            scaled = np.subtract(columns, centres[:, None], out=ordered)
            scaled /= scales[:, None]
            streams[own] = scaled.clip(-1e30, 1e30, out=scaled)
            reaches[own] = np.maximum(WILD * plain / scales, 1e-30)

        size = pieces_needed(_CELLS_AT_ONCE, n)
        together(scale, [slice(*each) for each in row_blocks(d, size)], n * size)
        return cls(streams, reaches, np.full(d, math.log(d)))

    def calm(self, chosen: slice = slice(None)) -> Floats:
        """As the scan sees them in the observed order."""
        units = self.reaches[chosen] / WILD
        calm: Floats = (tamed(self.values[chosen].T / units, floor=0.0) * units).T.clip(-CLIP, CLIP)
        return np.ascontiguousarray(calm)


def tamed(values: Floats | Floats32, clip: float = np.inf, floor: float = -np.inf) -> Floats:
    """Columns in units of their noise, with runs of one or two wild rows levelled."""
    if len(values) < 3:  # There is no run to measure against.
        return values.astype(float)
    (n, d), out = values.shape, np.empty(values.shape[::-1])
    room = np.zeros((min(n, _ROWS_AT_ONCE + 4) + SPARE_ROWS, WIDTH), np.float32)
    for start, stop in row_blocks(n, _ROWS_AT_ONCE):
        first, last = max(start - 2, 0), min(stop + 2, n)  # With every run that holds a row.
        part = np.empty((d, last - first))
        tame_columns(np.ascontiguousarray(values[first:last].T, float), clip, floor, room, part)
        out[:, start:stop] = part[:, start - first : stop - first]
    return out.T


def level_streams(values: Floats, total: int) -> Streams:
    """Each column, and their mean, which sees what moves them all a little."""
    own = Streams.of(values, total)
    if values.shape[1] == 1:
        return own
    common = Streams.of(own.values.clip(-WILD, WILD).mean(axis=0, dtype=float)[:, None], total)
    streams, reaches = np.vstack([own.values, common.values]), np.r_[own.reaches, common.reaches]
    return Streams(streams, reaches, np.r_[own.nats, common.nats] + math.log(2))

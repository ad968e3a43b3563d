"""The view of a segment that lies along a line: would two lines fit it better?"""

import numpy as np

from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Ints32
from recp._scans.lines import Breaks
from recp._scans.multiscale.base import Best, Frame, Peak
from recp._scans.multiscale.scales import cut_nats
from recp._scans.multiscale.streams import level_streams

_CELLS_AT_ONCE = 2**16  # Within the cache.
_LEAST_ROWS = 8  # Two lines have four parameters, and need as many rows again for their noise.


class SlopeScan:
    def __init__(self, residuals: Floats, times: Floats, frame: Frame) -> None:
        n, self.block_size = len(times), frame.block_size
        streams = level_streams(residuals, frame.total)
        self._streams = streams.calm()
        self._breaks, self._cuts = Breaks(times), slice(frame.min_size - 1, n - frame.min_size)
        nats = cut_nats(np.arange(1, n)[self._cuts], n, frame.total) + streams.nats[:, None]
        # With two degrees of freedom, the chance of a share R² is (1 − R²)^((n − 4)/2).
        self._limits = np.expm1(np.minimum(2 * nats / (n - 4), 20))

    @staticmethod
    def has_room(n: int) -> bool:
        return n >= _LEAST_ROWS

    def peak(self) -> Peak:
        scores = self._scores(self._streams)
        stream, cut = np.unravel_index(scores.argmax(), scores.shape)
        return Peak(float(scores.max()), int(stream), np.array([0, cut + self._cuts.start + 1]))

    def best(self, peak: Peak) -> Best:
        cut = int(peak.span[1])
        ratio = peak.score * self._limits[peak.source, cut - self._cuts.start - 1]
        return Best("slope", 0, cut, ratio * (self._streams.shape[1] - 4))

    def largest(self, orders: Ints32) -> Floats:
        blocks = row_blocks(len(orders), max(1, _CELLS_AT_ONCE // self._streams.size))
        shuffled = (self._streams[:, orders[a:b]].swapaxes(0, 1) for a, b in blocks)
        return np.concatenate([self._scores(each).max(axis=(1, 2)) for each in shuffled])

    def _scores(self, streams: Floats) -> Floats:
        shares = self._breaks.gains(streams).both[..., self._cuts]
        result: Floats = shares / np.maximum(1 - shares, 1e-4) / self._limits
        return result

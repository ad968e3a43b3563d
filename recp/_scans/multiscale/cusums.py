"""The views that look at one column at a time, by its CUSUM, and so see magnitudes."""

import math

import numpy as np

from recp._base.arrays import aligned_zeros
from recp._base.types import Floats, Floats32, Ints32
from recp._kernels.critical_values import cusum_critical_values, skewness_and_kurtosis
from recp._kernels.cusum_scan import CLIP, OUTLIER, SPARE_ROWS, scan_cusums
from recp._kernels.lanes import WIDTH
from recp._scans.multiscale.base import Best, Frame, Peak, polished, unshuffled
from recp._scans.multiscale.scales import Scales, scales_of
from recp._scans.multiscale.streams import Streams, level_streams

_NO_SPANS = np.empty((0, 2), np.intp)


def mean_scan(values: Floats, frame: Frame) -> "CusumScan":
    """Of each column and of their mean. Results call this view "size"."""
    return CusumScan("size", level_streams(values, frame.total), frame)


def spread_scan(scores: Floats, frame: Frame) -> "CusumScan":
    """Of each column's absolute normal ``scores``. For a single one, that is its radius."""
    (n, d), magnitudes = scores.shape, np.abs(scores.T)
    magnitudes -= magnitudes.sum(axis=1, keepdims=True) / n
    spreads = np.sqrt(np.einsum("dn,dn->d", magnitudes, magnitudes) / n)
    magnitudes /= np.where(spreads > 1e-9, spreads, np.inf)[:, None]
    reaches, nats = np.array([[OUTLIER] * d, [math.log(2 * d) * (d > 1)] * d])
    streams = np.ascontiguousarray(magnitudes, np.float32)
    return CusumScan("spread", Streams(streams, reaches, nats), frame)


class CusumScan:
    def __init__(self, view: str, columns: Streams, frame: Frame) -> None:
        self._columns, streams = columns, columns.values
        n, block = streams.shape[1], frame.block_size
        self._view, self._streams, self._frame, self.block_size = view, streams, frame, block
        self._scales = scales = scales_of(
            n, frame.total, frame.min_size, block_size=block, to_end=frame.to_end
        )
        self._critical = _critical_values(columns, scales, frame)
        self._reaches = columns.reaches.astype(np.float32).take(
            np.arange(len(streams) + WIDTH), mode="wrap"
        )
        self._cells = np.zeros((n + 2 * WIDTH, len(streams)), np.float32)
        self._cells[WIDTH:-WIDTH] = streams.T
        # Differences count only where they are smaller than chance could make them.
        self._step_weight = (0.5 + 1.5 / math.sqrt(n)) if block == 1 else 1e9

    def peak(self) -> Peak:
        spans = np.zeros((len(self._streams), 2), np.intp)
        scores = self._scores(unshuffled(self._streams.shape[1]), spans)[0]
        winner = int(scores.argmax())
        return Peak(float(scores[winner]), winner, spans[winner])

    def best(self, peak: Peak) -> Best:
        column = self._columns.winsorised(slice(peak.source, peak.source + 1)).T
        column -= column.mean()
        start, stop, q = polished(column.astype(np.float32), peak.span, self._frame.min_size)
        variance = max(float(np.square(column).mean()), 1e-20)
        return Best(self._view, int(start), int(stop), q / variance)

    def beyond_chance(self, best: Best, chance: float) -> bool:
        """By Serfling's inequality for the streams cut off at ±1, over all their intervals."""
        count, n = self._streams.shape
        bounded, rows = self._streams.clip(-1, 1), best.stop - best.start
        inside = bounded[:, best.start : best.stop].sum(axis=1, dtype=float)
        excess = np.abs(inside - rows * bounded.mean(axis=1, dtype=float)).max()
        ways, side = count * self._frame.total**2, min(rows, n - rows)
        return bool(excess**2 > 2 * side * (1 - (side - 1) / n) * math.log(ways / chance))

    def largest(self, orders: Ints32) -> Floats:
        highest: Floats = self._scores(orders, _NO_SPANS).max(axis=1)
        return highest

    def _scores(self, orders: Ints32, spans: np.ndarray) -> Floats:
        scores, ladder = np.empty(len(orders) * len(self._streams)), self._scales.ladder
        weights = ladder, self._critical, self._scales.caps, self._step_weight
        room = aligned_zeros(4 * len(ladder) + orders.shape[1] + SPARE_ROWS, WIDTH, np.float32)
        work = room[4 * len(ladder) :], room[: 4 * len(ladder)]
        scan_cusums(self._cells, self._reaches, orders, *weights, *work, scores, spans)
        return scores.reshape(len(orders), -1)


def _critical_values(columns: Streams, scales: Scales, frame: Frame) -> Floats32:
    """Of between/within, for each length, kind of interval and stream."""
    streams, _, nats = columns
    (count, n), block = streams.shape, frame.block_size
    shapes, most = np.empty((3, count)), np.ones(count)
    skewness_and_kurtosis(streams, shapes)
    # R² of few blocks has a Beta law; n/block of them can explain only so much.
    weights = np.full(len(scales.sides), 1 / max(n / block - 2, 1))
    if block > 1:
        most = np.minimum(_block_variance_ratios(streams, block) / block, 1)
    critical = np.empty((len(weights), 4, count + WIDTH), np.float32)
    cusum_critical_values(n, scales.ladder, scales.nats, weights, nats, shapes, most, critical)
    return critical


def _block_variance_ratios(streams: Floats32, block: int) -> Floats:
    """The variance of the sum of a block, over what independent rows would give; at least 1."""
    centred = streams.clip(-CLIP, CLIP).astype(float)
    centred -= centred.mean(axis=1, keepdims=True)
    sums = np.cumsum(np.hstack([centred, centred[:, :block]]), axis=1)
    blocks = np.square(sums[:, block:] - sums[:, :-block]).mean(axis=1)
    result: Floats = np.maximum(blocks / (block * np.square(centred).mean(axis=1) + 1e-20), 1)
    return result

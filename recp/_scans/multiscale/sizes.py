"""The views that look at one column at a time, and so see how large its change is."""

import math

import numpy as np

from recp._base.types import Floats, Floats32, Ints32
from recp._kernels.columns import lopsidedness
from recp._kernels.lanes import WIDTH
from recp._kernels.size_scan import CLIP, SPARE_ROWS, WILD, scan_sizes
from recp._ranks.scaling import median
from recp._scans.multiscale.base import NEGLIGIBLE, Best, Frame, Peak, polished, unshuffled
from recp._scans.multiscale.scales import Scales, scales_of, squared_quantile
from recp._scans.multiscale.streams import Streams, level_streams

_FLAT = 0.3  # Less negative kurtosis than this comes of leaving the wild values out.
_SKEW_ERRORS = 1.5  # `copy_number genomes` against skewed noise in `accuracy further`.
_LIGHTEST = 0.8  # Of a normal quantile: the allowance overshoots in a light tail.
#: A local σ is itself an estimate, which lengthens the tail of z² by this share in intervals of
#: up to so many rows, as in Student's t: `false_alarms dependent`.
_LOCAL_SCALE_ERROR, _LOCAL_ROWS = 0.5, 30
_NO_SPANS = np.empty((0, 2), np.intp)


def size_scan(values: Floats, frame: Frame) -> "ColumnScan":
    return ColumnScan("size", level_streams(values, frame.total), frame)


def sign_scan(values: Floats, frame: Frame) -> "ColumnScan":
    """Of the side of its median that each cell is on, which no clustering of volatility touches."""
    return ColumnScan("sign", level_streams(np.sign(values - median(values)), frame.total), frame)


def spread_scan(scores: Floats, frame: Frame) -> "ColumnScan":
    """Of the size of each column's normal ``scores``. For a single one, that is its radius."""
    d = scores.shape[1]
    sizes = np.abs(scores.T)
    sizes -= sizes.mean(axis=1, keepdims=True)
    spreads = np.sqrt(np.square(sizes).mean(axis=1, keepdims=True))
    sizes /= np.where(spreads > 1e-9, spreads, np.inf)
    streams = np.ascontiguousarray(sizes, np.float32)
    return ColumnScan(
        "spread" if d > 1 else "radial",
        Streams(streams, np.full(d, WILD), np.full(d, math.log(d) + (d > 1) * math.log(2))),
        frame,
    )


class ColumnScan:
    def __init__(self, view: str, columns: Streams, frame: Frame) -> None:
        self._columns, streams = columns, columns.values
        n, size = streams.shape[1], frame.block_size
        self._view, self._streams, self._frame, self.block_size = view, streams, frame, size
        self._scales = scales = scales_of(
            n, frame.total, frame.min_size, block_size=size, to_end=frame.to_end
        )
        self._limits = _limits(columns, scales, frame)
        # Differences count only where they are smaller than chance could make them.
        self._step_weight = (0.5 + 1.5 / math.sqrt(n)) if size == 1 else 1e9

    def peak(self) -> Peak:
        spans = np.zeros((len(self._streams), 2), np.intp)
        scores = self._scores(unshuffled(self._streams.shape[1]), spans)[0]
        winner = int(scores.argmax())
        return Peak(float(scores[winner]), winner, spans[winner])

    def best(self, peak: Peak) -> Best:
        column = self._columns.calm(slice(peak.source, peak.source + 1)).T
        column -= column.mean()
        start, stop, q = polished(column.astype(np.float32), peak.span, self._frame.min_size)
        variance = max(float(np.square(column).mean()), 1e-20)
        return Best(self._view, int(start), int(stop), q / variance)

    def beyond_chance(self, best: Best) -> bool:
        """By Hoeffding's inequality for the streams cut off at ±1, over all their intervals."""
        count, n = self._streams.shape
        bounded, rows = self._streams.clip(-1, 1), best.stop - best.start
        inside = bounded[:, best.start : best.stop].sum(axis=1, dtype=float)
        excess = np.abs(inside - rows * bounded.mean(axis=1, dtype=float)).max()
        ways = count * self._frame.total**2
        return bool(excess**2 > 2 * min(rows, n - rows) * math.log(ways / NEGLIGIBLE))

    def largest(self, orders: Ints32) -> Floats:
        highest: Floats = self._scores(orders, _NO_SPANS).max(axis=1)
        return highest

    def _scores(self, orders: Ints32, spans: np.ndarray) -> Floats:
        scores = np.empty((len(orders), len(self._streams)))
        room = np.zeros((orders.shape[1] + SPARE_ROWS, WIDTH), np.float32)
        ladder, caps = self._scales.ladder, self._scales.caps
        scan_sizes(
            self._streams,
            self._columns.reaches,
            orders,
            ladder,
            self._limits,
            caps,
            self._step_weight,
            room,
            scores,
            spans,
        )
        return scores


def _limits(columns: Streams, scales: Scales, frame: Frame) -> Floats:
    """Of between/within, for each stream, length and kind of interval."""
    streams, _, nats = columns
    n, size = streams.shape[1], frame.block_size
    shapes, sides = np.empty((3, len(streams))), scales.sides[:, None]
    lopsidedness(streams, shapes)
    # What chance alone would give is left out, or its noise would go into every limit.
    skews = np.sign(shapes[:2]) * np.maximum(np.abs(shapes[:2]) - _SKEW_ERRORS * (6 / n) ** 0.5, 0)
    flatness = np.minimum(shapes[2] + _FLAT, 0)[:, None, None]
    nats = np.repeat(scales.nats, 2, axis=1) + nats[:, None, None]
    normal = np.sqrt(squared_quantile(nats))
    # Cornish and Fisher's allowance for the skew of a short sum, which the rest mirrors.
    lean = (1 - 2 * scales.ladder[:, :1] / n) / np.sqrt(sides * (1 - sides / n))
    tails = np.where(lean > 0, *(np.tile(each.T, 2)[:, None] for each in (skews, skews[::-1])))
    normal *= np.maximum(1 + flatness * (np.square(normal) - 3) / (24 * sides), _LIGHTEST)
    squares = np.square(np.maximum(normal + tails * np.abs(lean) * nats / 3, _LIGHTEST * normal))
    if frame.local_scale:
        squares *= 1 + _LOCAL_SCALE_ERROR * np.minimum(1, _LOCAL_ROWS / sides)
    # R² of few blocks has a Beta law; n/size of them can explain only so much.
    shares = -np.expm1(-np.minimum(squares / max(n / size - 2, 1), 20))
    if size > 1:
        shares *= np.minimum(_block_variance_ratios(streams, size) / size, 1)[:, None, None]
    limits: Floats = shares / (1 - shares)
    return limits


def _block_variance_ratios(streams: Floats32, size: int) -> Floats:
    """The variance of the sum of a block, over what independent rows would give; at least 1."""
    centred = streams.clip(-CLIP, CLIP).astype(float)
    centred -= centred.mean(axis=1, keepdims=True)
    sums = np.cumsum(np.hstack([centred, centred[:, :size]]), axis=1)
    blocks = np.square(sums[:, size:] - sums[:, :-size]).mean(axis=1)
    result: Floats = np.maximum(blocks / (size * np.square(centred).mean(axis=1) + 1e-20), 1)
    return result

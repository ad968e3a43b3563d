"""A series that repeats a shape, such as a gait or a heartbeat: its cycles, and how alike they are.

Two cycles are compared at their best phase, as in the matrix profile (Yeh and others 2016).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recp._base.arrays import even_edges
from recp._base.lazy import cached_property
from recp._base.runtime.job import row_blocks
from recp._base.types import Floats, Ints
from recp._scans.location import Evidence

LEAST_CYCLES = 12  # Six on each side can show that two shapes differ.
_SHORTEST, _LONGEST = 16, 64  # Rows of a window: to hold a shape, and, after thinning, for time.
_MOST_CYCLES, _MOST_COLUMNS, _MOST_ROWS, _MOST_VOTES = 600, 4, 30_000, 200  # For time.
_PHASES = 4  # Windows that stand for each cycle.
_ANALOGUES, _LAGS = 4, 12
_NEGLIGIBLE = 1e-4  # Of the variance.
#: The log-likelihood of a cycle's rows that all side with one shape. Measured: 95% intervals hold.
_VOTES = 50


def cycle_length(values: Floats) -> int | None:
    """The usual lag, over six pieces, at which the autocorrelation comes back, if it does."""
    length = min(len(values) // 4, _MOST_ROWS)
    starts = even_edges(len(values) - length, 5).tolist()
    pieces = np.array([values[start : start + length].T for start in starts])
    pieces -= pieces.sum(axis=2, keepdims=True) / length
    power = np.square(np.abs(np.fft.rfft(pieces, 2 << length.bit_length()))).sum(axis=1)
    sums = np.fft.irfft(power)[:, : length // 3 + 2]
    rises = (sums - np.minimum.accumulate(sums, axis=1)) / (sums[:, :1] + 1e-300)
    tops, inner = rises.max(axis=1, keepdims=True), rises[:, 1:-1]
    is_peak = (inner >= rises[:, 2:]) & (inner > np.maximum(0.8 * tops, 0.15))
    is_peak &= tops > 6 / math.sqrt(length)
    lags = sorted((1 + is_peak.argmax(axis=1))[is_peak.any(axis=1)].tolist())
    return lags[len(lags) // 2] if len(lags) > 1 else None


@dataclass(frozen=True)
class Cycles:
    #: Rows × columns: the means of so many rows of the series as the ``stride`` says.
    values: Floats
    stride: int
    #: In those rows.
    window: int
    #: Of the rows of the series, between two that are alike.
    length: int
    #: Of a window's mean beside its shape, since baselines wander.
    level_weight: float = 0.3

    @classmethod
    def of(cls, values: Floats) -> "Cycles | None":
        """None if nothing repeats, or too seldom."""
        if len(values) < LEAST_CYCLES * _SHORTEST:
            return None
        values = (values - values.mean(axis=0)) / (values.std(axis=0) + 1e-300)
        if values.shape[1] > _MOST_COLUMNS:
            sample = values[:: 1 + len(values) // 500]
            values = values @ np.linalg.svd(sample, full_matrices=False)[2][:_MOST_COLUMNS].T
        if (length := cycle_length(values)) is None:
            return None
        rows = length * math.ceil(_SHORTEST / length)
        stride = math.ceil(rows / _LONGEST)
        n = len(values) // stride
        thinned = values[: n * stride].reshape(n, stride, -1).mean(axis=1)
        window = round(rows / stride)
        return cls(thinned, stride, window, length) if n >= LEAST_CYCLES * window else None

    def _windows(self, starts: Ints, length: int) -> Floats:
        cells = sliding_window_view(self.values, length, axis=0)[starts]
        cells = cells - (1 - self.level_weight) * cells.mean(axis=2, keepdims=True)
        windows: Floats = cells.reshape(len(starts), -1)
        return windows

    @cached_property
    def edges(self) -> Ints:
        """The first row of each cycle, and the end of the last. In a long series, of several."""
        n = len(self.values) - self.window - self.window // 4
        return even_edges(n, min(n // self.window, _MOST_CYCLES))

    @cached_property
    def _asked(self) -> Ints:
        """The first row of each window that stands for a cycle."""
        return even_edges(int(self.edges[-1]), _PHASES * (len(self.edges) - 1))[:-1]

    @cached_property
    def _nearest(self) -> tuple[Floats, Ints]:
        """Those windows × cycles: the distance to the nearest window there, and its first row."""
        reach = min(int(np.diff(self.edges).max()), 2 * self.window)
        starts = np.minimum(self.edges[:-1, None] + np.arange(reach), self.edges[-1])
        others = self._windows(starts.ravel(), self.window)
        shape = len(self._asked), len(starts)
        distances, rows = np.empty(shape), np.empty(shape, np.intp)
        for a, b in row_blocks(len(self._asked)):
            squares = _squared_distances(self._windows(self._asked[a:b], self.window), others)
            squares[np.abs(self._asked[a:b, None] - starts.ravel()) < self.window // 2] = np.inf
            squares = squares.reshape(b - a, *starts.shape)
            distances[a:b] = np.sqrt(squares.min(axis=2))
            rows[a:b] = starts[np.arange(len(starts)), squares.argmin(axis=2)]
        return distances, rows

    def distances(self, *, relative: bool = False) -> Floats:
        """Cycles × cycles. Unless they are ``relative`` to the sizes, a faint cycle is near all."""
        (distances, rows), count = self._nearest, len(self.edges) - 1
        if relative:
            starts, places = np.unique(np.c_[self._asked, rows], return_inverse=True)
            blocks = (starts[a:b] for a, b in row_blocks(len(starts), _MOST_ROWS // 10))
            squares = np.hstack([np.square(self._windows(b, self.window)).sum(1) for b in blocks])
            squares = squares[places].reshape(len(rows), -1)
            distances = distances / np.sqrt(squares[:, :1] + squares[:, 1:] + 1e-300)
        means: Floats = distances.reshape(count, _PHASES, count).mean(axis=1)
        return means

    @cached_property
    def _middle(self) -> "Cycles":
        first = (len(self.values) - _MOST_ROWS) // 2
        return replace(self, values=self.values[first : first + _MOST_ROWS])

    def predictability(self, waves: int) -> float:
        """The share of a linear forecast's errors that those after like windows foretell.

        The forecast has some lags and so many ``waves``. This is Lorenz's (1969) method of
        analogues, a quarter of a cycle ahead.
        """
        if len(self.values) > _MOST_ROWS:
            return self._middle.predictability(waves)
        distances, rows = self._nearest
        is_near = np.abs(rows - self._asked[:, None]) < 1.5 * self.window
        order = np.argpartition(np.where(is_near, np.inf, distances), _ANALOGUES, axis=1)
        errors = self._forecast_errors(waves)
        own = errors[self._asked].ravel()
        foretold = errors[np.take_along_axis(rows, order[:, :_ANALOGUES], 1)].mean(axis=1).ravel()
        # Rounding residue repeats too, but is nothing to foretell.
        squares = (own @ own + _NEGLIGIBLE * len(own)) * (foretold @ foretold + 1e-300)
        return float(max(own @ foretold, 0) ** 2 / squares)

    def _forecast_errors(self, waves: int) -> Floats:
        """After the window that starts at each row."""
        lags, ahead, n = _LAGS, self.window // 4, int(self.edges[-1]) + 1
        rows = sliding_window_view(self.values[self.window - lags :], lags + ahead, axis=0)[:n]
        past, future = rows[..., :lags].reshape(n, -1), rows[..., lags:].reshape(n, -1)
        errors = _residuals(past := np.c_[past, np.ones(n)], future)
        if waves:
            size = 8 << n.bit_length()
            power = np.square(np.abs(np.fft.rfft(errors[:, ahead - 1 :: ahead], size, 0))).sum(1)
            peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
            frequencies = peaks[np.argsort(-power[peaks])[:waves]] * (2 * np.pi / size)
            angles = np.outer(np.arange(n), frequencies)
            errors = _residuals(np.c_[past, np.cos(angles), np.sin(angles)], future)
        reach = 4 * errors.std(axis=0)
        return errors.clip(-reach, reach)

    def evidence(self, before: int, cut: int, after: int) -> Evidence:
        """On the row of a change near the start of the cycle ``cut``.

        Half a window around each row votes for the side that has the nearer analogue.
        """
        window, half = self.window, self.window // 2
        row, blur = int(self.edges[cut]) + half, int(np.diff(self.edges).max()) + half
        first = max(self.edges[before], row - blur - LEAST_CYCLES * window)
        last = min(self.edges[after], row + blur + LEAST_CYCLES * window)
        lowest = min(max(row - blur, first + window + half), row)
        highest = max(min(row + blur, last - window - half), row)
        step = 1 + blur // _MOST_VOTES
        starts = np.arange(lowest - half, highest + 1, step)
        asked, nearest = self._windows(starts, half), []
        for side in (np.arange(first, lowest - half + 1), np.arange(highest, last)):
            squares = _squared_distances(asked, self._windows(side, half))
            squares[np.abs(starts[:, None] - side) < half] = np.inf
            nearest.append(squares.min(axis=1) + _NEGLIGIBLE)
        votes = np.tanh(np.log(nearest[1] / nearest[0]) / 2)
        centres = (starts + (half + step) / 2) * self.stride
        rows = np.arange(math.ceil(centres[0]), centres[-1])
        curve = np.interp(rows, centres, np.cumsum(votes) * step * _VOTES / window)
        return Evidence(int(rows[0]), curve)


def _squared_distances(some: Floats, others: Floats) -> Floats:
    squares: Floats = (-2 * some) @ others.T
    squares += np.einsum("ij,ij->i", others, others)
    squares += np.einsum("ij,ij->i", some, some)[:, None]
    return np.maximum(squares, 0, out=squares)


def _residuals(design: Floats, responses: Floats) -> Floats:
    gram = design.T @ design
    gram += 1e-9 * np.trace(gram) * np.eye(len(gram)) / len(gram)
    rest: Floats = responses - design @ np.linalg.solve(gram, design.T @ responses)
    return rest

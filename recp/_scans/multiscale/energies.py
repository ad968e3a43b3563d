"""The rank energy of intervals against the other rows, in the default's three views."""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from recp._base.arrays import aligned_zeros, rounded_up, thinned
from recp._base.types import Floats, Floats32, Ints32
from recp._kernels.energy_scan import noise_moments, round_features, scan_energies
from recp._kernels.lanes import WIDTH
from recp._ranks.features import feature_count, features
from recp._ranks.views import AUTO_VIEWS, View
from recp._scans.exact import rounded_matrix
from recp._scans.multiscale.base import Best, Frame, Peak, polished, unshuffled
from recp._scans.multiscale.scales import chi_squared_excess, scales_of, shares

#: Ranks say next to nothing about fewer rows, which are left to the views of single columns.
_SHORTEST = 6
#: Intervals start and end at every second row, and span three such grains or more. From each of
#: these lengths on, the grain doubles, for time: shorter events there are beyond ranks anyway.
_COARSER_FROM = (256, 4096)
_MOMENT_ROWS = 1024  # Time against the error of a critical value.
_SUMS_AT_ONCE = 64  # Within the cache.
_NO_SPANS = np.empty((0, 2), np.intp)


def _grain(n: int) -> int:
    return 2 << bisect(_COARSER_FROM, n)


class Noise(NamedTuple):
    """The law of one view's Q if nothing changes: a shifted, scaled χ² with three moments.

    The match of moments is Pearson's; the corrections for few rows are recp's own.
    """

    mean: float
    scale: float
    freedom: float
    longest_square: float

    @classmethod
    def of(
        cls, view: View, mapped: Floats32, block_size: int, mean: float, longest: float
    ) -> "Noise":
        """From its features, with the ``mean`` and the ``longest`` of their squared lengths."""
        (n, width), moments = mapped.shape, np.empty(4)
        starts = np.ascontiguousarray(thinned(view.order, _MOMENT_ROWS))
        room = np.zeros((_SUMS_AT_ONCE + 4, width), np.float32), np.zeros((width, width))
        noise_moments(mapped, starts, block_size, *room, moments)
        first, second, third, fourth = moments.tolist()
        mean, first = (first if block_size > 1 else mean) + 1e-30, first + 1e-30
        # A row's pairing with itself adds to a sample's moments, and not to the noise.
        draws = min(len(starts), n / block_size)
        second = max(second - fourth / draws, first**2 / (4 * width))
        third = max(third - 3 * first * second / draws - first**3 / draws**2, second**2 / first)
        scale = min(third / second, math.sqrt(second))
        return cls(mean, scale, second / scale**2, longest)


def _critical_values(noises: Sequence[Noise], blocks: float, sides: Floats, nats: Floats) -> Floats:
    """Of each one's Q less its mean. They leave room for all that two outliers can add."""
    means, scales, freedoms, longest = np.array(noises).T[:, :, None, None]
    crowding = np.minimum(nats * (2 / blocks), 1e3)  # Few blocks have a shorter tail.
    excess = scales * chi_squared_excess(nats, freedoms) * (np.expm1(-crowding) / crowding)
    result: Floats = np.maximum(4 * longest - 2 * means, 0) / sides[:, None] - excess
    return np.maximum(result, 1e-3 * means)


class EnergyScan:
    """The views' features side by side, rounded in a way that ignores the order of the rows."""

    def __init__(self, views: Sequence[View], frame: Frame) -> None:
        n, block = len(views[0].points), frame.block_size
        self._frame, self.block_size, self._grain = frame, block, _grain(n)
        shortest = max(frame.min_size, 3 * self._grain)
        self._scales = scales = scales_of(
            n, frame.total, shortest, block_size=block, grain=self._grain, to_end=frame.to_end
        )
        widths = (min(feature_count(view.points.shape[1]), rounded_up(n, WIDTH)) for view in views)
        self._columns = np.array([0, *accumulate(widths)])
        self._cells = np.zeros((n, self._columns[-1]), np.int16)
        self._means, self._units = np.zeros(self._columns[-1], np.float32), np.empty(len(views))
        self._noises = [self._added(place, view) for place, view in enumerate(views)]
        self._centres = [noise.mean for noise in self._noises] / self._units
        critical = _critical_values(self._noises, n / block, scales.sides, scales.nats)
        self._critical = critical / self._units[:, None, None]

    @staticmethod
    def has_room(n: int, frame: Frame) -> bool:
        return n >= 2 * rounded_up(max(frame.min_size, _SHORTEST), _grain(n))

    def _added(self, place: int, view: View) -> Noise:
        mapped = features(view)
        step, *squares = round_features(mapped, self._columns[place], self._cells, self._means)
        self._units[place] = step * step
        return Noise.of(view, mapped, self.block_size, *squares)

    def peak(self) -> Peak:
        spans = np.zeros((len(self._units), 2), np.intp)
        scores = self._scores(unshuffled(len(self._cells)), spans)[0]
        winner = int(scores.argmax())
        return Peak(float(scores[winner]), winner, spans[winner])

    def best(self, peak: Peak) -> Best:
        winner = peak.source
        own = slice(*self._columns[winner : winner + 2])
        mapped = self._cells[:, own] - self._means[own]
        start, stop, q = polished(mapped, peak.span, self._frame.min_size)
        q = q * self._units[winner] - self._noises[winner].mean
        return Best(AUTO_VIEWS[winner], int(start), int(stop), q)

    def beyond_chance(self, best: Best, chance: float) -> bool:
        """By the Hoeffding–Pinelis inequality, and a union bound over all views and intervals."""
        longest = self._noises[AUTO_VIEWS.index(best.view)].longest_square
        ways = len(AUTO_VIEWS) * self._frame.total**2
        return best.statistic > 4 * longest * math.log(ways / chance)

    def largest(self, orders: Ints32) -> Floats:
        highest: Floats = self._scores(orders, _NO_SPANS).max(axis=1)
        return highest

    def _scores(self, orders: Ints32, spans: np.ndarray) -> Floats:
        scores = np.empty((len(orders), len(self._units)))
        room = aligned_zeros(len(self._cells) // self._grain + 1, self._cells.shape[1], np.float32)
        ladder = self._scales.ladder // self._grain
        weights = self._grain, ladder, self._centres, self._critical, self._scales.caps
        scan_energies(
            self._cells, self._means, self._columns, orders, *weights, room, scores, spans
        )
        return scores


class ExactEnergyScan:
    """One view's true distances, and every interval."""

    def __init__(self, name: str, view: View, frame: Frame) -> None:
        n, self._name, self.block_size = len(view.points), name, frame.block_size
        self._matrix = rounded_matrix(view)
        shortest = max(frame.min_size, _SHORTEST)
        lengths = np.arange(shortest, n - shortest + 1)
        sides, nats, caps = shares(lengths, n, frame.total, frame.block_size, False)
        squares = np.square(mapped := features(view)).sum(axis=1, dtype=float)
        noise = Noise.of(view, mapped, frame.block_size, squares.mean(), squares.max())
        critical = _critical_values([noise], n / frame.block_size, sides, nats)[0]
        self._weights = np.full(n + 1, np.nan)
        self._weights[lengths] = np.minimum(caps, 1) / critical[:, 0 if frame.to_end else 1]
        self._options = self._weights, frame.min_size, frame.to_end

    def peak(self) -> Peak:
        score, start, stop = self._matrix.best_against_rest(*self._options)
        return Peak(score, 0, np.array([start, stop]))

    def best(self, peak: Peak) -> Best:
        start, stop = peak.span.tolist()
        return Best(self._name, start, stop, peak.score / self._weights[stop - start])

    def largest(self, orders: Ints32) -> Floats:
        return self._matrix.largest_against_rest(orders.astype(np.intp), *self._options)

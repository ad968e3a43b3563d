"""The fast search of one view: intervals of every scale, each against the other rows.

The intervals are those of seeded binary segmentation (Kovács, Li, Bühlmann and Munk).
"""

import math

import numpy as np

from recp._base.arrays import rounded_up
from recp._base.runtime.job import checkpoint
from recp._base.types import Floats, Floats32, Ints
from recp._kernels.energy_scan import round_features
from recp._kernels.interval_scan import growing_squares, scan_intervals
from recp._kernels.lanes import WIDTH

_SHIFTS_PER_LENGTH = 4  # Time against how closely some interval fits an event.
_FINEST_GRID = 128  # Edges; a short segment can afford to try every pair of them.


def seeded_intervals(n: int, min_size: int, to_end: bool) -> tuple[Ints, Ints]:
    """Edges, and pairs of them: every prefix, and geometrically growing inner intervals.

    An interval and the rest each have ``min_size`` rows, and one of its ends leaves as many
    on both sides.
    """
    step = max(1, min(min_size // 2, n // _FINEST_GRID))
    edges = np.unique(np.r_[0:n:step, min_size, n - min_size, n])
    last = len(edges) - 1
    pairs = [np.c_[np.zeros(last, np.intp), 1 : last + 1]]
    length = max(1, min_size // step)
    while length < last and not to_end:
        firsts = np.arange(1, last - length, max(1, length // (2 * _SHIFTS_PER_LENGTH)))
        pairs.append(np.c_[firsts, firsts + length])
        length = max(length + 1, round(length * 2**0.5))
    intervals = np.vstack(pairs)
    ends = edges[intervals]
    rows = ends[:, 1] - ends[:, 0]
    can_cut = ((ends >= min_size) & (ends <= n - min_size)).any(axis=1)
    intervals = intervals[can_cut & (rows >= min_size) & (rows <= n - min_size)]
    return edges, intervals[np.argsort(intervals[:, 1], kind="stable")]  # Kind to the cache.


class IntervalScan:
    """A view's features, rounded to 12 bits.

    The rounding ignores the order of the rows, so permutation tests stay exact.
    """

    def __init__(self, mapped: Floats32, min_size: int, to_end: bool) -> None:
        self._edges, self._intervals = seeded_intervals(len(mapped), min_size, to_end)
        self._cells = np.zeros((len(mapped), width := rounded_up(mapped.shape[1], WIDTH)), np.int16)
        self._means = np.zeros(width, np.float32)
        self._step, _, longest = round_features(mapped, 0, self._cells, self._means)
        self._longest = longest**0.5 + self._step * mapped.shape[1]

    def largest(self, orders: Ints) -> tuple[Floats, Ints]:
        """For each order: the largest statistic, and the rows its interval spans."""
        sums = np.zeros((len(self._edges), self._cells.shape[1]), np.float32)
        found = []
        for order in orders:
            checkpoint()
            layout = self._edges, self._intervals
            found.append(scan_intervals(self._cells, self._means, order, *layout, sums))
        maxima, winners = map(np.array, zip(*found, strict=True))
        return maxima * self._step**2, self._edges[self._intervals[winners]]

    def beyond_chance(self, block_size: int, min_size: int, chance: float) -> float:
        """A value that a random order of blocks exceeds with at most ``chance``.

        By the Hoeffding–Pinelis inequality for the whole blocks inside an interval (or inside
        the rest, if that is shorter), four blocks' worth for the pieces, and a union bound.
        """
        tail = math.sqrt(2 * block_size * math.log(2 * len(self._intervals) / chance))
        pieces = 0 if block_size == 1 else 4 * block_size / math.sqrt(min_size)
        return 2 * (self._longest * (tail + pieces)) ** 2


def growth_profile(rows: Floats32, n: int) -> Floats:
    """The statistic of the first 1, 2, … of ``rows`` against the rest of the n centred ones."""
    squares = np.empty(len(rows))
    growing_squares(np.ascontiguousarray(rows), np.zeros(rows.shape[1]), squares)
    counts = np.arange(1, len(rows) + 1)
    profile: Floats = squares * n / np.maximum(counts * (n - counts), 1)
    return profile


def best_prefix(features: Floats32, min_size: int) -> tuple[int, float]:
    """The length at which the first centred rows differ most from the rest, and their Q."""
    profile = growth_profile(features[:-min_size], len(features))[min_size - 1 :]
    return min_size + int(profile.argmax()), float(profile.max())


def best_ends(features: Floats32, start: int, stop: int, min_size: int) -> tuple[int, int, float]:
    """Move an interval's ends in turn to where it differs most from the rest; and give its Q."""
    n = len(features)
    for _ in range(2 if start else 1):
        longest = min(n - min_size, 2 * (stop - start))
        profile = growth_profile(features[start : start + longest], n)
        stop = start + min_size + int(profile[min_size - 1 :].argmax())
        if start:
            profile = growth_profile(features[max(0, stop - longest) : stop][::-1], n)
            start = stop - min_size - int(profile[min_size - 1 :].argmax())
    return start, stop, float(profile[min_size - 1 :].max())


def best_cut(features: Floats32, start: int, stop: int, min_size: int) -> int:
    """The sharper of an interval's `best_ends`."""
    n, (start, stop, _) = len(features), best_ends(features, start, stop, min_size)

    def sharpness(first: int, cut: int, last: int) -> tuple[bool, float]:
        if not first < cut < last:
            return False, 0.0
        left, right = (
            features[a:b].mean(axis=0, dtype=float) for a, b in [(first, cut), (cut, last)]
        )
        weight = (cut - first) * (last - cut) / (last - first)
        return min_size <= cut <= n - min_size, weight * float(np.square(left - right).sum())

    cut = start if sharpness(0, start, stop) >= sharpness(start, stop, n) else stop
    return min(max(cut, min_size), n - min_size)

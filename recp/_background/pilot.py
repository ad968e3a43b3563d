"""A rough segmentation, so that changes are not mistaken for the background."""

import math
from bisect import bisect_right
from functools import partial
from itertools import pairwise

import numpy as np

from recp._base.arrays import even_edges
from recp._base.runtime.job import checkpoint, together
from recp._base.types import Floats, Ints
from recp._kernels.pilot import accumulate, best_last_cuts, gain, piecewise_fit, seeded_cuts, settle

_GRID_CUTS = 500  # Quadratic time against the shortest piece that is seen in a long series.


def _cut_penalty(n: int, *, linear: bool) -> float:
    """In χ². Less takes dependence for changes; more takes weak changes for dependence."""
    return 2 * math.log(n) + (5.0 if linear else 2.0)


def cut_charge(n: int, cuts: int) -> float:
    """For each of so many cuts, in χ²: what it takes to name their places, and their levels."""
    return 2 * math.log(n / math.sqrt(cuts + 1)) + 3.5


class Pilot:
    """Of columns in units of their noise, as levels or, with ``times``, as lines."""

    def __init__(self, values: Floats, weights: Floats, times: Floats | None) -> None:
        n, d = values.shape
        self._linear = times is not None
        self._times = np.zeros(n) if times is None else (times - times.mean()) / (times.std() or 1)
        self._sums, self._centres = np.empty((n + 1, 5 if self._linear else 2, d)), values.mean(0)
        columns, weights = (
            np.ascontiguousarray(each.T) for each in (values - self._centres, weights)
        )
        accumulate(columns, weights, self._times, self._sums)

    def bounds(self, edges: Ints, redundancy: float = 1.0) -> Ints:
        """``edges``, which part the groups, and the cuts between them.

        A cut must explain more than noise would, in the columns that it moves.
        """
        charge = 2 * math.log(self._sums.shape[2])
        penalty = _cut_penalty(len(self._times), linear=self._linear) * math.sqrt(redundancy)
        found = [edges[:1]]
        for first, last in pairwise(edges.tolist()):
            checkpoint()
            halves = [(last - first) / k for k in (1, 2)]  # Each has every other length.
            scan = partial(self._seeded, first, last, charge, penalty)
            seeded = np.vstack(together(scan, halves, (last - first) * self._sums.shape[2]))
            cuts = [first, last]
            strongest_first = seeded[np.argsort(-seeded[:, 0]), 1:].astype(int)
            for start, cut, stop in zip(*strongest_first.T.tolist(), strict=True):
                if cuts[place := bisect_right(cuts, start)] >= stop:
                    cuts.insert(place, cut)
            found.append(self._settled(cuts, charge, penalty))
        return np.concatenate(found)

    def _seeded(
        self, first: int, last: int, charge: float, penalty: float, length: float
    ) -> Floats:
        room = np.empty((last - first + 2, 4))
        return room[: seeded_cuts(self._sums, first, last, length, charge, penalty, room)]

    def few_bounds(self, edges: Ints, penalty: float) -> Ints:
        """The same for a large ``penalty``, where the strongest cut is often none of the best."""
        found = [edges[:1]]
        for first, last in pairwise(edges.tolist()):
            checkpoint()
            grid = first + even_edges(last - first, min(last - first, _GRID_CUTS))
            starts, places = np.empty(len(grid), np.intp), [len(grid) - 1]
            best_last_cuts(self._sums, grid, penalty, np.empty(len(grid)), starts)
            while places[-1]:
                places.append(starts[places[-1]])
            found.append(self._settled(grid[places[::-1]].tolist(), 0.0, penalty))
        return np.concatenate(found)

    def _settled(self, cuts: list[int], charge: float, penalty: float) -> Ints:
        """Without the first."""
        bounds = np.array(cuts)
        return bounds[1 : settle(self._sums, bounds, len(bounds), charge, penalty)]

    def gain(self, start: int, cut: int, stop: int) -> float:
        return gain(self._sums, start, cut, stop, 0.0)

    def fitted(self, bounds: Ints) -> Floats:
        out = np.empty((self._sums.shape[2], len(self._times)))
        piecewise_fit(self._sums, self._times, bounds, out)
        out += self._centres[:, None]
        return out.T

"""One segment under the default's views: its best interval, and its scores in other orders."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeAlias

import numpy as np

from recp._base.types import Floats
from recp._ranks.views import AUTO_VIEWS, auto_views
from recp._scans.multiscale.base import Best, Frame, Scan
from recp._scans.multiscale.cusums import mean_scan, spread_scan
from recp._scans.multiscale.energies import EnergyScan, ExactEnergyScan
from recp._scans.permutations import keyed_orders, order_keys
from recp._scans.rows import Rows

#: A score that noise reaches with a chance of about 10⁻⁶, so that permuting would be wasted.
CLEAR = 2.2

#: From a segment's first row and end to the one row at which it may be cut, if there is one.
Guide: TypeAlias = Callable[[int, int], int | None]


@dataclass(frozen=True)
class Scanning:
    """How every segment is scanned."""

    rows: Rows
    #: With the blocks of the views that look at shape.
    frame: Frame
    level_block_size: int
    alpha: float
    permutations: int
    seed: int
    exact: bool = False
    guide: Guide | None = None
    #: For copy number: only means count, and the significance grows with the events found.
    focal: bool = False
    means_only: bool = False

    @property
    def negligible(self) -> float:
        """A chance that adds nothing to the smallest p-value."""
        return 0.01 / (self.permutations + 1)


class Segment:
    def __init__(self, span: tuple[int, int], how: Scanning, *, first: bool) -> None:
        """The ``first`` test of single rows is exact, so only a proof may spare its orders."""
        first &= how.level_block_size == how.frame.block_size == 1
        self.start, self.stop = start, stop = span
        self._how = how
        piece = how.rows.piece(start, stop)
        self._scans: list[Scan] = []
        self._best: Best | None = None
        # Blocks longer than half of a segment would leave nothing to permute.
        blocks = [
            min(rows, (stop - start) // 2) for rows in (how.frame.block_size, how.level_block_size)
        ]
        self._frame = replace(how.frame, block_size=blocks[0])
        means = mean_scan(how.rows.levels(piece, start), replace(how.frame, block_size=blocks[1]))
        self._add(means)
        proven = first and self.score >= CLEAR and means.beyond_chance(self.best, how.negligible)
        settled = proven if first else self.score >= CLEAR
        if not (settled or how.focal or how.means_only) and EnergyScan.has_room(
            stop - start, how.frame
        ):
            proven = self._add_ranks(piece, prove=first)
        #: No permutation is needed.
        self.clear = proven if first else self.score >= CLEAR
        #: The highest score in each of the permutations so far.
        self.permuted: Floats = np.empty(0)
        if self.clear:  # Here it is still on a thread of its own.
            self.cuts()

    def _add(self, scan: Scan) -> None:
        peak = scan.peak()
        if not self._scans or peak.score > self.score:
            self.score: float = peak.score
            self._winner, self._best = (scan, peak), None
        self._scans.append(scan)

    @property
    def best(self) -> Best:
        if self._best is None:
            self._best = self._winner[0].best(self._winner[1])
        return self._best

    def _add_ranks(self, values: Floats, *, prove: bool) -> bool:
        how = self._how
        views, scores = auto_views(values, how.alpha)
        self._add(spread_scan(scores, self._frame))
        del scores
        if how.exact:
            for name, view in zip(AUTO_VIEWS, views, strict=True):
                self._add(ExactEnergyScan(name, view, self._frame))
            return False
        scan = EnergyScan(views, self._frame)
        self._add(scan)
        prove &= self.score >= CLEAR
        return prove and scan.beyond_chance(scan.best(scan.peak()), how.negligible)

    def shuffled_scores(self, first: int, stop: int) -> Floats:
        """The highest score in each of the permutations with these numbers."""
        keys = order_keys(self._how.seed, self.start, self.stop, first, count=stop - first)
        blocks = {scan.block_size for scan in self._scans}
        orders = {block: keyed_orders(keys, self.stop - self.start, block) for block in blocks}
        return reduce(np.maximum, (scan.largest(orders[scan.block_size]) for scan in self._scans))

    def cuts(self) -> list[int]:
        """The ends of the best interval that leave room on both sides, the further in first."""
        if self._how.guide and (row := self._how.guide(self.start, self.stop)):
            return [row]
        n, least = self.stop - self.start, self._how.frame.min_size
        ends = sorted((self.best.start, self.best.stop), key=lambda row: -min(row, n - row))
        inside = [row for row in ends if least <= row <= n - least]
        return [self.start + row for row in inside or [min(max(ends[0], least), n - least)]]

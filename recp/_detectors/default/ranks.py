"""The ranks' search, between the changes that other tests have found."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.fit import Fit
from recp._base.lazy import cached_property
from recp._base.options import Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Change, Ints
from recp._input.series import Series
from recp._model.api import Fitter
from recp._ranks.features import feature_count
from recp._ranks.views import AUTO_VIEWS
from recp._results.locations import readings_of, rows_of
from recp._scans.exact import MATRIX_BYTES_PER_PAIR
from recp._scans.location import Locator
from recp._scans.multiscale.base import Frame
from recp._scans.multiscale.search import Search, search
from recp._scans.multiscale.segment import Guide, Scanning
from recp._scans.refine import Judged, Refiner
from recp._scans.rows import Rows


class Variant(NamedTuple):
    """How a detector departs from `divisive`; see `Scanning`."""

    method: str = "divisive"
    guide: Guide | None = None
    focal: bool = False
    #: See `Options.forced`.
    forced: int = 0


class Ranked(NamedTuple):
    """One search, among the readings."""

    #: The changes of other tests, and its own.
    fixed: list[Change]
    changes: list[Change]
    decided: Decided
    level: float
    search: Search
    judged: Judged
    #: See `Refiner.held_back`.
    held_back: list[tuple[int, int]]


def check_memory(series: Series, search: str) -> None:
    n, d = series.longest, series.values.shape[1]
    if search == "exact":
        needed, mend = MATRIX_BYTES_PER_PAIR * n * n * len(AUTO_VIEWS), "Use search='fast'."
    else:
        needed, mend = n * (200 * d + 12 * feature_count(d) + 200), "Analyse it in parts."
    require_memory(needed, f"Scanning {n:,} rows", mend)


@dataclass
class Ranking:
    """What a background leaves for the ranks."""

    series: Series
    fit: Fit
    seed: int
    variant: Variant
    job: Job
    #: What made the fit, if that is kept.
    again: Fitter | None = None

    @cached_property
    def readings(self) -> Ints:
        """With the end."""
        return np.r_[readings_of(self.series, self.fit), len(self.series.values)]

    @cached_property
    def rows(self) -> Rows:
        return self.job.run(rows_of, self.series, self.fit, self.seed)

    def bounds(self, changes: Sequence[Change]) -> Ints:
        edges = np.searchsorted(self.readings, self.series.bounds([]))
        return np.array(sorted({*edges, *self.fit.seams, *(each.row for each in changes)}), np.intp)

    def in_readings(self, changes: Sequence[Change]) -> list[Change]:
        return [c._replace(row=int(np.searchsorted(self.readings, c.row))) for c in changes]

    def in_series(self, changes: Sequence[Change]) -> list[Change]:
        return [each._replace(row=int(self.readings[each.row])) for each in changes]

    def search(
        self,
        others: Sequence[Change],
        decided: Decided,
        level: float,
        earlier: Ranked | None = None,
        *,
        steadied: bool = False,
    ) -> Ranked:
        """Scan, test and locate. An ``earlier`` search is taken up where it stopped.

        Rows that are ``steadied`` are divided by their local volatility, so no view sees that.
        """
        asked, job, variant = decided.asked, self.job, self.variant
        edges = np.searchsorted(self.readings, self.series.bounds([]))
        fixed, moved = _spaced(others, edges, decided.min_size)
        limit = asked.max_changes if asked.n_changes is None else asked.n_changes
        fixed = fixed[:limit]
        limit = limit and limit - len(fixed)
        if self.fit.traits.cycle and asked.n_changes is None:  # No beat is exchangeable.
            limit = 0
        spans, rows = list(pairwise(self.bounds(fixed).tolist())), self.rows
        if decided.clustering:
            rows = replace(rows, volatility=job.run(rows.local_volatility, spans))
        elif steadied:
            rows = job.run(rows.steadied, spans)
        levels = decided.location_block_size or decided.block_size
        # Where nothing is tested, long blocks would only blur the choice.
        blocks = decided.block_size if asked.n_changes is None else levels
        frame = Frame(
            len(rows.values), decided.min_size, blocks, limit == 1 and asked.n_changes is None
        )
        testing = asked.alpha, asked.permutations, asked.seed, asked.search == "exact"
        how = Scanning(rows, frame, levels, *testing, variant.guide, variant.focal)
        significance = level if asked.n_changes is None else None
        begun, judged = (earlier.search, earlier.judged) if earlier else (None, {})
        found = search(how, spans, job, significance=significance, limit=limit, earlier=begun)
        locator = Locator(rows, "auto", asked.alpha, decided.block_size, asked.seed, variant.focal)
        refiner = Refiner(found.changes, spans, locator, decided.min_size, job, judged)
        if asked.n_changes is not None:
            if decided.refine:
                refiner.relocate()
            refiner.keep_strongest(limit or 0, relocating=decided.refine)
        elif decided.refine:
            refiner.prune()
        is_limited = asked.min_size != "auto" and not variant.guide
        held_back = [*moved, *refiner.held_back()] if is_limited else []
        return Ranked(fixed, refiner.changes, decided, level, found, judged, held_back)


def _spaced(
    changes: Sequence[Change], edges: Ints, min_size: int
) -> tuple[list[Change], list[tuple[int, int]]]:
    """Each in turn at the nearest row that ``min_size`` leaves it; and those that had to move."""
    bounds, placed, moved = edges.tolist(), [], []
    for change in changes:
        place = bisect(bounds, change.row)
        lowest, highest = bounds[place - 1] + min_size, bounds[place] - min_size
        row = min(max(change.row, lowest), highest)
        is_apart = min(change.row - bounds[place - 1], bounds[place] - change.row) >= 3
        if lowest <= highest and (is_apart or row == change.row):
            bounds.insert(place, row)
            placed.append(change._replace(row=row))
            moved += [(row, change.row)] * (row != change.row)
    return placed, moved

"""One multiscale search, with its changes refined and pruned."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

from recp._base.options import Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._input.series import Series
from recp._ranks.features import feature_count
from recp._ranks.views import AUTO_VIEWS
from recp._scans.exact import MATRIX_BYTES_PER_PAIR
from recp._scans.location import Locator
from recp._scans.multiscale.base import Frame
from recp._scans.multiscale.search import Search, can_split, search
from recp._scans.multiscale.segment import Guide, Scanning, Segment
from recp._scans.refine import LEAST_SUPPORT, Refiner

#: A change with more log-likelihood than this is not scanned again.
_BEYOND_DOUBT = 25.0
#: The score that it must reach again; a little under the border, which it has passed once.
_STILL_THERE = 0.8

Found: TypeAlias = tuple[Search, Refiner]


def check_memory(series: Series, search: str) -> None:
    n, d = series.longest, series.values.shape[1]
    if search == "exact":
        needed, mend = MATRIX_BYTES_PER_PAIR * n * n * len(AUTO_VIEWS), "Use search='fast'."
    else:
        needed, mend = n * (200 * d + 12 * feature_count(d) + 200), "Analyse it in parts."
    require_memory(needed, f"Scanning {n:,} rows", mend)


class Manner(NamedTuple):
    """How a detector departs from `divisive`; see `Scanning`."""

    method: str = "divisive"
    guide: Guide | None = None
    focal: bool = False


def find(
    series: Series,
    locator: Locator,
    decided: Decided,
    manner: Manner,
    job: Job,
    earlier: Search | None,
) -> Found:
    asked, rows = decided.asked, locator.rows
    locator = replace(locator, sizes_first=manner.focal)
    frame = Frame(len(rows.values), decided.min_size, decided.block_size, asked.max_changes == 1)
    level_blocks = decided.location_block_size or decided.block_size
    exact = asked.search == "exact"
    how = Scanning(
        rows,
        frame,
        level_blocks,
        asked.alpha,
        asked.permutations,
        asked.seed,
        exact,
        manner.guide,
        manner.focal,
    )
    if asked.n_changes is None:
        found = search(
            how, series.spans, job, level=asked.level, limit=asked.max_changes, earlier=earlier
        )
    else:  # Nothing is tested, so long blocks would only blur the choice.
        how = replace(how, frame=replace(frame, block_size=level_blocks))
        found = search(how, series.spans, job, level=None, limit=asked.n_changes)
    refiner = Refiner(found.changes, series.spans, locator, decided.min_size, job)
    if asked.n_changes is not None:
        if decided.refine:
            refiner.relocate()
        refiner.keep_strongest(asked.n_changes, relocating=decided.refine)
    elif decided.refine:
        doubts = _Doubts(found, refiner, replace(how, guide=None), job)
        refiner.prune(doubts.weakest, doubts.is_safe)
    return found, refiner


class _Doubts:
    """A change may have stood out only against rows that later changes have cut away."""

    def __init__(self, found: Search, refiner: Refiner, how: Scanning, job: Job) -> None:
        self._steps = {change.row: step for step in found.steps for change in step.changes}
        self._refiner = refiner

        @cache
        def score(start: int, stop: int) -> float:
            if not can_split(how, start, stop):
                return 0.0
            return job.run(lambda: Segment((start, stop), how, first=False).score)

        self._score = score

    def _own(self, place: int) -> list[int]:
        """With the other end of its interval, if that is next to it."""
        names, step = self._refiner.names, self._steps[self._refiner.names[place]]
        return [p for p in (place - 1, place, place + 1) if self._steps.get(names[p]) is step]

    def stands_as_tested(self, place: int) -> bool:
        """Whether no other change has since come into the rows in which it passed its test."""
        names, own = self._refiner.names, self._own(place)
        step = self._steps[names[place]]
        is_whole = len(own) == len(step.changes)
        return is_whole and names[own[0] - 1] <= step.start and names[own[-1] + 1] >= step.stop

    def is_safe(self, place: int) -> bool:
        """An end of an interval can be spared only if the other then holds alone."""
        own, refiner = self._own(place), self._refiner
        if not self.stands_as_tested(place):
            return False
        if len(own) == 1 or refiner.supports([place])[0] >= LEAST_SUPPORT:
            return True
        other = refiner.rows[sum(own) - place]
        return (
            refiner.support_of(refiner.rows[own[0] - 1], other, refiner.rows[own[-1] + 1])
            < LEAST_SUPPORT
        )

    def weakest(self) -> list[int]:
        """The places of those that no longer stand out between their neighbours."""
        refiner, places = self._refiner, self._refiner.places
        gone: list[int] = []
        for support, place in sorted(zip(refiner.supports(places), places, strict=True)):
            if support > _BEYOND_DOUBT:
                break
            own = self._own(place)
            before, after = own[0] - 1, own[-1] + 1
            if self.stands_as_tested(place) or any(before <= other <= after for other in gone):
                continue
            if self._score(refiner.rows[before], refiner.rows[after]) < _STILL_THERE:
                gone += own
        return gone

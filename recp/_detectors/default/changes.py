"""One multiscale search, with its changes refined and pruned."""

from dataclasses import replace
from functools import cache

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
from recp._scans.refine import Refiner

#: A change with more log-likelihood than this is not scanned again.
_BEYOND_DOUBT = 25.0
#: The score that it must reach again; a little under the border, which it has passed once.
_STILL_THERE = 0.8


def check_memory(series: Series, search: str) -> None:
    n, d = series.longest, series.values.shape[1]
    if search == "exact":
        needed, mend = MATRIX_BYTES_PER_PAIR * n * n * len(AUTO_VIEWS), "Use search='fast'."
    else:
        needed, mend = n * (200 * d + 12 * feature_count(d) + 200), "Analyse it in parts."
    require_memory(needed, f"Scanning {n:,} rows", mend)


def find(
    series: Series, locator: Locator, decided: Decided, job: Job, guide: Guide | None
) -> tuple[Search, Refiner]:
    asked, rows = decided.asked, locator.rows
    frame = Frame(len(rows.values), decided.min_size, decided.block_size, asked.max_changes == 1)
    level_blocks = decided.location_block_size or decided.block_size
    exact = asked.search == "exact"
    how = Scanning(
        rows, frame, level_blocks, asked.alpha, asked.permutations, asked.seed, exact, guide
    )
    if asked.n_changes is None:
        found = search(how, series.spans, job, level=asked.level, limit=asked.max_changes)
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
        refiner.prune(doubts.weakest)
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
            return job.run(lambda: Segment((start, stop), how, first=False).best.score)

        self._score = score

    def weakest(self) -> list[int]:
        """The places of those that no longer stand out between their neighbours."""
        refiner, places = self._refiner, self._refiner.places
        gone: list[int] = []
        for support, place in sorted(zip(refiner.supports(places), places, strict=True)):
            if support > _BEYOND_DOUBT:
                break
            step = self._steps[refiner.names[place]]
            own = [
                p
                for p in (place - 1, place, place + 1)
                if self._steps.get(refiner.names[p]) is step
            ]
            before, after = own[0] - 1, own[-1] + 1
            as_tested = refiner.names[before] <= step.start and refiner.names[after] >= step.stop
            if as_tested or any(before <= other <= after for other in gone):
                continue
            if self._score(refiner.rows[before], refiner.rows[after]) < _STILL_THERE:
                gone += own
        return gone

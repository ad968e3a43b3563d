"""The default's search: cut out every interval that stands out, for as long as any does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.arrays import rounded_up
from recp._base.runtime.job import Job
from recp._base.types import Change, Floats
from recp._kernels.lanes import WIDTH
from recp._scans.multiscale.segment import Scanning, Segment
from recp._scans.permutations import FLOAT32_TIE, p_value
from recp._scans.sharing import shared_out

#: Permutations go in rounds, and stop once this many have beaten the best score and it can no
#: longer pass. Its p-value is then good to about a third.
_ENOUGH_EXCEEDING = 10
_MOST_SIGNIFICANCE = 0.3  # Beyond this, `copy_number genomes` gains as many false edges as true.
_CELLS_PER_TASK = 3 * 10**5  # Rows × columns × permutations: a few milliseconds.


class Step(NamedTuple):
    """One accepted interval: its one or two changes, and the rows in which it was tested."""

    changes: list[Change]
    start: int
    stop: int


@dataclass
class Search:
    steps: list[Step] = field(default_factory=list)
    rejected: Change | None = None
    #: The first row and the end of every segment that was scanned.
    scanned: list[tuple[int, int]] = field(default_factory=list)
    #: Those that were not cut, with their permutations, should the search go on.
    live: list[Segment] = field(default_factory=list)

    @property
    def changes(self) -> list[Change]:
        return [change for step in self.steps for change in step.changes]


def search(
    how: Scanning,
    spans: Sequence[tuple[int, int]],
    job: Job,
    *,
    significance: float | None,
    limit: int | None,
    earlier: Search | None = None,
) -> Search:
    """Stop at ``limit`` changes. With no ``significance`` nothing is tested, and the search goes
    on past the limit while scores are high, so that the caller can keep the best. An ``earlier``
    search is taken up where it stopped.
    """
    found, count, fresh = Search(), 0, list(spans)
    if earlier is not None:
        found = Search(list(earlier.steps), None, list(earlier.scanned), list(earlier.live))
        count, fresh = len(found.changes), []
    live = found.live
    columns = how.rows.values.shape[1]
    while limit is None or count < limit or (significance is None and limit):
        job.progress.stage = f"looking for change {count + 1}"
        fresh = [span for span in fresh if can_split(how, *span)]
        found.scanned += fresh
        exact = significance is not None and not count
        live += shared_out(job, partial(Segment, how=how, first=exact), fresh, columns)
        live.sort(key=lambda segment: (-segment.score, segment.start))
        if not live:
            break
        if significance is None:
            high = [s for s in live if s.score > 1] or live[: count < (limit or 0)]
            passed = [(segment, math.nan) for segment in high]
        else:
            passed, chance = _tested(live, how, _grown(significance, found, how), job)
            if not passed:
                found.rejected = _changes(live[0], chance)[0]
        if not passed:
            break
        fresh = []
        room = limit - count if significance and limit else None
        for segment, chance in passed[: 1 if room else None]:
            changes = _changes(segment, chance)[:room]
            found.steps.append(Step(changes, segment.start, segment.stop))
            count += len(changes)
            bounds = [segment.start, *sorted(change.row for change in changes), segment.stop]
            fresh += pairwise(bounds)
            live.remove(segment)
        del passed, segment  # Their features are as large as the series.
    return found


def _grown(significance: float, found: Search, how: Scanning) -> float:
    """In the manner of Benjamini and Hochberg, for about that share of false events."""
    return (
        max(significance, min(significance * len(found.steps), _MOST_SIGNIFICANCE))
        if how.focal
        else significance
    )


def can_split(how: Scanning, start: int, stop: int) -> bool:
    if how.guide and not how.guide(start, stop):
        return False
    values = how.rows.values[start:stop]
    return stop - start >= 2 * how.frame.min_size and bool((values != values[0]).any())


def _changes(segment: Segment, chance: float) -> list[Change]:
    return [
        Change(row, chance, segment.best.statistic, segment.best.view) for row in segment.cuts()
    ]


def _tested(
    live: list[Segment], how: Scanning, significance: float, job: Job
) -> tuple[list[tuple[Segment, float]], float]:
    """Those that pass, each with its p-value; and the p-value of the best.

    A score is compared with the highest over all segments, each permuted within itself.
    """
    least = 1 / (how.permutations + 1)
    if clear := [(segment, least) for segment in live if segment.clear]:
        return clear, least
    hopeless = max(_ENOUGH_EXCEEDING, significance / least)
    count = exceeding = 0
    while count < how.permutations and exceeding < hopeless:
        needed = (hopeless + _ENOUGH_EXCEEDING / 2) * (count + 1) / (exceeding + 1)
        count = min(rounded_up(int(needed), WIDTH), how.permutations)
        permuted = _highest(live, count, how, job)
        exceeding = int((permuted >= live[0].score).sum())
    passed, best = [], _p_value(live[0], permuted)
    for segment in live if count == how.permutations else ():
        if (chance := _p_value(segment, permuted)) > significance:
            break
        passed.append((segment, chance))
    return passed, best


def _p_value(segment: Segment, permuted: Floats) -> float:
    return p_value(segment.score, permuted, FLOAT32_TIE * abs(segment.score))


def _highest(live: list[Segment], count: int, how: Scanning, job: Job) -> Floats:
    """Over all segments, in each of the first ``count`` permutations. A segment keeps its own."""
    tasks, total = [], 0
    for segment in live:
        cells = (segment.stop - segment.start) * (how.rows.values.shape[1] + 8)
        if how.exact:
            cells += (segment.stop - segment.start) ** 2 // 4
        batch = WIDTH * max(1, _CELLS_PER_TASK // cells // WIDTH)  # Whole sets of lanes.
        firsts = range(len(segment.permuted), count, batch)
        total += cells * (count - len(segment.permuted))
        tasks += [(segment, first, min(first + batch, count)) for first in firsts]
    each = map if total < 2 * _CELLS_PER_TASK else job.map  # A thread takes a while to wake.
    scores = each(lambda task: task[0].shuffled_scores(*task[1:]), tasks)
    for (segment, *_), more in zip(tasks, scores, strict=True):
        segment.permuted = np.concatenate([segment.permuted, more])
    return np.max([segment.permuted[:count] for segment in live], axis=0)

"""Locate each change again between its neighbours, and drop those that they explain."""

from functools import cache

from recp._base.options import Decided
from recp._base.runtime.job import Job
from recp._base.types import Change
from recp._input.series import Series
from recp._scans.location import Evidence, Locator

_SWEEPS = 2  # A third seldom moves anything.
#: A change with less log-likelihood than this between its neighbours is explained by them.
_LEAST_SUPPORT = 6.0


def refine(
    changes: list[Change], series: Series, decided: Decided, job: Job, *, may_drop: bool
) -> list[Change]:
    locator = Locator.of(series.values, decided)
    moved: dict[int, int] = {}
    for start, stop in series.spans:
        inside = [change.row for change in changes if start < change.row < stop]
        moved |= _refine(inside, (start, stop), locator, decided.min_size, job, may_drop)
    return [change._replace(row=moved[change.row]) for change in changes if change.row in moved]


def _refine(
    changes: list[int],
    span: tuple[int, int],
    locator: Locator,
    min_size: int,
    job: Job,
    may_drop: bool,
) -> dict[int, int]:
    """Map each change that is kept to its new row. ``span`` is the rows around them all."""
    job.progress.stage = "refining"
    evidence = cache(locator.evidence)
    names = sorted(changes)
    rows = [span[0], *names, span[1]]

    def around(i: int) -> Evidence:
        return evidence(*rows[i - 1 : i + 2])

    def relocated(i: int) -> int:
        found = around(i)
        if found.log_likelihood.max() <= 0 or rows[i + 1] - rows[i - 1] < 2 * min_size:
            return rows[i]
        return found.median(rows[i - 1] + min_size, rows[i + 1] - min_size)

    while names:
        for _ in range(_SWEEPS):
            for first in (1, 2):  # Every other change at once: none is another's neighbour.
                moving = range(first, len(rows) - 1, 2)
                rows[first:-1:2] = job.map(relocated, moving)
        if not may_drop or len(names) == 1:
            break
        support = [found.log_likelihood.max() for found in job.map(around, range(1, len(rows) - 1))]
        weakest = support.index(min(support))
        if support[weakest] >= _LEAST_SUPPORT:
            break
        del names[weakest], rows[weakest + 1]
    return dict(zip(names, rows[1:-1], strict=True))

"""The fast search of one segment, in time and memory linear in its length."""

from collections.abc import Callable

import numpy as np

from recp._base.runtime.job import Job
from recp._base.types import Floats, Floats32
from recp._detectors.divisive.papers.plan import Candidate, Plan
from recp._ranks.features import features
from recp._ranks.views import build_view
from recp._scans.permutations import NEGLIGIBLE, batch_of_orders, generator
from recp._scans.seeded import IntervalScan, best_cut, best_prefix

_ROWS_PER_TASK = 10**6  # Some tens of milliseconds.


def start_fast(
    values: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> Callable[[], Candidate]:
    """Queue the work, and return what waits for it."""
    started = [job.submit(_map_view, values, segment, plan)]
    return lambda: _candidate(*job.wait(started.pop()), segment, plan, job)


def _map_view(values: Floats, segment: tuple[int, int], plan: Plan) -> tuple[Floats32, float]:
    rng = generator(plan.seed, *segment)
    view = build_view(plan.view, values[slice(*segment)], plan.alpha, shortcut=rng)
    return features(view), view.unit


def _candidate(
    mapped: Floats32, unit: float, segment: tuple[int, int], plan: Plan, job: Job
) -> Candidate:
    n = len(mapped)
    scan = job.run(IntervalScan, mapped, plan.min_size, plan.to_end)
    (observed,), (span,) = job.run(scan.largest, np.arange(n)[None])
    # A sum of features counts each row's pairing with itself, which Q leaves out.
    own = float(np.einsum("ij,ij->i", mapped, mapped).mean(dtype=float))
    scores = None if plan.permutations else np.empty(0)
    if scores is None and observed <= scan.beyond_chance(
        plan.block_size, plan.min_size, NEGLIGIBLE
    ):
        batch = max(1, _ROWS_PER_TASK // n)

        def permuted(first: int) -> Floats:
            drawn = plan.seed, segment, first, batch, plan.permutations, plan.block_size
            return scan.largest(batch_of_orders(*drawn))[0]

        maxima = np.concatenate(job.map(permuted, range(0, plan.permutations + 1, batch)))
        scores = (maxima - own) * unit
    change = segment[0] + job.run(_cut, mapped, *span, plan)
    return Candidate(*segment, change, (observed - own) * unit, "fast", scores, 1e-4 * own * unit)


def _cut(mapped: Floats32, start: int, stop: int, plan: Plan) -> int:
    if not plan.to_end:
        return best_cut(mapped, int(start), int(stop), plan.min_size)
    return best_prefix(mapped, plan.min_size)[0]

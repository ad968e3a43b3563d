"""The exact search of one segment: every (τ, κ), as observed and in each permutation."""

from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from recp._base.runtime.job import Job
from recp._base.types import Floats
from recp._detectors.divisive.papers.plan import Candidate, Plan
from recp._ranks.views import build_view
from recp._scans.exact import Split, best_split, split_and_matrix
from recp._scans.permutations import batch_of_orders

_PAIRS_PER_TASK = 2 * 10**7  # Some tens of milliseconds.
_ORDERS_PER_TASK = 1000  # Bounds the memory of a short segment's orders.


def start_exact(
    values: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> Callable[[], Candidate]:
    """Queue the work, and return what waits for it."""
    # Batches depend on n alone, so any number of threads see the same orders.
    size = int(np.clip(2 * _PAIRS_PER_TASK // (segment[1] - segment[0]) ** 2, 1, _ORDERS_PER_TASK))

    def start_scan() -> tuple[float, Split, list[Future[Floats]], float]:
        view = build_view(plan.view, values[slice(*segment)], plan.alpha)
        if not plan.permutations:
            return view.unit, best_split(view, plan.min_size, plan.to_end), [], 0.0
        split, matrix = split_and_matrix(view, plan.min_size, plan.to_end)

        def permuted(first: int) -> Floats:
            drawn = plan.seed, segment, first, size, plan.permutations, plan.block_size
            return matrix.largest_q(batch_of_orders(*drawn), plan.min_size, plan.to_end)

        maxima = [job.submit(permuted, first) for first in range(0, plan.permutations + 1, size)]
        return view.unit, split, maxima, matrix.resolution

    started = job.submit(start_scan)

    def finish() -> Candidate:
        unit, split, maxima, resolution = job.wait(started)
        scores = np.concatenate([[], *map(job.wait, maxima)]) * unit
        change = segment[0] + split.change
        return Candidate(*segment, change, split.q * unit, "exact", scores, resolution * unit)

    return finish

"""The exact search of one segment: every (τ, κ), as observed and in each permutation."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from recp._base.runtime.job import Job
from recp._base.types import Floats, Ints
from recp._detectors.divisive.plan import Candidate, Plan, score_views
from recp._ranks.views import build_view
from recp._scans.exact import Split, best_split, split_and_matrix
from recp._scans.permutations import batch_of_orders

_PAIRS_PER_TASK = 2 * 10**7  # Some tens of milliseconds.
_ORDERS_PER_TASK = 1000  # Bounds the memory of a short segment's orders.
_BATCHES_KEPT = 64  # So that the views draw each batch once; costs memory.


@dataclass(frozen=True)
class _ViewScan:
    unit: float
    split: Split
    maxima: list[Future[Floats]]
    resolution: float


def start_exact(
    values: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> Callable[[], Candidate]:
    """Queue the work, and return what waits for it."""
    # Batches depend on n alone, so every view and any number of threads see the same orders.
    size = int(np.clip(2 * _PAIRS_PER_TASK // (segment[1] - segment[0]) ** 2, 1, _ORDERS_PER_TASK))

    @lru_cache(maxsize=_BATCHES_KEPT)
    def orders(first: int, block_size: int) -> Ints:
        return batch_of_orders(plan.seed, segment, first, size, plan.permutations, block_size)

    def start_scan(name: str, block_size: int) -> _ViewScan:
        view = build_view(name, values[slice(*segment)], plan.alpha)
        if not plan.permutations:
            return _ViewScan(view.unit, best_split(view, plan.min_size, plan.to_end), [], 0.0)
        split, matrix = split_and_matrix(view, plan.min_size, plan.contrast)

        def permuted(first: int) -> Floats:
            return matrix.largest_q(orders(first, block_size), plan.min_size, plan.contrast)

        maxima = [job.submit(permuted, first) for first in range(0, plan.permutations + 1, size)]
        return _ViewScan(view.unit, split, maxima, matrix.resolution)

    started = [
        job.submit(start_scan, *each) for each in zip(plan.views, plan.block_sizes, strict=True)
    ]
    return lambda: _candidate([job.wait(scan) for scan in started], segment, plan, job)


def _candidate(scans: list[_ViewScan], segment: tuple[int, int], plan: Plan, job: Job) -> Candidate:
    winner, scores, resolution = score_views(
        [np.concatenate([[], *map(job.wait, scan.maxima)]) * scan.unit for scan in scans],
        [scan.resolution * scan.unit for scan in scans],
        plan,
    )
    best = scans[winner]
    q = best.split.q * best.unit
    score = scores[0] if plan.standardised else q
    change = segment[0] + best.split.change
    return Candidate(*segment, change, q, plan.views[winner], "exact", score, scores, resolution)

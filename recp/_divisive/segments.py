"""One segment's candidate change, with the permuted values that it is tested against."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from recp._permutations import generator, shuffled_orders, standardise
from recp._ranks.views import build_view, ranking_bytes
from recp._runtime.job import Job
from recp._scan import MATRIX_BYTES_PER_PAIR, RoundedMatrix, Split, best_split, split_and_matrix
from recp._types import Floats

_PAIRS_PER_TASK = 2 * 10**7  # Some tens of milliseconds.
_ORDERS_PER_TASK = 1000


@dataclass(frozen=True)
class Plan:
    """How every segment is scanned."""

    views: tuple[str, ...]
    alpha: float
    min_size: int
    permutations: int
    block_size: int
    to_end: bool
    seed: int

    def peak_bytes(self, n: int, d: int) -> int:
        matrix = MATRIX_BYTES_PER_PAIR * n * n * (self.permutations > 0)
        return sum(max(matrix, ranking_bytes(view, n, d)) for view in self.views)


@dataclass(frozen=True)
class Candidate:
    start: int
    stop: int
    change: int
    kappa: int
    q: float
    view: str
    profile: Floats
    #: What segments compete on: Q for one view, else the largest standardised Q.
    score: float
    #: The score at the permutations' precision: the observed order, then each permutation.
    scores: Floats
    resolution: float


@dataclass(frozen=True)
class _ViewScan:
    name: str
    unit: float
    split: Split
    maxima: list[Future[Floats]]
    resolution: float


def find_candidates(
    values: Floats, segments: Sequence[tuple[int, int]], plan: Plan, job: Job
) -> list[Candidate]:
    started = [
        [job.submit(_start_scan, name, values, segment, plan, job) for name in plan.views]
        for segment in segments
    ]
    return [
        _combine(segment, [job.wait(scan) for scan in scans], job)
        for segment, scans in zip(segments, started, strict=True)
    ]


def _start_scan(
    name: str, values: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> _ViewScan:
    view = build_view(name, values[slice(*segment)], plan.alpha)
    n = len(view.points)
    if not plan.permutations:
        return _ViewScan(name, view.unit, best_split(view, plan.min_size, plan.to_end), [], 0.0)
    split, matrix = split_and_matrix(view, plan.min_size, plan.to_end)
    total = plan.permutations + 1
    # Batches depend on n alone, so every view and any number of threads see the same orders.
    batch = int(np.clip(2 * _PAIRS_PER_TASK // n**2, 1, _ORDERS_PER_TASK))
    maxima = [
        job.submit(_scan_batch, matrix, segment, first, min(batch, total - first), plan)
        for first in range(0, total, batch)
    ]
    return _ViewScan(name, view.unit, split, maxima, matrix.resolution)


def _scan_batch(
    matrix: RoundedMatrix, segment: tuple[int, int], first: int, count: int, plan: Plan
) -> Floats:
    n = segment[1] - segment[0]
    orders = shuffled_orders(generator(plan.seed, *segment, first), count, n, plan.block_size)
    if first == 0:
        orders[0] = np.arange(n)
    return matrix.largest_q(orders, plan.min_size, plan.to_end)


def _combine(segment: tuple[int, int], scans: list[_ViewScan], job: Job) -> Candidate:
    maxima = [np.concatenate([[], *map(job.wait, scan.maxima)]) for scan in scans]
    if len(scans) == 1:
        best = scans[0]
        score, scores = best.split.q * best.unit, maxima[0] * best.unit
        resolution = best.resolution * best.unit
    else:
        pairs = [standardise(m, s.resolution) for m, s in zip(maxima, scans, strict=True)]
        by_view = np.array([values for values, _ in pairs])
        best = scans[int(by_view[:, 0].argmax())]
        scores, resolution = by_view.max(axis=0), max(resolution for _, resolution in pairs)
        score = float(scores[0])
    start, split = segment[0], best.split
    return Candidate(
        *segment,
        change=start + split.tau,
        kappa=start + split.kappa,
        q=split.q * best.unit,
        view=best.name,
        profile=split.profile * best.unit,
        score=score,
        scores=scores,
        resolution=resolution,
    )

"""The hierarchical search: split the best segment for as long as the test accepts."""

from dataclasses import dataclass, field

import numpy as np

from recp._divisive.segments import Candidate, Plan, find_candidates
from recp._permutations import p_value
from recp._runtime.job import Job
from recp._types import Floats

_TIE = 1e-10


@dataclass(frozen=True)
class Step:
    candidate: Candidate
    p_value: float


@dataclass
class Search:
    accepted: list[Step] = field(default_factory=list)
    rejected: Step | None = None


def search(
    values: Floats,
    plan: Plan,
    job: Job,
    *,
    level: float | None,
    limit: int | None,
    split_constant: bool = False,
) -> Search:
    """Find at most ``limit`` changes; with no ``level``, take them untested."""
    found = Search()
    candidates: list[Candidate] = []
    fresh = [(0, len(values))]
    while len(found.accepted) != limit:
        job.progress.stage = f"looking for change {len(found.accepted) + 1}"
        fresh = [
            (start, stop)
            for start, stop in fresh
            if stop - start >= 2 * plan.min_size
            and (split_constant or (values[start:stop] != values[start]).any())
        ]
        # A segment keeps its permuted values until it is split.
        candidates += find_candidates(values, fresh, plan, job)
        if not candidates:
            break
        best = _leftmost_best(candidates)
        step = Step(best, np.nan if level is None else _test(best, candidates))
        if level is not None and step.p_value > level:
            found.rejected = step
            break
        found.accepted.append(step)
        candidates = [candidate for candidate in candidates if candidate is not best]
        fresh = [(best.start, best.change), (best.change, best.stop)]
    return found


def _leftmost_best(candidates: list[Candidate]) -> Candidate:
    top = max(candidate.score for candidate in candidates)
    tied = (candidate for candidate in candidates if candidate.score >= top - _TIE * abs(top))
    return min(tied, key=lambda candidate: candidate.start)


def _test(best: Candidate, candidates: list[Candidate]) -> float:
    """Compare with the largest score over all segments, each permuted within itself."""
    permuted = np.max([candidate.scores[1:] for candidate in candidates], axis=0)
    return p_value(best.scores[0], permuted, best.resolution)

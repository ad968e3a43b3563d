"""The fast search of one segment, in time and memory linear in its length."""

from collections.abc import Callable

import numpy as np

from recp._base.runtime.job import Job
from recp._base.types import Floats, Floats32
from recp._detectors.divisive.plan import Candidate, Plan, score_views
from recp._ranks.features import features
from recp._ranks.views import build_view
from recp._scans.permutations import batch_of_orders, generator
from recp._scans.seeded import IntervalScan, best_cut, growth_profile

_ROWS_PER_TASK = 10**6  # Some tens of milliseconds.
#: A change that a random order matches with less than this chance needs no permutations.
_NEGLIGIBLE = 1e-9


def start_fast(
    values: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> Callable[[], Candidate]:
    """Queue the work, and return what waits for it."""
    started = [job.submit(_map_view, name, values, segment, plan) for name in plan.views]

    def finish() -> Candidate:
        mapped, units = zip(*map(job.wait, started), strict=True)
        started.clear()
        return _candidate(mapped, np.array(units), segment, plan, job)

    return finish


def _map_view(
    name: str, values: Floats, segment: tuple[int, int], plan: Plan
) -> tuple[Floats32, float]:
    rng = generator(plan.seed, *segment)
    view = build_view(name, values[slice(*segment)], plan.alpha, shortcut=rng)
    return features(view, rng), view.unit


def _candidate(
    mapped: tuple[Floats32, ...], units: Floats, segment: tuple[int, int], plan: Plan, job: Job
) -> Candidate:
    n = len(mapped[0])
    scan = job.run(IntervalScan, mapped, plan.min_size, plan.to_end)
    (observed,), (spans,) = job.run(scan.largest, np.arange(n)[None])
    # A sum of features counts each row's pairing with itself, which Q leaves out.
    own = np.array([np.einsum("ij,ij->i", rows, rows).mean(dtype=float) for rows in mapped])
    qs = (observed - own) * units
    margins = observed / scan.beyond_chance(np.array(plan.block_sizes), plan.min_size, _NEGLIGIBLE)
    scores, resolution = None, 0.0
    if not plan.permutations:
        winner, score, scores = 0, qs[0], np.empty(0)
    elif margins.max() > 1:
        winner = int(margins.argmax())
        score = margins[winner] if plan.standardised else qs[0]
    else:
        size = max(1, _ROWS_PER_TASK // n)

        def permuted(first: int) -> Floats:
            by_block_size = {
                block_size: scan.largest(
                    batch_of_orders(plan.seed, segment, first, size, plan.permutations, block_size)
                )[0]
                for block_size in set(plan.block_sizes)
            }
            return np.transpose([by_block_size[b][:, v] for v, b in enumerate(plan.block_sizes)])

        maxima = np.vstack(job.map(permuted, range(0, plan.permutations + 1, size)))
        winner, scores, resolution = score_views(
            ((maxima - own) * units).T, 1e-4 * own * units, plan
        )
        score = scores[0]
    cut = job.run(_cut, mapped[winner], *spans[winner], plan)
    return Candidate(
        *segment,
        segment[0] + cut,
        qs[winner],
        plan.views[winner],
        "fast",
        score,
        scores,
        resolution,
    )


def _cut(mapped: Floats32, start: int, stop: int, plan: Plan) -> int:
    if not plan.to_end:
        return best_cut(mapped, int(start), int(stop), plan.min_size)
    profile = growth_profile(mapped[: -plan.min_size], len(mapped))
    return plan.min_size + int(profile[plan.min_size - 1 :].argmax())

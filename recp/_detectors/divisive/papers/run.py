"""`recp.divisive` with any ``ranks`` but "auto"."""

from dataclasses import replace

from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Change
from recp._dependence.blocks import resolve_blocks, unused_blocks
from recp._detectors.divisive.papers.plan import Plan, longest_exact
from recp._detectors.divisive.papers.search import Step, search
from recp._detectors.finishing import finished, warn_of_min_size
from recp._detectors.stationary import stationary
from recp._input.series import Series
from recp._ranks.views import comparable_values
from recp._results.findings import Findings
from recp._scans.location import Locator
from recp._scans.refine import Refiner
from recp._scans.rows import Rows


def run(series: Series, asked: Asked, min_size: int, job: Job) -> Findings:
    wanted, rows = asked.n_changes, stationary(series, asked, job, choosing=False)
    if wanted is not None and asked.block_size == "auto":
        blocks = unused_blocks(asked.block_size)
    else:
        blocks = resolve_blocks(asked.block_size, rows.values, min_size, job)
    refine = blocks.size > 1 if asked.refine == "auto" else asked.refine
    decided = rows.decided(Decided(asked, blocks.size, min_size, refine))
    values, unit = comparable_values(rows.values, asked.ranks, asked.alpha)
    significance, limit = (asked.level, asked.max_changes) if wanted is None else (None, wanted)
    plan = _plan(series, decided)
    found = search(values, series.spans, plan, job, significance=significance, limit=limit)

    def change(step: Step) -> Change:
        return Change(
            step.candidate.change, step.p_value, float(step.candidate.q * unit), asked.ranks
        )

    locator = Locator(Rows(values), asked.ranks, asked.alpha, blocks.size, asked.seed)
    refiner = Refiner(list(map(change, found.accepted)), series.spans, locator, min_size, job)
    if refine and wanted is None:
        refiner.prune()
    elif refine:
        refiner.relocate()
    if asked.min_size != "auto":
        # By the default's evidence, which sees magnitudes and which outliers do not mislead.
        judge = replace(locator, ranks="auto", alpha=1.0)
        held_back = Refiner(refiner.changes, series.spans, judge, min_size, job).held_back()
        warn_of_min_size(series, held_back, min_size)
    if asked.block_size == "auto" and wanted is None and not blocks.too_persistent:
        rows.warn_of_stairs(refiner.changes, job)
    details = {"block_reason": blocks.reason, "scanned": found.scanned} | rows.details
    rejected = change(found.rejected) if found.rejected else None
    return finished(
        Findings("divisive", series, decided, refiner.changes, rejected, details, job.running)
    )


def _plan(series: Series, decided: Decided) -> Plan:
    """Also checks that the run fits."""
    asked, (n, d), longest = decided.asked, series.values.shape, series.longest
    plan = Plan(
        view=asked.ranks,
        alpha=asked.alpha,
        min_size=decided.min_size,
        permutations=asked.permutations * (asked.n_changes is None),
        seed=asked.seed,
        block_size=decided.block_size,
        to_end=asked.max_changes == 1,
        longest_exact=longest_exact(asked.search, n),
    )
    mend = "Use search='fast'." if longest <= plan.longest_exact else "Analyse it in parts."
    require_memory(plan.peak_bytes(longest, d), f"Scanning {longest:,} rows", mend)
    return plan

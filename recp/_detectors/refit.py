"""The fits that a result cannot make for itself: through other changes, or after a file."""

from dataclasses import replace

from recp._background.background import Background
from recp._background.frozen import frozen
from recp._base.fit import Fit
from recp._base.runtime.job import Job
from recp._results.findings import Findings
from recp._scans.refine import Refiner


def refit(findings: Findings) -> Fit:
    """From its settings, through its changes."""
    decided, details = findings.decided, findings.details
    levels = decided.location_block_size
    asked = replace(
        decided.asked, trend=decided.trend, period=decided.period, location_block_size=levels
    )
    is_level = decided.trend == "none" and decided.period is None
    is_crowded = details.get("crowded") or details.get("copy_number")
    cuts = findings.rows if is_crowded and is_level else None
    detects = findings.method == "divisive" and asked.ranks == "auto" and cuts is None
    detects &= not details.get("copy_number")
    min_size = decided.min_size if asked.ranks == "auto" else 3
    background = Background(findings.series, asked, max(min_size, 2), detects, cuts)
    return frozen(background, findings.changes, decided, details.get("regimes"))


def cut(findings: Findings, n_changes: int) -> Findings:
    """The merges, undone until there are so many changes."""
    decided = replace(findings.decided, asked=replace(findings.decided.asked, n_changes=n_changes))
    changes = findings.merges.changes(n_changes, decided.asked.ranks)
    if decided.refine:
        with Job(*findings.running) as job:
            locator, spans = findings.locator("cut()"), findings.series.spans
            refiner = Refiner(changes, spans, locator, decided.min_size, job)
            refiner.relocate()
        changes = refiner.changes
    details = {key: value for key, value in findings.details.items() if key != "penalty"}
    other = replace(
        findings, decided=decided, found=changes, details=details, regimes=None, background=None
    ).between_labels()
    other.fit("cut()")
    return other

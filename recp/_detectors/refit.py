"""The fits that a result cannot make for itself: through other changes, or after a file."""

from dataclasses import replace

from recp._base.fit import Fit
from recp._base.runtime.job import Job
from recp._base.types import VIEWS_OF_SPREAD
from recp._model.api import Fitter, Options, fit, fitter
from recp._results.findings import Findings
from recp._scans.refine import Refiner


def _options(findings: Findings) -> Options:
    """From its settings."""
    decided, asked = findings.decided, findings.decided.asked
    is_default = asked.ranks == "auto" and findings.method != "sliding_window"
    blocks = (decided.block_size, decided.location_block_size) if is_default else (1, None)
    asked = replace(asked, trend=decided.trend, period=decided.period)
    asked = replace(asked, block_size=blocks[0], location_block_size=blocks[1])
    if "copy_number" in findings.details:
        return Options(asked, "genome")
    return Options(asked, "detect" if is_default and findings.method == "divisive" else "level")


def _stands(background: Fit, findings: Findings) -> bool:
    """Whether the changes are its shifts, or others that would not move it."""
    if background.innovations is None:
        return True
    own = {each.row for each in background.shifts}
    moving = [c for c in findings.found if c.view not in VIEWS_OF_SPREAD or background.coefficients]
    is_all_told = own <= set(findings.rows.tolist())
    is_selective = findings.decided.asked.changes != "all" and not background.coefficients
    return {each.row for each in moving} <= own and (is_all_told or is_selective)


def through_changes(
    findings: Findings, background: Fit | None, again: Fitter | None = None
) -> Findings:
    """With that ``background``; or if it does not pass through them, with one fitted ``again``."""
    if background is None or not _stands(background, findings):
        background = (again or fitter(findings.series, _options(findings)))(findings.found)
    return replace(findings, background=background)


def refit(findings: Findings) -> Fit:
    """As its detector fitted it."""
    options, is_sketch = _options(findings), findings.details.get("regimes") in ("trend", "level")
    if options.purpose != "detect":
        return fit(findings.series, options, findings.found)
    if is_sketch:  # Its settings name its own lines, and not the series' trend.
        options = Options(replace(options.asked, trend="auto", block_size="auto"))
        own = fit(findings.series, options).sketch
        if own and {each.row for each in own.shifts} >= {
            c.row for c in findings.found if c.view not in VIEWS_OF_SPREAD
        }:
            return own
        return fit(findings.series, options._replace(purpose="sketch"), findings.found)
    return through_changes(findings, fit(findings.series, options)).fit("A fit")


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

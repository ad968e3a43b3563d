"""The two answers: the changes that pass their test, and the regimes."""

from dataclasses import replace

import numpy as np

from recp._background.background import Background
from recp._background.dependence.blocks import check_room
from recp._background.pieces import straight_pieces, wanders
from recp._background.volatility import clusters
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.types import Change
from recp._detectors.default.changes import check_memory, find
from recp._detectors.finishing import finished, warn_of_min_size
from recp._results.findings import Findings
from recp._scans.multiscale.segment import Guide

SHORTEST_SEGMENT = 3
#: The views of shape permute innovations in pairs, since the filter ties neighbours' sizes.
_FILTERED_BLOCK = 2
#: How long volatility remembers cannot be measured in one series, so its blocks are as long as
#: leaves some power; but 1000 rows carry the memory of any daily market. See `false_alarms`.
_VOLATILITY_BLOCKS, _LONGEST_BLOCK = 10, 1000


def answers(
    method: str,
    background: Background,
    asked: Asked,
    min_size: int,
    job: Job,
    guide: Guide | None = None,
) -> Findings:
    """With a ``guide``, segments are cut where it says."""
    series = background.series
    check_memory(series, asked.search)
    job.progress.stage = "looking at the background"
    trend, period = job.run(lambda: (background.trend, background.period))
    refine = asked.refine is True or (asked.refine == "auto" and asked.member is None)
    start = Decided(asked, 1, min_size, refine, None, trend, period)

    def searched(block_size: int, level_blocks: int | None, reason: str) -> Findings:
        decided = replace(start, block_size=block_size, location_block_size=level_blocks)
        findings = Findings(
            method, series, decided, [], None, {}, job.running, background=background
        )
        found, refiner = find(series, job.run(findings.locator, "divisive"), decided, job, guide)
        if asked.min_size != "auto" and guide is None:
            held_back[:] = refiner.held_back()
        kind = "exact" if asked.search == "exact" else "fast"
        details = {"block_reason": reason, "scanned": [(*span, kind) for span in found.scanned]}
        return finished(
            replace(findings, found=refiner.changes, rejected=found.rejected, details=details)
        )

    held_back: list[tuple[int, int]] = []
    level_blocks, regimes, is_tested = asked.location_block_size, None, asked.n_changes is None
    if asked.block_size != "auto":
        check_room(asked.block_size, len(series.values))
    # Given the settings that "auto" came to, both answers come out the same again.
    both = is_tested and bool(level_blocks) and asked.block_size not in (1, _FILTERED_BLOCK)
    if asked.block_size == "auto" or both:
        reason = job.run(_autocorrelation, background)
        filtering = (_FILTERED_BLOCK, level_blocks or 1) if reason else (1, None)
        tested = searched(*filtering, reason or _INDEPENDENT)
        if asked.block_size != "auto":
            regimes, tested = tested, searched(asked.block_size, level_blocks, "as given")
        elif is_tested and job.run(_clusters, tested):
            size = min(len(series.values) // _VOLATILITY_BLOCKS, _LONGEST_BLOCK)
            reason = " and ".join(filter(None, [reason, "volatility clustering"]))
            regimes, tested = tested, searched(size, level_blocks or 1, reason)
        elif level_blocks and not reason:
            tested = searched(1, level_blocks, _INDEPENDENT)
    else:
        tested = searched(asked.block_size, level_blocks, "as given")
    if regimes is not None:
        regimes.details |= {"block_reason": _DESCRIBED, "regimes": "volatility"}
    warn_of_min_size(series, held_back, min_size)
    if guide is None and asked.n_changes is None and job.run(_wanders, tested):
        regimes = job.run(_straight_regimes, tested)
    if background.reason:
        tested.details["background"] = background.reason
    background.release()
    if regimes is not None and np.array_equal(regimes.rows, tested.rows):
        regimes = None
    return replace(tested, regimes=regimes)


_INDEPENDENT = "no serial dependence found in level or in volatility"
_DESCRIBED = "regimes are a description, and make no allowance for volatility clustering"


def _autocorrelation(background: Background) -> str:
    if not background.noise.parameters:
        return ""
    persistence = background.noise.persistence
    strongest = persistence[np.abs(persistence).argmax()]
    return f"autocorrelation in level ({strongest:.2f}, filtered out)"


def _clusters(findings: Findings) -> bool:
    return clusters(findings.locator("divisive").rows, findings.series.bounds(findings.rows))


def _wanders(findings: Findings) -> bool:
    return wanders(findings.backdrop, filtered=bool(findings.decided.location_block_size))


def _straight_regimes(tested: Findings) -> Findings:
    decided, series = tested.decided, tested.series
    pieces = straight_pieces(tested.backdrop, tested.rows, decided.min_size)
    changes = [Change(row, np.nan, share, "slope") for row, share in pieces]
    details = {
        "block_reason": "regimes are a description, and nothing is permuted",
        "regimes": "trend",
    }
    lines = replace(decided, trend="linear", block_size=1, location_block_size=None)
    background = Background(series, "linear", decided.period) if changes else None
    return finished(
        Findings(
            tested.method, series, lines, changes, None, details, tested.running, None, background
        )
    )

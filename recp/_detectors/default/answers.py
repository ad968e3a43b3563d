"""The two answers: the changes that pass their test, and the regimes."""

from dataclasses import replace

import numpy as np

from recp._background.background import Background
from recp._background.dependence.blocks import check_room
from recp._background.pieces import straight_pieces, wanders
from recp._background.volatility import clusters
from recp._base.options import FILTERED_BLOCK, Asked, Decided
from recp._base.runtime.job import Job
from recp._base.types import Change
from recp._detectors.default.changes import Found, Manner, check_memory, find
from recp._detectors.finishing import finished, warn_of_min_size
from recp._results.findings import Findings
from recp._scans.multiscale.search import Search
from recp._scans.sharing import is_small

SHORTEST_SEGMENT = 3
#: How long volatility remembers cannot be measured in one series, so its blocks are as long as
#: leaves some power; but 1000 rows carry the memory of any daily market. See `false_alarms`.
_VOLATILITY_BLOCKS, _LONGEST_BLOCK = 10, 1000
#: A description with one edge gains much by a second, and can afford so many times the level for
#: it; with more edges, less in proportion. `accuracy regimes` shows what that costs.
_REGIME_LENIENCE = 4
_CELLS_MEANWHILE = 10**6  # Searching while choosing needs the memory of both.

_INDEPENDENT = "no serial dependence found in level or in volatility"
_DESCRIBED = "regimes are a description, and make no allowance for volatility clustering"


def answers(
    background: Background, asked: Asked, min_size: int, job: Job, manner: Manner
) -> Findings:
    check_memory(background.series, asked.search)
    job.is_small = is_small(background.series.values.size) and asked.search != "exact"
    job.progress.stage = "looking at the background"
    refine = asked.refine is True or (asked.refine == "auto" and asked.member is None)
    plain = Decided(asked, 1, min_size, refine)
    early = _searched_meanwhile(background, plain, job, manner)
    trend, period = job.run(lambda: (background.trend, background.period))
    run = _Run(background, replace(plain, trend=trend, period=period), job, manner, early)
    del early  # Its features are as large as the series.
    tested, regimes = run.both_answers()
    warn_of_min_size(background.series, run.held_back, min_size)
    filtered = bool(tested.decided.location_block_size)
    describing = manner == Manner() and asked.n_changes is None
    if describing and wanders(background, filtered=filtered):
        regimes = job.run(_straight_regimes, tested)
    if background.reason:
        tested.details["background"] = background.reason
    background.release()
    if regimes is not None and np.array_equal(regimes.rows, tested.rows):
        regimes = None
    return replace(tested, regimes=regimes)


def _searched_meanwhile(
    background: Background, plain: Decided, job: Job, manner: Manner
) -> Found | None:
    """Most series have no background, and choosing one leaves threads idle: they search as if."""
    asked, series = plain.asked, background.series
    may_be_plain = asked.trend in ("auto", "none") and asked.period in ("auto", None)
    single_rows = asked.block_size in ("auto", 1) and not asked.location_block_size
    has_room = job.threads > 1 and not job.is_small and series.values.size <= _CELLS_MEANWHILE
    if not (may_be_plain and single_rows and has_room):
        return None

    def holds() -> bool:
        return background.is_plain and (asked.block_size == 1 or not background.noise.parameters)

    def searched() -> Found:
        levels = Findings(manner.method, series, plain, [], None, {})
        return find(series, job.run(levels.locator, manner.method), plain, manner, job, None)

    return job.supposing(holds, searched)


class _Run:
    def __init__(
        self, background: Background, start: Decided, job: Job, manner: Manner, early: Found | None
    ) -> None:
        """The first search may have been done ``early``."""
        self._background, self._start, self._job, self._manner = background, start, job, manner
        self._early = early
        self._last: Search | None = None
        #: Of the last search: see `Refiner.held_back`.
        self.held_back: list[tuple[int, int]] = []

    def both_answers(self) -> tuple[Findings, Findings | None]:
        """Given the settings that "auto" came to, both come out the same again."""
        asked, n = self._start.asked, len(self._background.series.values)
        given, level_blocks = asked.block_size, asked.location_block_size
        may_cluster = asked.n_changes is None and not self._manner.focal
        if given != "auto":
            check_room(given, n)
            if not (
                may_cluster and Decided(asked, given, location_block_size=level_blocks).clustering
            ):
                return self._searched(given, level_blocks, "as given"), None
        reason = self._job.run(self._autocorrelation)
        size, for_levels = (FILTERED_BLOCK, level_blocks or 1) if reason else (1, None)
        first = self._searched(size, for_levels, reason or _INDEPENDENT)
        if given != "auto":
            regimes = self._regimes(first)
            return self._searched(given, level_blocks, "as given"), regimes
        if may_cluster and self._job.run(_clusters, first):
            regimes, size = self._regimes(first), min(n // _VOLATILITY_BLOCKS, _LONGEST_BLOCK)
            reason = " and ".join(filter(None, [reason, "volatility clustering"]))
            return self._searched(size, level_blocks or 1, reason), regimes
        if level_blocks and not reason:
            return self._searched(1, level_blocks, _INDEPENDENT), None
        return first, None

    def _autocorrelation(self) -> str:
        if not self._background.noise.parameters:
            return ""
        persistence = self._background.noise.persistence
        strongest = persistence[np.abs(persistence).argmax()]
        return f"autocorrelation in level ({strongest:.2f}, filtered out)"

    def _searched(self, block_size: int, level_blocks: int | None, reason: str) -> Findings:
        self._last = None  # Its features are as large as the series.
        decided = replace(self._start, block_size=block_size, location_block_size=level_blocks)
        return self._continued(decided, reason)

    def _regimes(self, first: Findings) -> Findings:
        asked = first.decided.asked
        level = min(asked.level * _REGIME_LENIENCE / max(len(first.found), 1), 0.5)
        if first.found and level > asked.level:
            first = self._continued(replace(first.decided, asked=replace(asked, level=level)), "")
        first.details |= {"block_reason": _DESCRIBED, "regimes": "volatility"}
        return first

    def _continued(self, decided: Decided, reason: str) -> Findings:
        job, series, manner = self._job, self._background.series, self._manner
        empty = Findings(
            manner.method, series, decided, [], None, {}, job.running, None, self._background
        )
        found, refiner = self._early or find(
            series, job.run(empty.locator, manner.method), decided, manner, job, self._last
        )
        self._early, self._last = None, found
        if decided.asked.min_size != "auto" and manner.guide is None:
            self.held_back = refiner.held_back()
        kind = "exact" if decided.asked.search == "exact" else "fast"
        details = {"block_reason": reason, "scanned": [(*span, kind) for span in found.scanned]}
        return finished(
            replace(empty, found=refiner.changes, rejected=found.rejected, details=details)
        )


def _clusters(findings: Findings) -> bool:
    rows, bounds = findings.locator("divisive").rows, findings.series.bounds(findings.rows)
    of_scale = bool({"radial", "spread", "spherical"} & set(findings.views))
    return clusters(rows, bounds, findings.backdrop.choice.fit.bounds, of_scale=of_scale)


def _straight_regimes(tested: Findings) -> Findings:
    pieces = straight_pieces(tested.backdrop, tested.rows, tested.decided.min_size)
    changes = [Change(row, np.nan, share, "slope") for row, share in pieces]
    details = {
        "block_reason": "regimes are a description, and nothing is permuted",
        "regimes": "trend",
    }
    lines = replace(tested.decided, trend="linear", block_size=1, location_block_size=None)
    return finished(
        Findings(tested.method, tested.series, lines, changes, None, details, tested.running)
    )

"""The default from top to bottom: the changes that pass their test, and the regimes."""

from dataclasses import replace

import numpy as np

from recp._background import words
from recp._background.background import Background
from recp._background.crowded import is_crowded, may_be_crowded
from recp._background.dependence.blocks import check_room
from recp._background.frozen import frozen
from recp._base.options import FILTERED_BLOCK, Asked, Decided
from recp._base.runtime.job import Job
from recp._base.types import VIEWS_OF_SPREAD
from recp._detectors.default.changes import Manner, Searched, check_memory, searched
from recp._detectors.default.regimes import volatility_regimes, wandering_regimes
from recp._detectors.finishing import warn_of_min_size
from recp._input.series import Series
from recp._results.findings import Findings
from recp._scans.sharing import is_small

SHORTEST_SEGMENT = 3
#: How long volatility remembers cannot be measured in one series, so its blocks are as long as
#: leaves some power; but 1000 rows carry the memory of any daily market. See `false_alarms`.
_VOLATILITY_BLOCKS, _LONGEST_BLOCK = 10, 1000

_INDEPENDENT = "no serial dependence found in level or in volatility"


def answers(background: Background, asked: Asked, job: Job, manner: Manner) -> Findings:
    """Given the settings that "auto" came to, both answers come out the same again."""
    _prepare(background.series, asked, job)
    background, early = _with_known_steps(background, asked, manner, job)
    decided, reason = job.run(_decided, background, asked, background.min_size)
    tested, regimes = _as_if_steady(background, decided, early, manner, job), None
    while manner.focal and _has_fewer_steps(tested, background):
        background = replace(background, cuts=tested.findings.rows)
        decided, reason = job.run(_decided, background, asked, background.min_size)
        tested = _as_if_steady(background, decided, early, manner, job)
    if decided.clustering or job.run(_clusters, tested, background, asked, manner):
        decided, reason = _for_clustering(background, decided, reason)
        first, tested = tested, searched(background, decided, manner, job)
        regimes = volatility_regimes(first, tested, manner, job)
    if background.detects and asked.n_changes is None:
        regimes = job.run(wandering_regimes, tested.findings, background) or regimes
    return _described(tested, regimes, background, reason, job)


def _prepare(series: Series, asked: Asked, job: Job) -> None:
    check_memory(series, asked.search)
    if asked.block_size != "auto":
        check_room(asked.block_size, len(series.values))
    job.is_small = is_small(series.values.size) and asked.search != "exact"
    job.progress.stage = "fitting the background"


def _as_if_steady(
    background: Background, decided: Decided, early: Searched | None, manner: Manner, job: Job
) -> Searched:
    """With no allowance for volatility clustering. The ``early`` search may be that already."""
    asked = decided.asked
    if decided.clustering:
        decided = job.run(_decided, background, _with_blocks_unset(asked), decided.min_size)[0]
    if not early or replace(early.findings.decided, asked=asked) != decided:
        return searched(background, decided, manner, job)
    if background.cuts is not None:
        return early
    return searched(background, decided, manner, job, early)


def _has_fewer_steps(tested: Searched, background: Background) -> bool:
    """Than were taken as known. The others had hidden part of a genome's waves from the model."""
    return background.cuts is not None and len(tested.findings.rows) < len(background.cuts)


def _for_clustering(background: Background, decided: Decided, reason: str) -> tuple[Decided, str]:
    if decided.clustering:
        return decided, reason
    size = min(len(background.kept) // _VOLATILITY_BLOCKS, _LONGEST_BLOCK)
    decided = replace(
        decided, block_size=size, location_block_size=decided.location_block_size or 1
    )
    return decided, f"{reason} and " * (reason != _INDEPENDENT) + "volatility clustering"


def _described(
    tested: Searched, regimes: Findings | None, background: Background, reason: str, job: Job
) -> Findings:
    warn_of_min_size(background.series, tested.held_back, background.min_size)
    findings = tested.findings
    findings.details |= {"block_reason": reason, **job.run(_in_words, findings, background)}
    if background.cuts is not None:
        findings.details["crowded"] = True
    is_same = regimes is None or np.array_equal(regimes.rows, findings.rows)
    findings.regimes = None if is_same else regimes
    for each in filter(None, [findings, findings.regimes]):
        kind = each.details.get("regimes")
        each.background = job.run(frozen, background, each.changes, each.decided, kind)
    return findings


def _with_known_steps(
    background: Background, asked: Asked, manner: Manner, job: Job
) -> tuple[Background, Searched | None]:
    """A genome has too many changes for the model's search, so the ranks' first ones stand in."""
    if not background.may_be_level or background.series.covariates is not None or background.shapes:
        return background, None
    level = replace(asked, trend="none", period=None)
    is_level, values = level == asked, background.scaled[0]
    if is_level and asked.block_size != "auto" and not asked.location_block_size:
        return background, None  # Nothing is left to choose.
    is_genome = manner.focal and is_level
    if not (is_genome or (background.detects and may_be_crowded(values))):
        return background, None
    plain = replace(background, asked=level, detects=False)
    decided = _decided(None, _with_blocks_unset(asked), background.min_size)[0]
    early = searched(plain, decided, manner, job)
    if is_genome or is_crowded(plain.scaled[0], plain.series.bounds(early.findings.rows)):
        return replace(plain, cuts=early.findings.rows), early
    return background, early


def _with_blocks_unset(asked: Asked) -> Asked:
    return replace(asked, block_size="auto", location_block_size=None)


def _decided(background: Background | None, asked: Asked, min_size: int) -> tuple[Decided, str]:
    """With the blocks for a steady volatility, and the reason for them."""
    refine = asked.refine is True or (asked.refine == "auto" and asked.member is None)
    levels = asked.location_block_size
    decided = Decided(asked, 1, min_size, refine, levels)
    if background is None:
        return decided, _INDEPENDENT
    decided = replace(decided, trend=background.trend, period=background.period)
    if asked.block_size != "auto":
        return replace(decided, block_size=asked.block_size), "as given"
    if not background.is_dependent:
        return decided, _INDEPENDENT
    filtered = replace(decided, block_size=FILTERED_BLOCK, location_block_size=levels or 1)
    return filtered, "autocorrelation in level, which is filtered out"


def _clusters(first: Searched, background: Background, asked: Asked, manner: Manner) -> bool:
    findings = first.findings
    if asked.block_size != "auto" or asked.n_changes is not None or manner.focal:
        return False
    if background.cuts is not None or background.shapes:
        return False
    if len(background.kept) <= _VOLATILITY_BLOCKS * (FILTERED_BLOCK + 2):
        return False
    is_suspect = background.may_cluster or not VIEWS_OF_SPREAD.isdisjoint(findings.views)
    return is_suspect and background.clusters(findings.rows)


def _in_words(findings: Findings, background: Background) -> dict[str, str]:
    decided = findings.decided
    is_given = decided.asked.block_size != "auto" and decided.asked.trend == "none"
    if is_given and background.is_level and not decided.location_block_size:
        return {}
    filtered = bool(decided.location_block_size)
    found = {
        "background": words.sentence(background, filtered=filtered, clustering=decided.clustering)
    }
    if findings.found and background.detects and background.sampled.may_be_drift:
        found["drift"] = words.DRIFT
    return found

"""The default from top to bottom: the changes that pass their test, and the regimes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recp._base.fit import Fit
from recp._base.options import FILTERED_BLOCK, Asked, Decided
from recp._base.runtime.job import Job
from recp._base.shares import Shares
from recp._base.types import VIEWS_OF_SPREAD, Change
from recp._dependence.blocks import check_room
from recp._detectors.default.kinds import of_asked_kinds
from recp._detectors.default.ranks import Ranked, Ranking, Variant, check_memory
from recp._detectors.default.regimes import volatility_edges, with_regimes
from recp._detectors.default.seams import large_changes_of_spread
from recp._detectors.default.words import DRIFT, sentence
from recp._detectors.finishing import finished, warn_of_min_size
from recp._detectors.refit import through_changes
from recp._input.series import Series
from recp._model.api import Options, fit, fitter
from recp._results.findings import Findings
from recp._scans import volatility
from recp._scans.correlation import changes_of_correlation
from recp._scans.sharing import is_small

SHORTEST_SEGMENT = 3
#: How long volatility remembers cannot be measured in one series, so its blocks are as long as
#: leaves some power; but 1000 rows carry the memory of any daily market. See `false_alarms`.
_VOLATILITY_BLOCKS, _LONGEST_BLOCK = 10, 1000
#: A search is kept for the fit through all changes, unless it would double the memory.
_MOST_CELLS_KEPT = 300_000

_INDEPENDENT = "no serial dependence found in level or in volatility"


def answers(series: Series, asked: Asked, min_size: int, job: Job, variant: Variant) -> Findings:
    """Given the settings that "auto" came to, both answers come out the same again."""
    _prepare(series, asked, job)
    if asked.changes == "all":
        return _every_kind(series, asked, min_size, job, variant)

    def search(own: Asked, forced: int) -> Findings:
        return _every_kind(series, own, min_size, job, variant._replace(forced=forced))

    return of_asked_kinds(search, asked)


def _every_kind(
    series: Series, asked: Asked, min_size: int, job: Job, variant: Variant
) -> Findings:
    ranking, tested, edges = _tested(*_as_if_steady(series, asked, min_size, job, variant), asked)
    if seams := large_changes_of_spread(ranking, tested):
        parted = _as_if_steady(series, asked, min_size, job, variant, seams)
        ranking, tested, edges = _tested(*parted, asked, clusters=tested.decided.clustering)
    findings = finished(_findings(ranking, tested))
    findings = job.run(through_changes, findings, ranking.fit, ranking.again)
    if variant == Variant() and asked.n_changes is None:
        findings = with_regimes(findings, edges, findings.fit("The regimes"))
    if findings.regimes and findings.regimes.fit("The regimes").coefficients:  # One for each.
        findings.regimes = job.run(through_changes, findings.regimes, None)
    return findings


def _tested(
    ranking: Ranking, steady: Ranked, asked: Asked, *, clusters: bool = False
) -> tuple[Ranking, Ranked, list[Change]]:
    """With the volatility allowed for, which may be known to cluster; and its regimes' edges."""
    decided, tested, edges = _decided(ranking.fit, asked, steady.decided.min_size), steady, []
    if clusters or decided.clustering or ranking.job.run(_clusters, ranking, steady, asked):
        decided = _for_clustering(decided, len(ranking.rows.values))
        if ranking.fit.sketch is None:
            edges = volatility_edges(ranking, steady)
        ranking, tested = _beyond_clustering(ranking, steady, decided)
    elif _has_innovations(ranking, steady):
        tested = _beyond_volatility(ranking, steady, decided)
    return ranking, tested._replace(decided=decided), edges


def _prepare(series: Series, asked: Asked, job: Job) -> None:
    check_memory(series, asked.search)
    if asked.block_size != "auto":
        check_room(asked.block_size, len(series.values))
    job.is_small = is_small(series.values.size) and asked.search != "exact"
    job.progress.stage = "fitting the background"


def _as_if_steady(
    series: Series,
    asked: Asked,
    min_size: int,
    job: Job,
    variant: Variant,
    seams: Sequence[Change] = (),
) -> tuple[Ranking, Ranked]:
    """The background's shifts and the ranks' changes, with no allowance for clustering."""
    is_clustering = _decided(None, asked, min_size).clustering
    unset = replace(asked, block_size="auto", location_block_size=None)

    def searched(
        options: Options, cuts: list[Change] | None = None, background: Fit | None = None
    ) -> tuple[Ranking, Ranked]:
        again = None
        if options.purpose == "detect" and series.values.size <= _MOST_CELLS_KEPT:
            again = job.run(fitter, series, options)
            background = job.run(again, cuts)
        background = background or job.run(fit, series, options, cuts)
        ranking = Ranking(series, background, asked.seed, variant, job, again)
        own = unset if is_clustering or (variant.focal and cuts is None) else asked
        decided, shares = _decided(ranking.fit, own, min_size), Shares(asked)
        others = ranking.in_readings(
            [*seams, *(each.change for each in ranking.fit.shifts)] * (cuts is None)
        )
        is_sought = asked.changes != "all" and "correlation" in asked.changes
        if (ranking.fit.innovations is None and not is_sought) or options.purpose != "detect":
            return ranking, ranking.search(others, decided, asked.level)
        others += _correlations(ranking, decided)
        return ranking, ranking.search(others, decided, shares.test("ranks", "volatility").level)

    if not variant.focal:
        options = Options(asked, forced=variant.forced, seams=tuple(each.row for each in seams))
        return searched(options._replace(purpose="level") if variant.guide else options)
    if (asked.trend, asked.period) != ("none", None) or (
        asked.block_size != "auto" and not asked.location_block_size
    ):
        return searched(
            Options(asked, "level"), [] if (asked.trend, asked.period) == ("none", None) else None
        )
    # A genome's waves are measured between its steps. False steps hide part of them.
    ranking, found = searched(
        Options(replace(asked, block_size=1, location_block_size=None), "level")
    )
    genome = Options(asked, "genome")
    while (waves := job.run(fit, series, genome, cuts := found.changes)).traits.is_dependent:
        ranking, found = searched(genome, cuts, waves)
        if len(found.changes) >= len(cuts):
            break
    return ranking, found


def _decided(background: Fit | None, asked: Asked, min_size: int) -> Decided:
    """With the blocks for a steady volatility, unless they are given."""
    refine = asked.refine is True or (asked.refine == "auto" and asked.member is None)
    decided = Decided(asked, 1, min_size, refine, asked.location_block_size)
    if background is not None:
        decided = replace(decided, trend=background.trend_name, period=background.period)
    if asked.block_size != "auto":
        return replace(decided, block_size=asked.block_size)
    if background is None or not background.traits.is_dependent:
        return decided
    levels = asked.location_block_size or 1
    return replace(decided, block_size=FILTERED_BLOCK, location_block_size=levels)


def _clusters(ranking: Ranking, steady: Ranked, asked: Asked) -> bool:
    if asked.block_size != "auto" or asked.n_changes is not None or ranking.variant.focal:
        return False
    if ranking.fit.traits.cycle or len(ranking.rows.cells) <= _VOLATILITY_BLOCKS * (
        FILTERED_BLOCK + 2
    ):
        return False
    of_spread = [each.row for each in steady.changes if each.view in VIEWS_OF_SPREAD]
    bounds = ranking.bounds([*steady.fixed, *(c for c in steady.changes if c.row not in of_spread)])
    return volatility.clusters(ranking.rows.cells, bounds, np.array(sorted(of_spread), np.intp))


def _for_clustering(decided: Decided, n: int) -> Decided:
    if decided.clustering:
        return decided
    size = min(n // _VOLATILITY_BLOCKS, _LONGEST_BLOCK)
    return replace(decided, block_size=size, location_block_size=decided.location_block_size or 1)


def _beyond_clustering(
    ranking: Ranking, steady: Ranked, decided: Decided
) -> tuple[Ranking, Ranked]:
    """Steps of level that were left to the ranks are now the model's, or they would look loud."""
    others, shares, job = list(steady.fixed), Shares(decided.asked), ranking.job
    if ranking.variant == Variant():
        is_exchangeable = ranking.fit.innovations is None
        if is_exchangeable and any(each.view not in VIEWS_OF_SPREAD for each in steady.changes):
            options = Options(replace(decided.asked, block_size="auto"), clustering=True)
            ranking = replace(ranking, fit=job.run(fit, ranking.series, options), again=None)
            others = ranking.in_readings([each.change for each in ranking.fit.shifts])
        others += (
            _correlations(ranking, decided)
            if is_exchangeable and "correlation" not in {c.view for c in others}
            else []
        )
        others += _volatility_steps(ranking, others, shares)
    return ranking, ranking.search(others, decided, shares.test("ranks").level)


def _has_innovations(ranking: Ranking, steady: Ranked) -> bool:
    """Whether the ranks scan what a background leaves, with no steps of level left in it."""
    decided, views = steady.decided, {each.view for each in steady.changes}
    is_default = ranking.variant == Variant() and decided.asked.n_changes is None
    is_default &= decided.block_size <= FILTERED_BLOCK
    return is_default and ranking.fit.innovations is not None and "size" not in views


def _beyond_volatility(ranking: Ranking, steady: Ranked, decided: Decided) -> Ranked:
    """A real background's noise is seldom quite steady, and ranks would find that by turns."""
    steps = _volatility_steps(ranking, steady.fixed, shares := Shares(decided.asked))
    if not (steps or steady.changes):
        return steady
    others = [*steady.fixed, *steps]
    return ranking.search(others, decided, shares.test("ranks").level, steadied=True)


def _volatility_steps(ranking: Ranking, others: list[Change], shares: Shares) -> list[Change]:
    spans = ranking.bounds([each for each in others if each.view == "dynamics"])
    test = shares.bounded_test("volatility")
    return ranking.job.run(
        volatility.steps, ranking.rows.cells, spans, ranking.bounds(others), test
    )


def _correlations(ranking: Ranking, decided: Decided) -> list[Change]:
    test, cells = Shares(decided.asked).test("correlation"), ranking.rows.cells
    if decided.asked.n_changes is not None or ranking.fit.traits.cycle:
        return []
    return changes_of_correlation(cells, ranking.bounds([]), test, ranking.job)


def _findings(ranking: Ranking, found: Ranked) -> Findings:
    series, background, decided, asked = (
        ranking.series,
        ranking.fit,
        found.decided,
        found.decided.asked,
    )
    rows, changes = ranking.readings.tolist(), ranking.in_series([*found.fixed, *found.changes])
    if asked.n_changes is not None:
        changes = [each._replace(p_value=np.nan) for each in changes]
    warn_of_min_size(series, [(rows[a], rows[b]) for a, b in found.held_back], decided.min_size)
    kind = asked.search.replace("auto", "fast")
    details = {
        "scanned": [(rows[start], rows[stop], kind) for start, stop in found.search.scanned],
        "block_reason": _block_reason(background, decided),
    } | ({"share": found.level} if found.level < asked.level else {})
    if (
        (asked.trend, asked.period) != ("none", None)
        or asked.block_size == "auto"
        or decided.location_block_size
        or series.covariate_names
    ):
        details["background"] = sentence(
            background, asked, series.values, clustering=decided.clustering
        )
    if changes and background.traits.may_be_drift:
        details["drift"] = DRIFT
    rejected = found.search.rejected and ranking.in_series([found.search.rejected])[0]
    method, running = ranking.variant.method, ranking.job.running
    return Findings(method, series, decided, changes, rejected, details, running, None, background)


def _block_reason(background: Fit, decided: Decided) -> str:
    if decided.asked.block_size != "auto":
        return "as given"
    reasons = ["autocorrelation in level, which is filtered out"] * background.traits.is_dependent
    return " and ".join(reasons + ["volatility clustering"] * decided.clustering) or _INDEPENDENT

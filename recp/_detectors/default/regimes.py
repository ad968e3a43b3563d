"""The second answer: a description of the stretches that differ."""

from dataclasses import replace

import numpy as np

from recp._base.fit import Fit
from recp._base.types import VIEWS_OF_SPREAD, Change
from recp._base.words import NOT_PERMUTED
from recp._detectors.default.ranks import Ranked, Ranking
from recp._results.findings import Findings

#: A description with one edge gains much by a second, and can afford so many times the level for
#: it; with more edges, less in proportion. `accuracy regimes` shows what that costs.
_LENIENCE = 4


def volatility_edges(ranking: Ranking, steady: Ranked) -> list[Change]:
    """From the ``steady`` search, which made no allowance for clustering."""
    if steady.changes and steady.decided.block_size > 1:  # Pairs are an allowance too.
        steady = ranking.search(steady.fixed, replace(steady.decided, block_size=1), steady.level)
    level = min(steady.decided.asked.level * _LENIENCE / max(len(steady.changes), 1), 0.5)
    if steady.changes and level > steady.level:
        steady = ranking.search(steady.fixed, steady.decided, level, earlier=steady)
    return ranking.in_series(steady.changes)


def _is_drawn_by_its_shifts(tested: Findings, fit: Fit) -> bool:
    """Whether its tested changes are the picture, beside which the noise is small."""
    if fit.innovations is None or all(each.view in VIEWS_OF_SPREAD for each in fit.shifts):
        return False
    values = fit.transform.forward(tested.series.values)
    sizes = np.abs(values - np.median(values, axis=0)).mean(axis=0)
    return bool((np.nanmean(np.abs(fit.innovations), axis=0) <= sizes / np.sqrt(2)).all())


def with_regimes(tested: Findings, edges: list[Change], fit: Fit) -> Findings:
    """The sketch's edges; or if it has none, those of volatility. Tested changes are edges too."""
    kind, reason = "volatility", "make no allowance for volatility clustering"
    if (sketch := fit.sketch) is not None:
        kind, reason = "level" if sketch.trend_name == "none" else "trend", NOT_PERMUTED
        edges = [each.change for each in sketch.shifts if np.isnan(each.p_value)]
    elif _is_drawn_by_its_shifts(tested, fit):
        return tested
    reach, least = len(tested.series.values) // 50, tested.decided.min_size
    for row in tested.rows:  # Each replaces the nearest edge, if that marks the same event.
        nearest = min(edges, key=lambda edge: abs(edge.row - row), default=None)
        edges = [e for e in edges if abs(e.row - row) >= max(reach * (e is nearest), least)]
    bounds, spaced = tested.series.bounds(tested.rows), []
    for edge in edges:
        if np.abs(bounds - edge.row).min() >= least:
            bounds = np.append(bounds, edge.row)
            spaced.append(edge._replace(p_value=np.nan))
    if not spaced:
        return tested
    details = {"block_reason": f"regimes are a description, and {reason}", "regimes": kind}
    decided = replace(tested.decided, trend=sketch.trend_name) if sketch else tested.decided
    found = [*tested.found, *spaced]
    regimes = replace(tested, decided=decided, found=found, rejected=None, details=details)
    return replace(tested, regimes=replace(regimes, background=sketch or tested.background))

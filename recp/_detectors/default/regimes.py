"""The second answer: a description of the stretches that differ."""

from dataclasses import replace

import numpy as np

from recp._background.background import Background
from recp._background.pieces import kinks_of, steps_of
from recp._base.runtime.job import Job
from recp._base.types import Change
from recp._detectors.default.changes import Manner, Searched, searched
from recp._detectors.finishing import finished
from recp._results.findings import Findings

#: A description with one edge gains much by a second, and can afford so many times the level for
#: it; with more edges, less in proportion. `accuracy regimes` shows what that costs.
_LENIENCE = 4


def volatility_regimes(first: Searched, tested: Searched, manner: Manner, job: Job) -> Findings:
    """From the ``first`` search, which made no allowance for clustering."""
    if (own := first.findings).found and own.decided.block_size > 1:  # Pairs are an allowance too.
        first = searched(first.background, replace(own.decided, block_size=1), manner, job)
    found = first.findings
    asked = found.decided.asked
    level = min(asked.level * _LENIENCE / max(len(found.found), 1), 0.5)
    if found.found and level > asked.level:
        lenient = replace(found.decided, asked=replace(asked, level=level))
        found = searched(first.background, lenient, manner, job, first).findings
    reason = "regimes are a description, and make no allowance for volatility clustering"
    details = found.details | {"block_reason": reason, "regimes": "volatility"}
    return replace(found, found=_joined(found.found, tested.findings), details=details)


def wandering_regimes(tested: Findings, background: Background) -> Findings | None:
    """Straight pieces for a walk or a curve, and levels for a slow autoregression; else None."""
    is_filtered = bool(tested.decided.location_block_size) and not background.shapes
    if background.trend in ("walk", "smooth"):
        kind, view, found = "trend", "kink", kinks_of(background.stretch.model, background.min_size)
    elif background.trend == "none" and is_filtered:
        kind, view, found = "level", "step", steps_of(background.stretch.model, background.min_size)
        if not found:
            return None
    else:
        return None
    edges = [Change(int(background.kept[row]), np.nan, size, view) for row, size in found]
    reason = "regimes are a description, and nothing is permuted"
    details = {"block_reason": reason, "regimes": kind}
    changes = _joined(edges, tested)
    return finished(replace(tested, found=changes, rejected=None, details=details))


def _joined(edges: list[Change], tested: Findings) -> list[Change]:
    """The tested changes are edges too, and replace the nearest edge if it marks the same event."""
    reach = max(tested.decided.min_size, len(tested.series.values) // 50)
    for row in tested.rows:
        nearest = min(edges, key=lambda edge: abs(edge.row - row), default=None)
        edges = [
            edge
            for edge in edges
            if abs(edge.row - row) >= (reach if edge is nearest else tested.decided.min_size)
        ]
    return [*tested.found, *(edge._replace(p_value=np.nan) for edge in edges)]

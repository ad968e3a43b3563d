"""What is done to the changes of any search: small ones merged, and none left inside a label."""

from dataclasses import replace
from functools import cache

import numpy as np

from recp._base.runtime.notices import warn
from recp._input.labels import disorder
from recp._input.series import Series
from recp._results.findings import Findings
from recp._results.result import Result


def finished(findings: Findings) -> Findings:
    findings = findings.between_labels()
    return _large_only(findings) if findings.decided.asked.min_effect else findings


def published(findings: Findings) -> Result:
    """The rows were taken in the order given; the result says so if their labels disagree."""
    if found := disorder(findings.series):
        how, row = found
        findings.details["order"] = f"The index runs {how}; the rows were analysed as given"
        if how == "out of order":
            warn(
                f"The index is out of order, first at {findings.series.named(row)}. The rows were "
                "analysed as given. To follow the index, sort them first with sort_index()."
            )
    findings.fit("A result")
    return Result(findings)


def _large_only(findings: Findings) -> Findings:
    """The weakest goes first, and its neighbours are then measured against the merged segment."""
    bounds, fixed = findings.series.bounds(findings.rows).tolist(), findings.series.starts
    effect = cache(findings.explainer("min_effect").largest_effect)
    while True:
        around = zip(bounds, bounds[1:], bounds[2:], strict=False)
        effects = [(effect(*rows), rows[1]) for rows in around if rows[1] not in fixed]
        weakest, row = min(effects, default=(np.inf, 0))
        if weakest >= findings.decided.asked.min_effect:
            kept = set(bounds)
            large = [each for each in findings.found if each.row in kept]
            return replace(findings, found=large, background=None)
        bounds.remove(row)


def warn_of_min_size(series: Series, held_back: list[tuple[int, int]], min_size: int) -> None:
    """``held_back`` has each change, and the row where its evidence is."""
    if not held_back:
        return
    row, wanted = (series.named(each) for each in held_back[0])
    others = ", ".join(series.named(each) for _, each in held_back[1:9])
    also = f" The same holds at {others}{' and more' * (len(held_back) > 9)}." if others else ""
    warn(
        f"The evidence for a change is at {wanted}, but min_size={min_size} keeps it at {row}."
        f"{also} Lower min_size."
    )

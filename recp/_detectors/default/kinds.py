"""The option ``changes``: the other kinds are allowed for, and not reported."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from recp._base.options import Asked
from recp._detectors.refit import through_changes
from recp._results.findings import Findings


def of_asked_kinds(search: Callable[[Asked, int], Findings], asked: Asked) -> Findings:
    """``search`` finds every kind. It takes the options, and how many breaks it must bring."""
    wanted = asked.n_changes
    every = search(replace(asked, n_changes=None, max_changes=None), 0)
    if wanted and len(_only(every, asked, None).found) < wanted:
        every = search(
            replace(asked, n_changes=len(every.found) + 3 * wanted, max_changes=None), wanted
        )
    found = _only(every, asked, asked.max_changes if wanted is None else wanted)
    if every.regimes is not None and wanted is None:
        edges = _only(every.regimes, asked, None)
        found.regimes = None if np.array_equal(edges.rows, found.rows) else edges
    return found


def _only(every: Findings, asked: Asked, most: int | None) -> Findings:
    """Each keeps the words and the interval that it has among all."""
    kinds = dict(zip(every.rows.tolist(), every.kinds(), strict=True))
    found = [each for each in every.found if kinds[each.row] in asked.changes][:most]
    if asked.n_changes is not None:
        found = [each._replace(p_value=np.nan) for each in found]
    decided = replace(every.decided, asked=asked)
    kept = replace(every, found=found, decided=decided, rejected=None, regimes=None)
    if every.series.covariate_names and len(found) < len(every.found):  # Its segments are others.
        kept = through_changes(kept, None)
    places = np.flatnonzero(np.isin(every.rows, kept.rows)).tolist()
    kept.held["descriptions"] = dict(enumerate(every.descriptions(places)))
    kept.held["profiles"] = [every.profiles()[place] for place in places]
    return kept

"""Where one background will not do, because the spread changes too much."""

import numpy as np

from recp._base.types import Change, Floats
from recp._detectors.default.ranks import Ranked, Ranking, Variant

_OF_SPREAD = frozenset({"radial", "spread", "spherical", "volatility"})
_LEAST_RATIO = 2  # Of the mean moves on the two sides.
_LEAST_ROWS, _LEAST_CYCLES = 30, 4  # For a background of its own.


def large_changes_of_spread(ranking: Ranking, found: Ranked) -> list[Change]:
    """Among the series' rows; but none unless other changes were found, which they may have bred.

    One background for all is the loud rows'. It leaves the calm ones their drift, as steps.
    """
    changes = [*found.fixed, *found.changes]
    of_spread = [each for each in changes if each.view in _OF_SPREAD]
    is_default = ranking.variant == Variant() and found.decided.asked.n_changes is None
    if not (is_default and 0 < len(of_spread) < len(changes)):
        return []
    bounds, cells, seams = ranking.bounds(of_spread), ranking.rows.cells, []
    least = max(_LEAST_ROWS, _LEAST_CYCLES * np.max(ranking.fit.period or 0) / ranking.fit.spacing)
    for each in of_spread:
        place = int(bounds.searchsorted(each.row))
        before, after = cells[bounds[place - 1] : each.row], cells[each.row : bounds[place + 1]]
        if min(len(before), len(after)) >= least:
            ratio = np.median(_log_moves(after) - _log_moves(before))
            seams += [each] * bool(abs(ratio) > np.log(_LEAST_RATIO))
    return ranking.in_series(seams)


def _log_moves(cells: Floats) -> Floats:
    moves = np.abs(np.diff(cells, axis=0))
    logs: Floats = np.log((np.nansum(moves, axis=0) + 1e-300) / (moves >= 0).sum(axis=0).clip(1))
    return logs

"""Breaks that come back with the calendar, as at holidays. They are too sharp for a season."""

import numpy as np

from recp._base.types import Floats
from recp._model.breaks import SHORTEST, Break
from recp._model.look import Look

_WANDERING = 1 / 50  # Of the period: a week in a year, for a holiday that keeps its weekday.
_UNUSUAL = 5  # Times the median move: over 3σ.


def recurs(each: Break, look: Look, column: int) -> bool:
    """Whether most other cycles of some period, and two at least, have half its move or more."""
    periods = {*look.choices.dated, *(season.period for season in look.seasons)}
    if each.is_kink or each.is_gradual or each.covariate is not None or not periods:
        return False
    moves, times = _moves((look.values - look.season)[column]), look.stretch.times
    moves *= np.sign(moves[each.row])
    least = max(moves[each.row] / 2, _UNUSUAL * float(np.median(np.abs(moves))))
    for period in periods:
        cycles, phases = np.divmod(times - times[each.row] + period / 2, period)
        is_alike = (np.abs(phases - period / 2) <= max(period * _WANDERING, 0.5)) & (cycles != 0)
        echoes = len(np.unique(cycles[is_alike & (moves > least)]))
        if echoes >= max(2, len(np.unique(cycles[is_alike])) / 2):
            return True
    return False


def _moves(values: Floats) -> Floats:
    """The mean of a few rows from each on, less that of as many before it."""
    weights = np.repeat([1, -1], SHORTEST) / SHORTEST
    return np.pad(np.convolve(values, weights, "valid"), (SHORTEST, SHORTEST - 1))

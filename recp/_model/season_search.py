"""The seasons that a stretch has."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._model.factors import shares_of
from recp._model.look import Choices, Look
from recp._model.readings import Stretch
from recp._model.scales import Scale
from recp._model.search import is_level
from recp._model.seasons import (
    LEAST_CYCLES,
    Periodogram,
    Season,
    has_periodogram,
)

_MOST_SEASONS, _MOST_COLUMNS = 3, 30  # For time. The seasons are sought in so many columns.
_MOST_IN_TURN = 12  # Steps. More that repeat are a season.
_FEW_CYCLES = 10  # The periodogram's running median reaches so far.


def _slow_season(look: Look) -> Season | None:
    """A dated period with so few cycles that the periodogram cannot part it from a drift."""
    span, known = look.stretch.times[-1] + 1, [each.period for each in look.seasons]
    for period in look.choices.dated:
        if LEAST_CYCLES <= span / period < _FEW_CYCLES and period not in known and look.steps:
            return Season(period, (1 / period, 2 / period)[: int(period / 2)], TUNING.size)
    return None


def with_seasons(stretch: Stretch, choices: Choices, scale: Scale) -> Look:
    """The periodogram proposes one season after another, and the bank decides."""
    if len(stretch.values) > _MOST_COLUMNS:
        some = slice(None, None, 1 + len(stretch.values) // _MOST_COLUMNS)
        fewer = replace(
            stretch,
            values=stretch.values[some],
            carried=stretch.carried[some],
            units=stretch.units[some],
        )
        return Look.at(
            stretch, choices, scale, with_seasons(fewer, choices, scale.of(some)).seasons
        )
    look, given = Look.at(stretch, choices, scale, []), list(choices.periods or ())
    if not has_periodogram(stretch.times):
        return look
    for _ in range(len(given) if choices.periods is not None else _MOST_SEASONS):
        rest = np.where(np.isnan(stretch.values), np.nan, look.values - look.season - look.effects)
        periodogram = Periodogram(rest, look.floors, stretch.times, look.seasons)
        if given:
            season: Season | None = periodogram.seasons([(period := given.pop(0), 0)])[0][1]
            season = Season(period, (season and season.frequencies) or (1 / period,))
        elif (season := periodogram.best(choices.dated) or _slow_season(look)) is None:
            break
        other = Look.at(stretch, choices, scale, [*look.seasons, season])
        is_exchangeable = is_level(
            look.first_fit
        ).all()  # Its relief is against a memory, not a season.
        relief = min(look.relief, look.lead) * look.is_stepped * is_exchangeable
        gains = other.scores - look.scores + relief / len(rest)
        # Or it would win by the luck of other steps.
        gains = np.minimum(gains, other.bare_scores - look.bare_scores + TUNING.decisive / 2)
        # Columns that move together are one witness, and pay the period's penalty in full.
        total = (gains + season.penalty / len(gains)) @ shares_of(np.diff(other.calm))
        gain = max(total - season.penalty, gains.max() - 3 * math.log(len(gains)))
        if is_exchangeable and season.period not in choices.dated:
            spared = len(look.steps) - len(other.steps) * is_level(other.first_fit).all()
            gain -= TUNING.in_turn * np.clip(spared, 0, _MOST_IN_TURN)
        if choices.periods is None and gain < 0:
            break
        look = other
    return look

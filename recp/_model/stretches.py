"""The stretches that have a background each: groups, and their parts if one will not do."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from recp._base.arrays import thinned
from recp._base.fit import Shift, Transform
from recp._base.runtime.job import together
from recp._base.shares import Shares
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model import dynamics
from recp._model.analysis import Analysis, analysed
from recp._model.breaks import SHORTEST
from recp._model.gaps import LEAST_ROWS
from recp._model.look import Choices, Look
from recp._model.readings import Stretch
from recp._model.scales import Scale
from recp._model.search import Allowed
from recp._model.season_breaks import with_season_breaks
from recp._model.season_search import with_seasons
from recp._scans.neighbours import is_mostly_tied
from recp._scans.steps import least_squares_bounds

#: In more rows, the tables of a scan would lose their digits.
_LONGEST = 100_000
_MOST_COMPARED = 4  # Stretches on which the scales are compared, for time.


class Task(NamedTuple):
    """What is the same for every stretch."""

    choices: Choices
    allowed: Allowed
    #: None if the steps only keep the background true, and are left to the caller to find.
    shares: Shares | None
    #: Of the whole series.
    rows: int


@dataclass(frozen=True)
class Part:
    stretch: Stretch
    #: None if it is too short or too flat to have more than a level.
    analysis: Analysis | None = None
    #: Changes that are no breaks, at the stretch's own rows.
    shifts: list[Shift] = field(default_factory=list)


def _quiet_row(cuts: Sequence[int], n: int) -> int:
    """The row of the middle half that is farthest from these ``cuts``."""
    bounds = np.unique(np.r_[n // 4, np.clip(cuts, n // 4, n - n // 4), n - n // 4].astype(int))
    widest = int(np.diff(bounds).argmax())
    return int(bounds[widest] + bounds[widest + 1]) // 2


def _shortened(stretch: Stretch) -> Iterator[Stretch]:
    if len(stretch) <= _LONGEST:
        yield stretch
        return
    first = len(stretch) // 2 - (reach := _LONGEST // 50)
    middle = np.nan_to_num(stretch.values[:, first : first + 2 * reach])
    row = first + _quiet_row(least_squares_bounds(middle.T, 1e-30, SHORTEST).tolist(), 2 * reach)
    yield from _shortened(stretch.part(0, row))
    yield from _shortened(stretch.part(row, len(stretch)))


def _has_background(stretch: Stretch) -> bool:
    values = stretch.values
    return (
        len(stretch) >= LEAST_ROWS and (np.fmax.reduce(values, 1) > np.fmin.reduce(values, 1)).any()
    )


def _likeliest(
    stretches: list[Stretch], scales: list[Scale], choices: Choices
) -> tuple[Scale, dict[int, Look]]:
    """Each column's scale; and by their first rows, the looks that have been taken on it."""
    if len(scales) == 1 or not stretches:
        return scales[0], {}
    looks = []
    for stretch in thinned(stretches, _MOST_COMPARED):
        middle = with_seasons(stretch, choices, scales[1])
        if middle.is_exchangeable and len(stretches) == 1:  # Ranks need no scale.
            return scales[1], {stretch.first: middle}
        raw, *others = (
            Look.at(stretch, choices, s, middle.seasons) for s in scales[:1] + scales[2:]
        )
        looks.append([raw, middle, *others])
    scores = np.sum([[look.scores for look in each] for each in looks], axis=0).T
    scores[:, 1:] -= TUNING.power
    takes = scales[1].transform.powers < 1
    # Columns that move together would drift apart on different scales, so the usual one leads.
    scores[:, np.median((scores - scores[:, :1])[takes], axis=0).argmax()] += TUNING.decisive / 2
    chosen = np.where(takes, scores.argmax(axis=1), 0)
    if not np.ptp(chosen[takes]):
        return scales[k := chosen.max()], {each[k].stretch.first: each[k] for each in looks}
    fields = zip(*(each.transform for each in scales), strict=True)
    scale = Scale(Transform(*(np.choose(chosen, each) for each in fields)), scales[0].ticks)
    return scale, {
        m.stretch.first: Look.at(m.stretch, choices, scale, m.seasons) for _, m, *_ in looks
    }


def parts_of(groups: list[Stretch], scales: list[Scale], task: Task) -> tuple[Scale, list[Part]]:
    stretches = [each for group in groups for each in _shortened(group)]
    scale, looks = _likeliest(list(filter(_has_background, stretches)), scales, task.choices)
    cells = stretches[0].values.size
    found = together(lambda s: _parts(s, scale, task, looks.get(s.first)), stretches, cells)
    return scale, [part for each in found for part in each]


def _parts(stretch: Stretch, scale: Scale, task: Task, look: Look | None = None) -> list[Part]:
    if not _has_background(stretch):
        return [Part(stretch)]
    look, n = look or with_seasons(stretch, task.choices, scale), len(stretch)
    shifts: list[Shift] = []
    if look.is_crowded and not (
        look.is_exchangeable and task.allowed.leaves_steps and len(stretch) == task.rows
    ):
        row = _quiet_row(look.steps, n)
        return [p for a, b in ((0, row), (row, n)) for p in _parts(stretch.part(a, b), scale, task)]
    share = n / task.rows
    if task.shares:
        look, shifts = with_season_breaks(look, task.shares.test("season", part=share))
    analysis = analysed(look, task.allowed, task.shares, share)
    whole = [Part(stretch, analysis, shifts)]
    return whole if task.shares is None else _parted(analysis, scale, task, task.shares) or whole


def _parted(analysis: Analysis, scale: Scale, task: Task, shares: Shares) -> list[Part]:
    """At a change of dynamics, if a background for each side explains the rows better."""
    look, stretch = analysis.look, analysis.look.stretch
    if not task.choices.has_memory:
        return []
    innovations = analysis.innovations
    if not (found := dynamics.strongest(innovations, np.array([0, len(stretch)]), own_past=True)):
        return []
    row, n, column = found.row, len(stretch), found.sources[0]
    sides = [stretch.part(0, row), stretch.part(row, n)]
    values = stretch.values[[column]]  # Where many are one value, a run of it is no new dynamics.
    if not all(map(_has_background, sides)) or is_mostly_tied(values - np.nanmedian(values))[0]:
        return []
    looks = [with_seasons(side, task.choices, scale) for side in sides]
    calm = np.nan_to_num(innovations)
    gains = (
        looks[0].scores + looks[1].scores - look.scores - _gain_by_spread(calm, look.floors, row)
    )
    evidence = gains[column] - math.log(len(gains) * task.rows)
    test = shares.test("dynamics")
    if evidence < TUNING.usual_size or (p_value := found.p_value(test)) > test.level:
        return []
    before, after = (_parts(each.stretch, scale, task, each) for each in looks)
    words = dynamics.memory_in_words(*((each.calm + each.season)[column] for each in looks))
    profile = found.evidence.profile
    profile = profile._replace(rows=profile.rows - row)
    after[0].shifts.append(Shift(0, p_value, evidence, "dynamics", profile, words=words))
    return before + after


def _gain_by_spread(innovations: Floats, floors: Floats, row: int) -> Floats:
    """What two stretches gain over one by their variances alone, with one row fewer to explain."""

    def likelihood(rows: Floats) -> Floats:
        return -(rows.shape[1] - 1) / 2 * np.log((rows.var(axis=1) + floors) * math.e)

    return (
        likelihood(innovations[:, :row])
        + likelihood(innovations[:, row:])
        - likelihood(innovations)
    )

"""One stretch, from the first look to its tested breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recp._base.fit import Profile, Transform
from recp._base.lazy import cached_property
from recp._base.shares import Shares, Test
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.bank import TRENDS
from recp._model.breaks import Break, candidates_of
from recp._model.components import Components
from recp._model.cosines import level_kept
from recp._model.factors import with_factors
from recp._model.look import Look
from recp._model.recurrences import recurs
from recp._model.scan import Scan
from recp._model.search import MOST_BREAKS, Allowed, filled_up, is_level, searched, steps_at
from recp._model.significance import Weighed, by_local_variance, p_value_of, profiles_of, weighed
from recp._model.streams import Average, Streams


class Tested(NamedTuple):
    shift: Break
    evidence: float
    p_value: float
    #: One for each row that it is reported by.
    profiles: list[Profile]
    #: Others that mark the same event, such as a new slope at a step.
    companions: tuple[Break, ...] = ()


@dataclass(frozen=True)
class Analysis:
    look: Look
    tested: list[Tested]
    #: The steps that are left to the ranks, and whether each column is: independent rows at levels.
    untested: list[Break]
    is_exchangeable: np.ndarray
    #: Whether a drift with no break fits nearly as well as the steps of a level.
    may_be_drift: bool = False
    #: Those that come back in each cycle. They are allowed for, and are no changes.
    recurring: tuple[Break, ...] = ()

    @cached_property
    def components(self) -> Components:
        breaks = [
            *(b for each in self.tested for b in (each.shift, *each.companions)),
            *self.untested,
            *self.recurring,
        ]
        return Components(self.look, in_columns(self.look.fine_streams, breaks))

    @property
    def innovations(self) -> Floats:
        """With NaN for a missing cell, and without the outliers."""
        look = self.look
        own = (
            look.between_steps
            if look.is_exchangeable
            else self.components.innovations - look.outliers[0]
        )
        return own + look.dither + 0 * look.stretch.values

    @property
    def trends(self) -> list[str]:
        """Of each column that is not exchangeable: the simplest with most of the weight."""
        if self.is_exchangeable.all():
            return []
        average = self.components.average
        weights = average.families.sum(axis=2)
        places = (weights.cumsum(axis=1) < 0.5).sum(axis=1)
        places = np.where(places > 1, 2 + weights[:, 2:].argmax(axis=1), places)
        for each in average.breaks:  # A level cannot bend.
            places = np.maximum(places, each.moved * (each.is_kink or each.is_gradual))
        return [TRENDS[place] for place in places[~self.is_exchangeable]]


def in_columns(streams: Streams, breaks: Sequence[Break]) -> Average:
    """Each of the ``breaks`` in the columns where it pays, and in one at least."""
    every = np.ones(len(streams.responses), bool)
    average = streams.average([each._replace(moved=every) for each in breaks])
    if len(every) == 1 or not breaks:
        return average
    moved = average.gains >= np.minimum(average.gains.max(axis=0), -TUNING.size / 2)
    return streams.average(
        [b._replace(moved=m) for b, m in zip(average.breaks, moved.T, strict=True)]
    )


class _Tests:
    """Of the breaks of the best of some ``ends``, in a stretch with that ``share`` of the rows."""

    def __init__(
        self, look: Look, ends: list[Average], allowed: Allowed, test: Test, share: float
    ) -> None:
        self._allowed, self._test, self._discount = allowed, test, -math.log(share)
        known = ~np.isnan(look.stretch.values)
        factors = np.tile(known.any(axis=0), (len(ends[0].variances) - len(known), 1))
        self._known = None if known.all() else np.vstack([known, factors])
        self._ends = by_local_variance(ends, self._known)
        self.best, self.scan, _ = self._ends[0]

    @cached_property
    def _weighed(self) -> list[Weighed]:
        return weighed(self._ends, self._known)

    def passed(self, place: int, least: float = 0) -> list[Tested]:
        """One, or none. It needs that much evidence at the ``least``."""
        found, test = self._weighed[place], self._test
        found = found._replace(evidence=found.evidence - self._discount)
        if found.evidence < least:
            return []
        if (p := p_value_of(found, self._ends[0], self._allowed.shapes, test)) > test.level:
            return []
        profiles = profiles_of(self.scan, place, found.volatility, both_ends=found.shift.is_gradual)
        return [Tested(found.shift, found.evidence, p, profiles)]


def analysed(look: Look, allowed: Allowed, shares: Shares | None, share: float) -> Analysis:
    """The stretch has that ``share`` of the series' rows, and so of the prior for a break.

    Without ``shares`` of a level, nothing is tested.
    """
    d = len(look.values)
    for_ranks = Analysis(
        look, [], steps_at(look.steps[:MOST_BREAKS], look.streams), np.ones(d, bool)
    )
    if look.is_exchangeable and allowed.leaves_steps:
        return for_ranks
    starts = [look.steps, look.jumps] if look.jumps != look.steps else [look.steps]
    ends = searched(with_factors(look.first_fit), look.fine_streams.bank, allowed, starts)
    unchanged = next(end for end in ends if not end.breaks)

    def may_be_drift(steps: Average) -> bool:
        return steps.score - unchanged.score < TUNING.decisive / 2 and not is_level(unchanged).all()

    if allowed.leaves_steps and (stepped := _winning_steps(look, unchanged.streams, ends[0])):
        return replace(for_ranks, may_be_drift=may_be_drift(stepped))
    if allowed.forced:
        return _forced(look, filled_up(ends[0], *allowed.forced))
    tests = shares and _Tests(look, ends, allowed, shares.test("breaks"), share)
    best = tests.best if tests else ends[0]
    columns = best if len(best.variances) == d else in_columns(look.fine_streams, best.breaks)
    is_exchangeable = (columns.families[:, 0, 0] > share / 2) & look.is_bare & allowed.leaves_steps
    movers, tested = {each.key: each.moved for each in columns.breaks}, []
    for each in best.breaks:  # Kinks may trace a curve, and leave a level only between them.
        if each.is_kink or each.is_gradual:
            is_exchangeable &= ~movers[each.key] | is_level(look.first_fit)

    def is_left(each: Break) -> bool:
        return not (each.is_kink or each.is_gradual) and is_exchangeable[movers[each.key]].all()

    if shares is None or tests is None:
        return Analysis(look, [], best.breaks, is_exchangeable)
    columns_moved = columns.gains.argmax(axis=0) if best.breaks else []
    recurring = {
        place: each
        for place, (each, column) in enumerate(zip(best.breaks, columns_moved, strict=True))
        if not is_left(each) and recurs(each, look, column)
    }
    waiting = {place: each for place, each in enumerate(best.breaks) if place not in recurring}
    while places := [place for place, each in waiting.items() if not is_left(each)]:
        own = waiting.pop(places[0])
        passed = tests.passed(places[0])
        # Among independent rows, a faint slope is left to the ranks as well.
        if passed and (
            passed[0].evidence > TUNING.usual_size or not is_exchangeable[movers[own.key]].all()
        ):
            tested += passed
            is_exchangeable &= ~(movers[own.key] & (own.is_kink or own.is_gradual))
    if (look.scale.transform.powers[~is_exchangeable] < 1).any():
        tested += _large_as_plotted(look, allowed, shares.test("breaks"), share)
    is_doubtful = bool(is_exchangeable.all()) and may_be_drift(best)
    left = list(filter(is_left, best.breaks))
    return Analysis(
        look, _apart(tested), left, is_exchangeable, is_doubtful, (*recurring.values(),)
    )


def _winning_steps(look: Look, streams: Streams, best: Average) -> Average | None:
    """The look's steps, if they leave independent rows and beat the ``best`` of the search."""
    if not look.relief or len(look.steps) > MOST_BREAKS:
        return None
    steps = steps_at(look.steps, streams)
    if not best.breaks and look.lead - look.relief > 2 * TUNING.decisive:
        # The search drops many weak steps one by one, though together they beat any drift.
        is_white = look.first_fit.families[:, :, 0].sum(axis=1) > 0.5 / len(look.values)
        return streams.average(steps) if is_white.all() else None
    if not is_level(look.first_fit).all():
        return None
    # Where breaks stand out of a drift or a long memory, the other steps only trace that.
    is_drift = best.breaks and np.median(level_kept(best.precisions)) < 0.5
    stepped = streams.average(steps)
    return stepped if stepped.score + look.relief * (not is_drift) > best.score else None


def _forced(look: Look, average: Average) -> Analysis:
    """With every break as a change, and no test."""
    scan, found = Scan.of(average), []
    for place, (each, evidence) in enumerate(
        zip(average.breaks, average.evidence.tolist(), strict=True)
    ):
        found.append(
            Tested(each, evidence, 1.0, profiles_of(scan, place, 1, both_ends=each.is_gradual))
        )
    return Analysis(look, _apart(found), [], np.zeros(len(look.values), bool))


def _large_as_plotted(look: Look, allowed: Allowed, test: Test, share: float) -> list[Tested]:
    """In logarithms, the end of an epidemic is a gentle curve. A second try needs more evidence."""
    transform, gaps = look.scale.transform, np.isnan(look.stretch.values)
    values = transform.backward((look.values - look.season - look.outliers[0]).T).T
    stretch = replace(look.stretch, values=np.where(gaps, np.nan, values))
    as_plotted = look.scale._replace(transform=Transform.identity(transform.exponents))
    look = replace(
        Look.at(stretch, look.choices, as_plotted, []), peaks=look.peaks, seasonal=look.seasonal
    )
    rises = candidates_of(len(stretch), allowed.shapes - {"kink"})
    largest = Scan.of(look.streams.average([])).best(rises)
    if largest is None or largest.gain < 0:  # For time: no move stands out at all.
        return []
    ends = searched(look.streams, look.fine_streams.bank, allowed, [look.steps])
    if not ends[0].breaks:
        return []
    tests, found = _Tests(look, ends, allowed, test, share), []
    bounds = [0, *(each.row for each in tests.best.breaks), len(stretch)]
    sizes = tests.scan.sizes[:, tests.scan.first :].T
    shares = (np.square(sizes) / np.square(look.calm).sum(axis=1)).max(axis=1, initial=0)
    for place, each in enumerate(tests.best.breaks):
        before, after = np.diff(bounds[place : place + 3])
        is_large = shares[place] * before * after > TUNING.large * (before + after)
        is_large &= min(before, after) >= TUNING.lasting * len(stretch)
        if is_large and not (each.is_kink or each.is_gradual):
            found += tests.passed(place, least=-math.log(test.level))
    return found


def _apart(tested: list[Tested]) -> list[Tested]:
    """Of those that overlap, the strongest."""
    kept: list[Tested] = []
    # A coefficient says more than the step of the intercept that comes with it.
    for each in sorted(tested, key=lambda each: (each.shift.covariate is None, -each.evidence)):
        place = next((i for i, own in enumerate(kept) if each.shift.overlaps(own.shift)), None)
        if place is None:
            kept.append(each)
        elif each.shift.kind != kept[place].shift.kind and each.shift.key not in [
            b.key for b in kept[place].companions
        ]:
            kept[place] = kept[place]._replace(companions=(*kept[place].companions, each.shift))
    return kept

"""The likeliest sets of breaks: a climb from each of a few starts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import checkpoint
from recp._base.tuning import TUNING
from recp._model.bank import Bank
from recp._model.breaks import SHORTEST, Break, candidates_of
from recp._model.cosines import rows_of
from recp._model.drawing import Drawing
from recp._model.scan import Proposal, Scan
from recp._model.streams import POWERS, Average, Streams

#: Breaks in one stretch. The time grows with their cube, so more steps halve the stretch.
MOST_BREAKS = 24
_MOST_ROUNDS, _MOST_WORK = 12, 12_000
#: Streams × backgrounds in a climb, for time; but each stream needs a background near its own.
_MOST_FITS, _FEWEST_BACKGROUNDS = 2000, 60
_LEAST_ROWS = 10  # For a coefficient.
_MOST_DRAWN = 4  # In a start. The climb finds any others.
_score = attrgetter("score")
_STEPS, _KINKS = frozenset({"step"}), frozenset({"kink"})


class Allowed(NamedTuple):
    """The breaks that are sought."""

    shapes: frozenset[str]
    #: The places of the covariates whose coefficients may break.
    covariates: tuple[int, ...] = ()
    #: Steps among independent rows are not tested, but left to the ranks.
    leaves_steps: bool = True
    #: How many breaks are wanted untested, and of which of these.
    forced: "tuple[int, Allowed] | None" = None

    def has(self, each: Break) -> bool:
        if each.covariate is not None:
            return each.covariate in self.covariates
        return ("kink" if each.is_kink else "step") in self.shapes


def steps_at(rows: Sequence[int], streams: Streams) -> list[Break]:
    moved, penalty = np.ones(len(streams.responses), bool), math.log(len(streams.times) / 4)
    return [Break(row - 1, row, False, moved, penalty) for row in rows]


def _spaced(places: Sequence[float], order: Sequence[int], reach: float) -> list[int]:
    """Each of the ``order`` in turn, unless one that is taken has a place within ``reach``."""
    taken: list[int] = []
    for i in order:
        if all(abs(places[i] - places[j]) > reach for j in taken):
            taken.append(i)
    return taken


def pruned(average: Average) -> Average:
    """Without the breaks that do not pay. A neighbour's loss may make one pay, so it waits."""
    for turn in range(2 * MOST_BREAKS):
        if not average.breaks:
            break
        breaks, evidence = average.with_movers, average.evidence
        weak = [int(i) for i in np.argsort(evidence) if evidence[i] < 0]
        gone = {i for i in weak if not average.breaks[i].moved.any()}
        gone |= set(_spaced(range(len(breaks)), [i for i in weak if i not in gone], 1))
        kept = [i for i in range(len(breaks)) if i not in gone]
        is_same = all((breaks[i].moved == average.breaks[i].moved).all() for i in kept)
        if not gone and (is_same or turn > 1):
            break
        average = average.streams.average([breaks[i] for i in kept])
    return average


def _best(
    scan: Scan, allowed: Allowed, first: int, last: int, without: int | None
) -> Proposal | None:
    n = len(scan.streams.times)
    found = (
        [scan.best(candidates_of(n, allowed.shapes).between(first, last), without)]
        if allowed.shapes
        else []
    )
    if allowed.covariates:
        rows = candidates_of(n, _STEPS).between(
            max(first + SHORTEST, _LEAST_ROWS), min(last - SHORTEST, n - _LEAST_ROWS)
        )
        rows = rows._replace(log_priors=rows.log_priors - math.log(len(allowed.covariates)))
        found += [scan.best(rows, without, covariate) for covariate in allowed.covariates]
    return max(filter(None, found), key=lambda each: each.gain, default=None)


def _relocated(scan: Scan, allowed: Allowed) -> tuple[list[Break], list[int]]:
    """The breaks, each at its best between its neighbours; and the places of those that moved."""
    breaks, moves = list(scan.breaks), {}
    for place, old in enumerate(scan.breaks):
        if found := _best(scan, allowed, *scan.around(place), place):
            new = found.breaks[0]
            if old.is_kink:  # Beside a line, the two ways tie.
                new = new.turned(len(scan.streams.times), rising=old.start > 0)
            if new.key == old.key:
                breaks[place] = new
            else:
                moves[place] = new
    moving = _spaced(range(len(breaks)), sorted(moves, key=lambda i: -moves[i].penalty), 1)
    return [moves[i] if i in moving else each for i, each in enumerate(breaks)], moving


def _rounds(average: Average) -> int:
    """Many breaks in many streams get fewer. The ranks find the steps that are then left."""
    work = len(average.variances) * (len(average.breaks) + 1) ** 2
    return min(max(_MOST_WORK // work, 2), _MOST_ROUNDS)


def climbed(average: Average, allowed: Allowed, seen: dict[object, list[Average]]) -> Average:
    """Move, add and drop breaks until that leads to a set which some climb has ``seen``."""
    settled: list[Average] = []
    for _ in range(_rounds(average)):
        checkpoint()
        average = pruned(average)
        if (keys := tuple(each.key for each in average.breaks)) in seen:
            settled += seen[keys]
            break
        seen[keys], scan = settled, Scan.of(average)
        breaks, moving = _relocated(scan, allowed)
        if moving:
            average = average.streams.average(breaks)
        else:
            average.breaks = breaks  # With their penalties measured again.
            settled.append(average)
            average = _extended(average, scan, allowed)
    return max(settled or [pruned(average)], key=_score)


def _extended(average: Average, scan: Scan, allowed: Allowed) -> Average:
    """With the best further break of each segment that pays, or with the best spell."""
    streams, room = average.streams, MOST_BREAKS - len(average.breaks)
    bounds = np.unique([0, *(each.row for each in average.breaks), len(streams.times)]).tolist()
    found = [_best(scan, allowed, first, last, None) for first, last in pairwise(bounds)]
    ranked = sorted(filter(None, found), key=lambda each: -each.gain)[:room]
    if not ranked:
        return _best_turned(average)
    new = {each.breaks[0].key: each.breaks[0] for each in ranked}
    tried = streams.average([*average.breaks, *new.values()])
    breaks, evidence = tried.with_movers, tried.evidence
    evidence += math.log((len(average.breaks) + 1) / len(breaks))
    order = [int(i) for i in np.argsort(-evidence) if not tried.breaks[i].moved.any()]
    paying = _spaced(range(len(breaks)), [i for i in order if evidence[i] > 0], 2)
    more = [*average.breaks, *(breaks[i] for i in paying)]
    options = [_best_turned(streams.average(more) if paying else average)]
    if room > 1 and (spell := scan.best_spell()) and spell.gain > max(ranked[0].gain, -TUNING.size):
        options.append(streams.average([*average.breaks, *spell.breaks]))
    return max(options, key=_score)


def _best_turned(average: Average) -> Average:
    """With its kinks all one way, if better: a series that starts or ends flat needs no line."""
    n, options = len(average.streams.times), [average]
    for rising in (True, False):
        breaks = [each.turned(n, rising=rising) for each in average.breaks]
        if any(new.key != old.key for new, old in zip(breaks, average.breaks, strict=True)):
            options.append(average.streams.average(breaks))
    return max(options, key=_score)


def _aligned(average: Average) -> Average:
    """Coefficients and an intercept that break near one another, at one row if that is better."""
    streams = average.streams
    events: list[list[Break]] = []
    for each in average.breaks if len(streams.covariates) else ():
        is_new = not events or each.row - events[-1][0].row > 2 * _LEAST_ROWS
        if is_new or each.is_kink or each.is_gradual or each.kind in [b.kind for b in events[-1]]:
            events.append([])
        events[-1].append(each)
    for event in events:
        if len(event) > 1 and not (event[0].is_kink or event[0].is_gradual):
            rest, rows = (
                [b for b in average.breaks if b.key not in [e.key for e in event]],
                [b.row for b in event],
            )
            shared = (max(each.penalty for each in event) + 1) / len(event)
            options = (
                streams.average(
                    rest + [b._replace(start=row - 1, stop=row, penalty=shared) for b in event]
                )
                for row in range(
                    max(min(rows) - SHORTEST, SHORTEST),
                    min(max(rows) + SHORTEST, len(streams.times) - SHORTEST) + 1,
                )
            )
            average = max([average, *options], key=_score)
    return average


def _drawn(unbroken: Average, allowed: Allowed) -> Iterator[Average]:
    """The best few steps and ramps by least squares, and the best few kinks."""
    streams, responses = unbroken.streams, unbroken.streams.responses
    if len(streams.covariates):
        responses = responses - Scan.of(unbroken).sizes[:, POWERS:] @ streams.design([])[POWERS:]
    drawing = Drawing(rows_of(responses), streams.times)
    for shapes, degree in ((allowed.shapes - _KINKS, 0), (_KINKS, 1)):
        paths = islice(drawing.paths(shapes, degree), 1, _MOST_DRAWN + 1)
        fits = sorted((streams.average(breaks) for breaks, _ in paths), key=_score)
        yield from map(_best_turned, fits[-1:])


def searched(
    streams: Streams, bank: Bank, allowed: Allowed, steps: Sequence[Sequence[int]]
) -> list[Average]:
    """Where the climbs end, the best first: from no break, each set of ``steps``, a broken line.

    The streams' own coarse bank chooses the starts. Of the ``bank``, what none needs is dropped.
    """
    starts = [streams.average([])]
    starts += [
        pruned(streams.average(steps_at(rows, streams)))
        for rows in steps
        if 0 < len(rows) <= MOST_BREAKS
    ]
    if "kink" in allowed.shapes:
        starts += _drawn(starts[0], allowed)
    hopeless = max(map(_score, starts)) - 2 * TUNING.decisive
    streams = replace(streams, bank=bank)
    starts = [
        streams.average(s.breaks)
        for s in starts
        if s is starts[0] or (s.breaks and s.score > hopeless)
    ]
    weights = np.sum([each.posteriors.sum(axis=0) for each in starts], axis=0)
    least = np.sort(weights)[-max(_MOST_FITS // len(streams.responses), _FEWEST_BACKGROUNDS) :][0]
    kept = weights >= max(least, math.exp(-TUNING.decisive))
    streams = replace(streams, bank=bank.only(kept | (bank.families == 0)))
    seen: dict[object, list[Average]] = {}
    starts = [streams.average(each.breaks) for each in starts]
    order = sorted(starts, key=_score, reverse=True)
    ends = [climbed(each, allowed, seen) for each in order[: _rounds(order[0]) // 2]]
    return sorted([*map(_aligned, ends), starts[0]], key=lambda each: -each.score)


def filled_up(average: Average, count: int, sought: Allowed) -> Average:
    """With the best further breaks of those ``sought``, until so many rows have one."""
    streams, every = average.streams, np.ones(len(average.variances), bool)
    for _ in range(min(count, MOST_BREAKS)):
        rows = np.unique(
            [0, *(b.row for b in average.breaks if sought.has(b)), len(streams.times)]
        ).tolist()
        scan = Scan.of(average)
        found = [_best(scan, sought, a + SHORTEST, b - SHORTEST, None) for a, b in pairwise(rows)]
        if len(rows) - 2 >= count or not any(found):
            break
        new = max(filter(None, found), key=lambda each: each.gain).breaks[0]
        average = streams.average([*average.breaks, new._replace(moved=every)])
    return average


def is_level(average: Average) -> np.ndarray:
    """Whether each stream is white noise about a level, between the breaks.

    Among many, some would seem otherwise by chance, so each needs odds in proportion.
    """
    return average.families[:, 0, 0] > 0.5 / len(average.families)

"""Where a step, a kink, a spell or a ramp would raise the score, and which shifts do not."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._kernels.doubles import LANES
from recp._model import smoothing
from recp._model.model import COEFFICIENT, KINK, STEP, Model, Shift
from recp._model.parts import Allowed

#: Every so-manyth shift is judged in one pass, as those between keep them apart.
_APART = 3
#: Winsorised at 4, Student's law has about the variance 1 + this/ν, for any ν from 1 on.
_WINSORISED_EXCESS = 3.2
_SHORTEST_BREAK = 12  # Rows between two breaks in a coefficient that are proposed together.
_SECONDARY = 10  # A stream whose squared size is so many times less cannot place a step.
_LARGEST_VARIANCE = 1e9  # Of a shift, in units of the noise: float64's digits.


class Proposal(NamedTuple):
    #: In the score, if the background stayed as it is.
    gain: float
    shifts: tuple[Shift, ...]


class Scan:
    """A shift of each kind at every row, scored by generalised least squares."""

    def __init__(
        self, model: Model, kinds: Sequence[int], reach: float = 0.0, *, lacking: bool = False
    ) -> None:
        """A model that is ``lacking`` some of its shifts has errors beyond its noise."""
        self.model, self.passed = model, smoothing.run(model, max(kinds) + 1, reach=reach)
        # The filter's variances are Student's squared scales, which heavy tails exceed.
        if lacking:
            self._dispersion = 1 + _WINSORISED_EXCESS * model.parameters[:, kalman.TAILS, None]
        else:
            squares = np.square(self.passed.winsorised).sum(axis=1, keepdims=True)
            self._dispersion = np.maximum(squares / model.sample.counts, 0.1 if reach else 1)

    def squares(self, scores: Floats, informations: Floats) -> Floats:
        """The z² of each stream."""
        informations = (np.maximum(informations, 0) + 1e-12) * self._dispersion
        squares: Floats = np.square(scores) / informations
        return squares

    def gains(self, kind: int) -> Floats:
        """Streams × rows."""
        return size_gains(self.squares(self.passed.scores[kind], self.passed.informations[kind]))

    def profile(self, kind: int) -> Floats:
        return pooled(self.gains(kind), self.model)

    def shifts(self, found: Sequence[tuple[int, int, float]]) -> list[Shift]:
        """From the row, the kind and the width of each."""
        if not found:
            return []
        rows, kinds, widths = map(list, zip(*found, strict=True))
        scores, informations = self.passed.scores, self.passed.informations
        variances = self.variances(scores[kinds, :, rows].T, informations[kinds, :, rows].T)
        shifts = []
        for row, kind, width, own in zip(rows, kinds, widths, variances, strict=True):
            stream = int(own.argmax())
            cell = kind, stream, row + (kind == STEP and self._is_before_step(stream, row))
            z = scores[cell] / math.sqrt(abs(informations[cell]) + 1e-12)
            shifts.append(Shift(int(cell[2]), kind, own, width, float(z)))
        return shifts

    def _is_before_step(self, stream: int, row: int) -> bool:
        """An outlier has no say in the scan, and goes with the neighbour that it is nearer to."""
        sample = self.model.sample
        if not (0 < row < sample.n - 3 and sample.outliers[stream, row]):
            return False
        before, value, after = sample.values[stream, row - 1 : row + 2]
        return bool(abs(value - before) < abs(value - after))

    def variances(self, scores: Floats, informations: Floats) -> Floats:
        """Shifts × streams, from streams × shifts: the squared size in the streams that move."""
        sizes = scores / (np.maximum(informations, 0) + 1e-12)
        squares = prior_variances(sizes)
        if len(scores) > 1:
            gains, odds = size_gains(self.squares(scores, informations)), _prior_odds(len(scores))
            chosen = np.argmax([_mixture(gains, self.model.sample.weights, o) for o in odds], 0)
            squares *= (gains + np.take(odds, chosen) > 0) | (gains == gains.max(axis=0))
        return squares.T


def prior_variances(sizes: Floats) -> Floats:
    """For shifts of these ``sizes``. None is 0, which would say that a stream does not move."""
    squares: Floats = np.minimum(np.maximum(np.square(sizes), 1e-30), _LARGEST_VARIANCE)
    return squares


def _peak(profile: Floats, start: int, stop: int) -> tuple[float, int, float]:
    """Among those rows: the logarithm of the likelihoods' sum, the best row and its width."""
    own = profile[start:stop]
    top = int(own.argmax())
    width = float(np.exp(own - own[top]).sum())
    return float(own[top]) + math.log(width), start + top, width


def size_gains(squares: Floats) -> Floats:
    """The log Bayes factor of a size whose prior has the best variance."""
    squares = np.maximum(squares, 1)
    gains: Floats = (squares - np.log(squares)) / 2 - 0.5
    return gains


def _prior_odds(d: int) -> tuple[float, ...]:
    """That a stream moves, as logarithms: one or two do, or half of them."""
    return (0.0,) if d < 3 else (-math.log(d - 1), 0.0)


def _mixture(gains: Floats, weights: Floats, odds: float) -> Floats:
    total: Floats = weights @ (np.maximum(gains + odds, 0) - math.log1p(math.exp(odds)))
    return total + np.minimum(gains.max(axis=0) + odds, 0) + 1  # One at least must move.


def pooled(gains: Floats, model: Model) -> Floats:
    """Of all streams together."""
    if len(gains) == 1:
        return gains[0]
    return np.max([_mixture(gains, model.sample.weights, o) for o in _prior_odds(len(gains))], 0)


def bounds_of(model: Model) -> Ints:
    return np.array(sorted({*model.sample.edges.tolist(), *(each.row for each in model.shifts)}))


def proposals(model: Model, allowed: Allowed, reach: float = 0.0) -> list[list[Proposal]]:
    """For each segment between the shifts, the best single shift and the best pair of each kind.

    A pair of steps is a spell, and a pair of kinks a ramp. For ``reach``, see `smoothing.run`.
    """
    scan, bounds, n = Scan(model, allowed.kinds, reach), bounds_of(model), model.sample.n
    rows, least = np.arange(n), allowed.min_size
    segments = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    has_room = (rows - bounds[segments] >= least) & (bounds[segments + 1] - rows >= least)
    charge = TUNING.size + math.log(n / (len(model.shifts) + 1))
    found: list[list[Proposal]] = [[] for _ in bounds[1:]]
    starts, stops, lengths = _intervals(n, least)
    inside = has_room[starts] & has_room[stops] & (segments[starts] == segments[stops])
    starts, stops, lengths = starts[inside], stops[inside], lengths[inside]
    for kind in allowed.kinds:
        profile, singles = scan.profile(kind), {}
        for start, stop in pairwise(bounds.tolist()):
            if stop - start >= 2 * least:
                gain, row, width = _peak(profile, start + least, stop - least + 1)
                if gain - charge > -TUNING.decisive / 2:
                    singles[row, kind, width] = gain - charge
        if kind != STEP:  # A step and a new slope may share a row.
            shared = [s.row for s in model.shifts if s.kind != kind]
            for row in set(shared) - {s.row for s in model.shifts if s.kind == kind}:
                if (gain := profile[row] - TUNING.size - 2) > 0:
                    singles[row, kind, n / 8] = gain
        for (place, gain), shift in zip(singles.items(), scan.shifts([*singles]), strict=True):
            found[segments[place[0]]].append(Proposal(gain, (shift,)))
        if not len(starts):
            continue
        scores = scan.passed.scores[kind]
        scores = scores[:, starts] - scores[:, stops]
        precisions = _leverages(model, kind) / scan.passed.volatilities
        precisions = np.cumsum(precisions, axis=1) - precisions
        informations = _pair_informations(model, kind, bounds)[:, lengths]
        informations *= precisions[:, stops] - precisions[:, starts]
        if kind >= COEFFICIENT:  # A few rows' covariates are too unlike those of any others.
            informations[:, lengths < _SHORTEST_BREAK] = np.inf
        gains = pooled(size_gains(scan.squares(scores, informations)), model) - 2 * charge
        firsts = np.searchsorted(starts, bounds)
        for segment, (first, last) in enumerate(pairwise(firsts)):
            if (
                first < last
                and gains[k := first + int(gains[first:last].argmax())] > -TUNING.decisive / 2
            ):
                variances = scan.variances(scores[:, k, None], informations[:, k, None])[0]
                # A faint edge could lie at many rows.
                width = max(1.0, 1.5 * lengths[k] / max(gains[k] + 2 * charge, 1))
                stream = variances.argmax()
                z = float(scores[stream, k] / math.sqrt(informations[stream, k]))
                ends = (int(starts[k]), z), (int(stops[k]), -z)
                pair = tuple(Shift(row, kind, variances, width, own) for row, own in ends)
                found[segment].append(Proposal(gains[k], pair))
    return found


@lru_cache(maxsize=2)
def _intervals(n: int, shortest: int) -> tuple[Ints, Ints, Ints]:
    """In the order of their starts. Lengths grow by a third, and overlap by three quarters."""
    parts, length = [np.empty((2, 0), np.intp)], shortest
    while length <= n // 2:
        starts = np.arange(0, n - length, max(1, length // 4))
        parts.append(np.array([starts, starts + length]))
        length += max(1, length // 3)
    starts, stops = np.hstack(parts)
    order = np.argsort(starts, kind="stable")
    return starts[order], stops[order], (stops - starts)[order]


def _leverages(model: Model, kind: int) -> Floats:
    """How much each row says of a shift. Those where a covariate is near 0 say little."""
    if kind < COEFFICIENT:
        return np.ones(model.sample.n)
    leverages: Floats = np.square(model.sample.covariates[:, kind - COEFFICIENT]) + 0.01
    return leverages


def _pair_informations(model: Model, kind: int, bounds: Ints) -> Floats:
    """Streams × lengths: of a shift that is undone after so many rows, over their leverage.

    That hardly depends on the place, so it comes from the response to one shift in the longest
    segment. Pairs that this has no room for get infinity.
    """
    sample, longest = model.sample, int(np.diff(bounds).argmax())
    stop = int(bounds[longest + 1])
    row = (3 * int(bounds[longest]) + stop) // 4
    series = sample.series.copy()
    series[:, kalman.VALUE] = np.arange(sample.n) >= row
    series[:, kalman.TRUSTED] = 1  # A stream's gap at this place must not count at all others.
    series[:, kalman.SPREAD] = 1
    series[:, kalman.SCARCITY] = series[:, kalman.SCARCITY] > 0
    if kind == KINK:
        series[:, kalman.VALUE] *= sample.times - sample.times[row]
    elif kind >= COEFFICIENT:
        series[:, kalman.VALUE] *= sample.covariates[:, kind - COEFFICIENT]
    steady = model.parameters.copy()
    steady[:, kalman.REACTION] = 0
    response = smoothing.run(replace(model, parameters=steady), kind + 1, series)
    own, shared = response.informations[kind][:, row:stop], response.scores[kind][:, row:stop]
    informations = np.full((len(steady), sample.n), np.inf)
    informations[:, : stop - row] = own[:, :1] + own - 2 * shared
    informations[informations <= 1e-9 * own[:, :1]] = np.inf
    informations[:, 1 : stop - row] /= _leverages(model, kind)[row : stop - 1].cumsum()
    return informations


def relocated(model: Model, allowed: Allowed) -> Model:
    """Each shift at its best row and of its best kind, between its neighbours. Not yet fitted."""
    shifts = list(model.shifts)
    for first in range(min(_APART, len(shifts))):
        chosen = range(first, len(shifts), _APART)
        others = model.with_shifts(s for k, s in enumerate(shifts) if k not in chosen)
        here, there = _best_near(others, shifts[first::_APART], allowed)
        is_moved = [old.place != new.place for old, new in zip(here, there, strict=True)]
        if any(is_moved):
            # Least squares proposed the rows; Student's likelihood has the last word on each.
            both = model.with_shifts([*others.shifts, *dict.fromkeys(here + there)])
            present = np.ones((len(both.shifts), LANES))
            for lane, own in enumerate((set(there) - set(here), set(here) - set(there))):
                present[:, lane] = [shift not in own for shift in both.shifts]
            firsts = [min(old.row, new.row) for old, new in zip(here, there, strict=True)]
            likelihoods = smoothing.likelihoods(both, present, firsts)
            for k, gain in enumerate(likelihoods[:, 1] - likelihoods[:, 0]):
                if is_moved[k] and gain + model.charge(here[k]) - model.charge(there[k]) <= 0:
                    there[k] = here[k]
        shifts[first::_APART] = there
    return model.with_shifts(shifts)


def with_ramps(model: Model) -> Model:
    """With a ramp in place of each flight of stairs. Not yet fitted."""
    flights: list[list[Shift]] = []
    for shift in model.shifts:
        last = flights[-1][-1] if flights else shift
        is_next = last.kind == shift.kind == STEP and last.z * shift.z > 0
        if flights and is_next and shift.row - last.row < model.sample.n / 12:
            flights[-1].append(shift)
        else:
            flights.append([shift])
    shifts, bounds = [], bounds_of(model)
    for flight in flights:
        if len(flight) > 1:
            first, last = flight[0].row, flight[-1].row
            before, after = bounds[bounds < first][-1], bounds[bounds > last][0]
            half = (last - first) // (2 * len(flight) - 2)
            first -= min(half, (first - before) // 2)
            last += min(half, (after - last) // 2)
            variances = np.square(sum(np.sqrt(step.variances) for step in flight) / (last - first))
            z = flight[0].z
            flight = [
                Shift(int(first), KINK, variances, 1, z),
                Shift(int(last), KINK, variances, 1, -z),
            ]
        shifts += flight
    return model.with_shifts(shifts)


def with_step(model: Model, ramp: tuple[Shift, Shift]) -> Model:
    """With one step in place of the ``ramp``. Not yet fitted."""
    first, last = ramp
    length = model.sample.times[last.row] - model.sample.times[first.row]
    step = Shift((first.row + last.row + 1) // 2, STEP, first.variances * length**2, 1, first.z)
    return model.with_shifts([step, *(s for s in model.shifts if s is not first and s is not last)])


def at_readings(model: Model, min_size: int) -> Model:
    """A step in streams that have no value in its row moves on to the next that shows it."""
    missing, bounds, shifts = np.isnan(model.sample.values), bounds_of(model), list(model.shifts)
    for k, shift in enumerate(shifts):
        last = bounds[bounds > shift.row][0] - min_size
        leading = shift.variances > shift.square / _SECONDARY
        shown = np.flatnonzero(~missing[leading, shift.row : last + 1].all(axis=0))
        if shift.kind == STEP and len(shown) and shown[0]:
            shifts[k] = replace(shift, row=shift.row + int(shown[0]))
    return model if shifts == list(model.shifts) else model.with_shifts(shifts).fitted()


def room_of(row: int, bounds: Ints, min_size: int) -> slice:
    """The rows that a shift may move to, between the ``bounds`` around it."""
    place = int(np.searchsorted(bounds, row, "right"))
    if bounds[place - 1] == row:
        return slice(row, row + 1)
    return slice(min(bounds[place - 1] + min_size, row), max(bounds[place] - min_size, row) + 1)


def _best_near(
    others: Model, shifts: list[Shift], allowed: Allowed
) -> tuple[list[Shift], list[Shift]]:
    """The shifts where they are, with their widths there; and the best in the place of each."""
    scan, bounds = Scan(others, allowed.kinds, lacking=True), bounds_of(others)
    profiles = {kind: scan.profile(kind) for kind in allowed.kinds}
    here, found = list(shifts), {}
    for k, shift in enumerate(shifts):
        rows = room_of(shift.row, bounds, allowed.min_size)
        if rows.stop - rows.start > 1:
            peaks = {kind: _peak(each, rows.start, rows.stop) for kind, each in profiles.items()}
            kind = max(peaks, key=peaks.__getitem__)
            found[k] = peaks[kind][1], kind, peaks[kind][2]
            # A shift that explains an outlier could do so at no other row.
            stream = shift.variances.argmax()
            width = 1.0 if others.sample.outliers[stream, shift.row] else peaks[shift.kind][2]
            information = abs(scan.passed.informations[shift.kind, stream, shift.row])
            z = math.copysign(math.sqrt(shift.square * information), shift.z)
            here[k] = Shift(shift.row, shift.kind, shift.variances, width, z)
    moved = dict(zip(found, scan.shifts([*found.values()]), strict=True))
    return here, [moved.get(k, shift) for k, shift in enumerate(here)]


def profiles(model: Model, min_size: int) -> list[tuple[int, Floats]]:
    """For each shift: its log-likelihood at each row between its neighbours, and the first."""
    found: dict[int, tuple[int, Floats]] = {}
    for first in range(min(_APART, len(model.shifts))):
        chosen = range(first, len(model.shifts), _APART)
        others = model.with_shifts(s for k, s in enumerate(model.shifts) if k not in chosen)
        kinds, bounds = [*{model.shifts[k].kind for k in chosen}], bounds_of(others)
        whole = dict(zip(kinds, map(Scan(others, kinds).profile, kinds), strict=True))
        for k in chosen:
            rows = room_of(model.shifts[k].row, bounds, min_size)
            profile, own = whole[model.shifts[k].kind][rows], model.shifts[k].row - rows.start
            if profile.max() > profile[own] + TUNING.decisive / 4:
                # That is another jump, which Student's law explains. Only this one's peak counts.
                valleys = np.cumsum(profile < profile[own] - TUNING.decisive / 2)
                profile = np.where(valleys == valleys[own], profile.clip(max=profile[own]), -np.inf)
            found[k] = rows.start, profile
    return [found[k] for k in sorted(found)]


def supports(model: Model) -> tuple[Floats, Floats]:
    """What the score would lose without each shift, and without each with the next, if the
    background stayed.
    """
    shifts, count = model.shifts, len(model.shifts)
    charges = np.array(model.charges) - math.log(count)
    refunds = np.logaddexp(model.ties, 0) - math.log(2)
    charges[1:] -= refunds / 2
    charges[:-1] -= refunds / 2
    # The first lane has them all. Three lanes lack single shifts, and four lack pairs.
    numbers, present = np.arange(count), np.ones((count, LANES))
    single, paired = 1 + numbers % _APART, 1 + _APART + numbers[:-1] % (_APART + 1)
    present[numbers, single] = present[numbers[:-1], paired] = present[numbers[1:], paired] = 0
    likelihoods = smoothing.likelihoods(model, present, [shift.row for shift in shifts])
    lost = np.zeros((count + 1, LANES))
    np.cumsum(likelihoods[:, :1] - likelihoods, axis=0, out=lost[1:])
    singles = lost[np.minimum(numbers + _APART, count), single] - lost[numbers, single]
    ends = np.where(numbers[:-1] + _APART + 2 < count, numbers[:-1] + _APART + 1, count)
    pairs = lost[ends, paired] - lost[numbers[:-1], paired]
    return singles - charges, pairs - charges[:-1] - charges[1:]


def pruned(model: Model, least: float = 0.0) -> Model:
    """Without the shifts, or pairs of neighbours, that do not pay their charge. Not yet fitted."""
    while model.shifts:
        singles, pairs = supports(model)
        more = int(singles.min() > least)
        gone: set[int] = set()
        for support, first in sorted((s, k) for k, s in enumerate((singles, pairs)[more].tolist())):
            if support < least and gone.isdisjoint(range(first - 1, first + more + 2)):
                gone |= {first, first + more}
        if not gone:
            break
        model = model.with_shifts(s for k, s in enumerate(model.shifts) if k not in gone)
    return model

"""Seasons: the periodogram proposes harmonics, and the score decides."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, product

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import EVOLVING, Model, Regressors, best
from recp._model.parts import Allowed, with_parts
from recp._model.sample import Sample

Harmonic = tuple[float, int]

#: Fewer cycles cannot be told from changes; dates make a period more credible.
LEAST_CYCLES, _LEAST_CYCLES_UNDATED = 2, 3
_CYCLES_OF_A_CURVE = 6  # The trend follows so few, and leaves no peak to propose them.
_MOST_HARMONICS = 60  # For time.
#: The filter's time grows with their square. The others are fitted once, and do not evolve.
_MOST_FOLLOWED = 6
#: Nor is one followed that is too faint to show a change of size, beside the variance of the
#: noise's moves, if it has so many cycles that no trend or step is like it.
_FAINT, _CYCLES_APART = 0.05, 50
_MOST_MULTIPLE = 84  # A week of hours has no higher harmonic.
_MOST_SOUGHT_MULTIPLE = 12  # Higher ones lie so close that one is near any peak by chance.
_PEAK = 3.0  # In nats. For time: a lower peak of the periodogram could not pay its charge.
_PADDING = 8  # Of the periodogram, so that a peak between two frequencies keeps its height.
_BAND = 25  # Frequencies over which the noise's power is taken as even.
_USUAL_PERIODS = 365.25, 52.18


def _groups(sample: Sample) -> list[Ints]:
    """The rows of each whose time starts again, and whose season may so have another phase."""
    groups = np.split(np.arange(sample.n), 1 + np.flatnonzero(np.diff(sample.times) < 0))
    longest = max(map(len, groups))
    return [rows for rows in groups if 4 * len(rows) >= longest]  # The others add mostly noise.


class Periodogram:
    """Of the innovations, over the median power around; or over the mean, if they are ``white``."""

    def __init__(self, innovations: Floats, sample: Sample, *, white: bool = False) -> None:
        places = np.rint(sample.times - sample.times.min()).astype(np.intp)
        # Where most of the time has no rows, the stretch with the most of them must do.
        ordered, longest = np.sort(places), 4 * sample.n
        places -= ordered[
            (np.searchsorted(ordered, ordered + longest) - np.arange(sample.n)).argmax()
        ]
        inside = (places >= 0) & (places < longest)
        self.length = length = max(int(places[inside].max()) + 1, 4)
        self.size = (_PADDING if length < 2**16 else 2) << (length - 1).bit_length()
        self.gains, self._powers = np.zeros((2, self.size // 2 + 1))
        groups = [own for rows in _groups(sample) if len(own := rows[inside[rows]])]
        filled = [np.unique(places[rows]) for rows in groups]
        count = len(innovations) * len(groups)
        streams = zip(innovations, sample.weights.tolist(), strict=True)
        for (stream, weight), (rows, known) in product(streams, zip(groups, filled, strict=True)):
            grid = np.bincount(places[rows], stream[rows] - stream[rows].mean())
            if len(known) < len(grid) < 1.5 * len(known):  # Regular gaps would echo a season.
                grid = np.interp(np.arange(len(grid)), known, grid[known])
            power = np.square(np.abs(np.fft.rfft(grid, self.size)))
            self._powers += power
            noise = power.mean() + 1e-300 if white else self._noise(power)
            self.gains += weight * np.maximum(power / noise - math.log(count), 0)

    def _noise(self, power: Floats) -> Floats:
        count = self.length // 2
        plain = power[np.linspace(0, len(power) - 1, count + 1).astype(int)[1:]]
        width = min(_BAND, count)
        firsts = np.unique(np.r_[0 : count - width : width // 2 + 1, count - width])
        medians = np.sort(plain[firsts[:, None] + np.arange(width)])[:, width // 2] / math.log(2)
        middles = (firsts + (width + 1) / 2) * (len(power) - 1) / count
        noise = np.interp(np.arange(len(power)), middles, medians)
        return noise + 1e-6 * power.mean() + 1e-300

    def gain(self, harmonic: Harmonic) -> float:
        """Near what it would add to the log-likelihood."""
        return float(self.gains[self._place(harmonic)])

    def is_leakage(self, harmonic: Harmonic, peak: Harmonic) -> bool:
        """Whether it is so faint that it may be a side lobe of the ``peak``."""
        return bool(self._powers[self._place(harmonic)] < 0.01 * self._powers[self._place(peak)])

    def is_flank(self, harmonic: Harmonic) -> bool:
        """Whether a peak with twice its power lies within one cycle of it."""
        place, reach = self._place(harmonic), self.size // self.length
        around = self._powers[max(place - reach, 0) : place + reach + 1]
        return bool(around.max() > 2 * self._powers[place])

    def _place(self, harmonic: Harmonic) -> int:
        cycles = harmonic[1] / harmonic[0] % 1
        return round(min(cycles, 1 - cycles) * self.size)

    def peak(self, nats: float = _PEAK) -> float | None:
        """The frequency that stands out most, if chance would give it in one series of e^nats."""
        lowest = math.ceil(_LEAST_CYCLES_UNDATED * self.size / self.length)
        if lowest >= len(self.gains):
            return None
        peak = lowest + int(self.gains[lowest:].argmax())
        return peak / self.size if self.gains[peak] > math.log(self.length) + nats else None


def waves(times: Floats, harmonics: Sequence[Harmonic]) -> Floats:
    """Rows × a cosine and a sine for each."""
    angles = 2 * np.pi * (np.outer(times, [k / period for period, k in harmonics]) % 1)
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(times), -1)


def _differenced_fit(
    sample: Sample, values: Floats, columns: Floats, rows: Ints | slice = slice(None)
) -> tuple[Floats, Floats]:
    """Least squares on first differences, which trends and steps hardly touch.

    Later rounds winsorise what is left, for a large step, and make up for missing cells.
    """
    moves, columns, times = np.diff(values[:, rows], axis=1), columns[rows], sample.times[rows]
    known = ~np.isnan(moves) & (sample.timing[kalman.ELAPSED, rows][1:] >= 0)
    moves, is_used = np.where(known, moves, 0), np.asarray(known.any(axis=0))
    design = np.c_[np.diff(columns, axis=0), np.diff(times)] * is_used[:, None]
    gram = design.T @ design
    inverse = np.linalg.inv(gram + 1e-10 * np.diag(np.diag(gram) + 1))
    counts = known.sum(axis=1, keepdims=True).clip(1)
    sizes, rest, reach = np.zeros((len(moves), len(gram))), moves, np.array(np.inf)
    for _ in range(3):
        sizes += rest.clip(-reach, reach) @ design @ inverse * (is_used.sum() / counts)
        rest = (moves - sizes @ design.T) * known
        reach = 5 * np.abs(rest).sum(axis=1, keepdims=True) / counts
    return sizes[:, :-1], rest


def with_harmonics(model: Model, harmonics: Sequence[Harmonic], dated: Sequence[float]) -> Model:
    """Not yet fitted. Each harmonic's prior has about the variance that the data show."""
    sample, first, groups = model.sample, model.sample.covariates.shape[1], _groups(model.sample)
    values = np.c_[sample.covariates, waves(sample.times, harmonics)]
    calm = np.where(sample.outliers, np.nan, sample.values)
    sizes, moves = zip(*(_differenced_fit(sample, calm, values, g) for g in groups), strict=True)
    powers = np.square(sizes).mean(axis=0)[:, first:].reshape(len(calm), -1, 2).mean(axis=2)
    powers = np.minimum(powers, 2 * sample.variances[:, None]) + 4 / sample.n
    variances = np.c_[model.regressors.variances[:, :first], powers.repeat(2, axis=1)]

    # A strong harmonic may evolve, and a slow one be confused with the trend or a step.
    slowness = np.sqrt([period / k for period, k in harmonics])
    places = np.argsort(np.argsort(-powers.max(axis=0) * slowness))
    noise = np.square(np.hstack(moves)).sum(axis=1, keepdims=True) / sample.counts + 1e-12
    is_faint = (powers / noise).max(axis=0) < _FAINT
    is_quick = sample.span / slowness**2 > _CYCLES_APART
    is_known = places >= np.where(is_faint & is_quick, 1, _MOST_FOLLOWED)
    is_known &= sum(map(len, groups)) == sample.n
    fixed = np.r_[np.zeros(first, bool), is_known.repeat(2)]
    whole, known = np.zeros((2, *calm.shape))
    for rows, own in zip(groups, sizes, strict=True):
        whole[:, rows], known[:, rows] = own @ values[rows].T, (own * fixed) @ values[rows].T
    # They pay what integrating over their sizes would have cost.
    costs = 1 + np.log1p(powers[:, is_known] * sample.counts / len(groups) / noise)
    charge = len(groups) * float(sample.weights @ costs.sum(axis=1))
    regressors = Regressors(
        np.ascontiguousarray(values[:, ~fixed]),
        variances[:, ~fixed],
        sample.without(whole),
        tuple(harmonics),
        charge + _charge(sample, harmonics, dated),
        tuple(compress(harmonics, ~is_known)),
        known if is_known.any() else None,
    )
    return replace(model, regressors=regressors)


def _charge(sample: Sample, harmonics: Sequence[Harmonic], dated: Sequence[float]) -> float:
    """For seeking the periods, and for fitting the priors."""
    searched = {period for period, _ in harmonics} - set(dated)
    charge = len(searched) * (math.log(sample.n) + TUNING.decisive)
    charge += TUNING.size * len(harmonics) * float(sample.weights.sum())
    for period in dated:  # A high harmonic without the lower ones is a peak that was sought too.
        charge += 2 * math.log(min((k for each, k in harmonics if each == period), default=1))
    return charge


def with_seasons(
    model: Model, allowed: Allowed, given: Sequence[float] | None, dated: Sequence[float]
) -> Model:
    """``given`` periods stay, and no other is sought. The ``dated`` ones need no search."""
    dated = given or _within_span(dated, model.sample)
    if given is not None and not given:
        return model
    if given and not model.regressors.harmonics:
        model = _refitted(model, [(period, 1) for period in given], dated, allowed)
    tried: set[frozenset[Harmonic]] = set()
    while True:
        before = model
        for harmonics in _candidates(model, dated, searching=given is None):
            if frozenset(harmonics) not in tried:
                tried.add(frozenset(harmonics))
                if (
                    model := best(model, _refitted(model, harmonics, dated, allowed))
                ) is not before:
                    break
        if model is before:
            return model


def may_have_season(model: Model, dated: Sequence[float]) -> bool:
    """Whether one could pay its charge in the innovations of a plain ``model``."""
    if (dated := _within_span(dated, model.sample)) and any(_candidates(model, dated, False)):
        return True
    periodogram = Periodogram(smoothing.run(model).winsorised, model.sample, white=True)
    others = TUNING.size * (model.sample.weights.sum() - 1)  # Each stream pays for its size.
    return periodogram.peak(TUNING.decisive / 2 + others) is not None


def _within_span(periods: Sequence[float], sample: Sample) -> list[float]:
    return [period for period in periods if period * LEAST_CYCLES <= sample.span + 1]


def _refitted(
    model: Model, harmonics: Sequence[Harmonic], dated: Sequence[float], allowed: Allowed
) -> Model:
    """From the start, as the parameters so far have made up for the missing season."""
    other = with_harmonics(model, harmonics, dated)
    if model.regressors.harmonics:
        return other.fitted()
    fresh = replace(other, parts=0 * other.parts, likelihoods=None)
    wanted = dict(enumerate(model.parts.T)) | {EVOLVING: 1}
    evolving = with_parts(fresh, allowed, wanted)
    return best(with_parts(evolving, allowed, {EVOLVING: 0}), evolving)


def _candidates(model: Model, dated: Sequence[float], searching: bool) -> Iterator[list[Harmonic]]:
    sample, known = model.sample, list(model.regressors.harmonics)
    innovations = smoothing.run(model).winsorised
    periodogram = Periodogram(innovations, sample)

    def new(period: float, beside: Sequence[Harmonic]) -> list[Harmonic]:
        """Its harmonics that stand out and are not there yet, the strongest first."""
        found = []
        for k in range(1, min(int(period / 2 + 0.01), _MOST_MULTIPLE) + 1):
            if not _is_beside(k / period, beside, periodogram.length):
                found.append((periodogram.gain((period, k)) - TUNING.size - 1.5 - math.log(k), k))
        return [(period, k) for gain, k in sorted(found, reverse=True) if gain > 0]

    def joined(harmonics: list[Harmonic]) -> Iterator[list[Harmonic]]:
        if searching:  # A week lies beside a year's 52nd harmonic, and needs its own period.
            harmonics = [
                (period, k)
                for period, k in harmonics
                if k <= _MOST_SOUGHT_MULTIPLE or not periodogram.is_flank((period, k))
            ]
        for some in (harmonics, harmonics[:1]) if harmonics else ():
            if sum(map(periodogram.gain, some)) > TUNING.size * len(some) * sample.weights.sum():
                yield (known + some)[:_MOST_HARMONICS]

    for period in {period for period, _ in known} - set(dated) if searching else ():
        # Chance peaks can make a multiple of the period seem the fundamental.
        if (lead := next(k for each, k in known if each == period)) > 1:
            yield [
                (each / lead, k // lead) if each == period else (each, k)
                for each, k in known
                if each != period or k % lead == 0
            ]
    for period in sorted({*dated, *(period for period, _ in known)}):
        yield from joined(new(period, known))
    for period in set(dated) - {period for period, _ in known}:
        if period * _CYCLES_OF_A_CURVE > periodogram.length:
            yield [*known, (period, 1), (period, 2)]
    if not searching or (frequency := periodogram.peak()) is None:
        return
    if _is_beside(frequency, known, periodogram.length / 2):
        return
    # The peak may be a harmonic of a longer period, and the known ones too.
    options = []
    for multiple in range(1, _MOST_SOUGHT_MULTIPLE + 1):
        if (period := multiple / frequency) * _LEAST_CYCLES_UNDATED <= periodogram.length:
            peak = period, multiple
            found = [each for each in new(period, known) if not periodogram.is_leakage(each, peak)]
            gain = sum(periodogram.gain(each) - TUNING.size - 3 for each in found)
            options.append((gain - 5 * math.log(multiple), period, [k for _, k in found], multiple))
    if options:
        _, period, multiples, multiple = max(options)
        multiples = multiples or [multiple]
        for usual in (*_USUAL_PERIODS, round(period)):  # If it slips by under a quarter of a cycle.
            if abs(multiple / usual - frequency) * periodogram.length < 0.25:
                yield from joined([(usual, k) for k in multiples])
                return
        rest = sample.values - smoothing.components(model).regression
        period = _sharpened(sample, np.where(sample.outliers, np.nan, rest), period, multiples)
        yield from joined([(period, k) for k in multiples])


def _is_beside(frequency: float, harmonics: Sequence[Harmonic], length: float) -> bool:
    """Within one cycle in so many rows."""
    return any(abs(frequency - k / period) * length < 1 for period, k in harmonics)


def _sharpened(sample: Sample, values: Floats, period: float, multiples: Sequence[int]) -> float:
    """A peak is too blunt for a strong season: Gauss and Newton's steps."""
    lever, room = sample.times - sample.times.mean(), 0.25 * period / sample.span / max(multiples)
    error = room
    for _ in range(4):
        columns = waves(lever, [(period, k) for k in multiples])
        sizes, rest = _differenced_fit(sample, values, columns)
        turned = np.stack([sizes[:, 1::2], -sizes[:, ::2]], axis=2) * np.array(multiples)[:, None]
        rate = np.diff(
            turned.reshape(sizes.shape) @ columns.T * lever * (2 * np.pi / period), axis=1
        )
        weight = float(np.square(rate).sum()) + 1e-300
        error = math.sqrt(np.square(rest).mean() / weight)  # Relative, like the step.
        period = max(2.0, period / (1 + np.clip((rate * rest).sum() / weight, -room, room)))
    return round(float(period), max(2, math.ceil(-math.log10(error * period + 1e-9)) + 1))

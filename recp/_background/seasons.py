"""Seasons: which periods a series shows, and their shapes."""

import math
from collections.abc import Sequence

import numpy as np

from recp._background.noise import noise_sizes
from recp._base.types import Floats, Ints
from recp._ranks.scaling import median

#: A harmonic counts if its power is this many times the noise's there: a chance of 5%.
_CLEAR = 3.0
#: The same for a period to be tried at all: of a calendar's, and beyond log(frequencies).
_WORTH_TRYING, _WORTH_TRYING_UNASKED = 8.0, 5.0
#: Fewer cycles cannot be told from changes; dates make a period more credible.
LEAST_CYCLES, _LEAST_CYCLES_UNASKED = 2, 3
_MOST_HARMONICS = 30  # Enough for every week of a year; sharper shapes are left as events.
_BAND = 17  # Frequencies over which the noise's power is taken as level.
_PADDING = 4  # Of the spectrum, so that a peak between two frequencies keeps its height.
_PHASES = 4096  # Of a period that is no whole number of rows.
_MOST_ROWS = 2**16  # For the spectrum: time against the longest period that is found unasked.


class Spectrum:
    """Of a series' first differences, over the noise's at the same frequencies.

    Trends, walks and changes are smooth in it, so only cycles stand out.
    """

    def __init__(self, values: Floats, present: np.ndarray, times: Floats, longest: float) -> None:
        """It covers enough rows for a period of ``longest``."""
        places = np.rint(times[1:] - times.min()).astype(np.intp)
        self.length = n = int(min(places.max() + 1, max(_MOST_ROWS, 8 * longest)))
        steps = np.diff(values, axis=0) * (present[1:] & present[:-1])
        steps -= steps.mean(axis=0)
        steps = (steps / noise_sizes(steps)).clip(-6, 6)
        grid = np.zeros((values.shape[1], n))
        grid[:, places[places < n]] = (steps - steps.mean(axis=0))[places < n].T
        self._size = _PADDING << (n - 1).bit_length()
        power = np.square(np.abs(np.fft.rfft(grid, self._size)))
        self._ratios = (power / self._noise(power)).max(axis=0) - math.log(len(power))

    def _noise(self, power: Floats) -> Floats:
        count = self.length // 2
        plain = power[:, np.linspace(0, power.shape[1] - 1, count + 1).astype(int)[1:]]
        width = min(_BAND, count)
        firsts = np.unique(np.r_[0 : count - width : width // 2 + 1, count - width])
        bands = plain[:, firsts[:, None] + np.arange(width)].reshape(-1, width)
        levels = median(bands.T).reshape(len(power), -1) / math.log(2)
        levels += 1e-9 * power.mean(axis=1, keepdims=True) + 1e-200
        # The greater of two neighbouring bands, so that the medians' own noise makes no peak.
        middles = (firsts + (width + 1) / 2) * (power.shape[1] - 1) / count
        place = np.interp(np.arange(power.shape[1]), middles, np.arange(len(middles)))
        return np.maximum(levels[:, place.astype(int)], levels[:, np.ceil(place).astype(int)])

    def _at(self, period: float) -> Floats:
        numbers = np.arange(1, min(int(period / 2), _MOST_HARMONICS) + 1)
        return self._ratios[np.rint(numbers / period * self._size).astype(int)]

    def harmonics(self, period: float) -> Ints:
        """The numbers of those that count; the first always does."""
        return np.union1d([1], 1 + np.flatnonzero(self._at(period) > _CLEAR)).astype(np.intp)

    def _strength(self, period: float) -> float:
        return float(np.maximum(self._at(period) - _CLEAR - 2, 0).sum())

    def candidate(self, suggested: Sequence[float]) -> tuple[float, bool] | None:
        """The period most worth trying, and whether the dates suggest it."""
        for period in sorted(suggested):
            fits = 2 <= period <= self.length / LEAST_CYCLES
            if fits and self._at(period)[:4].max() > _WORTH_TRYING:
                return period, True
        lowest = math.ceil(_LEAST_CYCLES_UNASKED * self._size / self.length)
        if lowest >= len(self._ratios):
            return None
        peak = lowest + int(self._ratios[lowest:].argmax())
        if self._ratios[peak] < math.log(self.length) + _WORTH_TRYING_UNASKED:
            return None
        # The peak may be a harmonic of a longer period.
        periods = [self._size / peak * multiple for multiple in range(1, 8)]
        periods = [self._rounded(p) for p in periods if p <= self._size / lowest]
        strengths = [self._strength(p) - _WORTH_TRYING * bool(i) for i, p in enumerate(periods)]
        return periods[int(np.argmax(strengths))], False

    def is_beside(self, period: float, known: float) -> bool:
        """Within two cycles, in all, of a fitted harmonic: the season changing its shape."""
        number = round(known / period)
        return 1 <= number <= _MOST_HARMONICS and abs(1 / period - number / known) * self.length < 2

    def _rounded(self, period: float) -> float:
        """To a whole number, if that slips by under a quarter of a cycle in the whole series."""
        whole = max(2, round(period))
        return whole if abs(self.length / period - self.length / whole) < 0.25 else period


def shape(
    residuals: Floats,
    times: Floats,
    period: float,
    harmonics: Ints,
    *,
    of_steps: bool = False,
    rate: bool = False,
) -> Floats:
    """The projection of ``residuals`` on these harmonics, exact for whole cycles.

    If they are ``of_steps``, it is the season that has such steps. With ``rate``, it is the
    projection's derivative in time.
    """
    phases, count = _phases(times, period)
    folded = np.array([np.bincount(phases, column, count) for column in residuals.T])
    spectrum = np.zeros((len(folded), count // 2 + 1), complex)
    harmonics = harmonics[harmonics <= count // 2]
    spectrum[:, harmonics] = np.fft.rfft(folded)[:, harmonics]
    if of_steps:
        spectrum[:, harmonics] /= 1 - np.exp(-2j * np.pi * harmonics / period)
    if rate:
        spectrum[:, harmonics] *= 2j * np.pi * harmonics / period
    projection: Floats = np.fft.irfft(spectrum, count).T[phases] * (count / len(times))
    return projection


def _phases(times: Floats, period: float) -> tuple[Ints, int]:
    whole = float(period).is_integer() and not (times % 1).any()
    count = int(period) if whole else _PHASES
    return np.rint(times * (count / period)).astype(np.intp) % count, count


def is_two_levels(values: Floats, season: Floats, times: Floats, period: float) -> bool:
    """Whether a square wave fits as well as ``season``: then these are changes at even spacing."""
    count = min(round(period), 120)
    if count < 10:  # Its halves would be too short to be segments.
        return False
    centred = values - values.mean(axis=0)
    phases = (times / period % 1 * count + 1e-9).astype(np.intp) % count
    rows = np.cumsum(np.r_[0, np.tile(np.bincount(phases, minlength=count), 2)])
    column = int((season.var(axis=0) / (centred.var(axis=0) + 1e-300)).argmax())
    sums = np.cumsum(np.r_[0, np.tile(np.bincount(phases, centred[:, column], count), 2)])
    starts, lengths = np.arange(count)[:, None], np.arange(count // 4, count // 2 + 1)
    inside = np.maximum(rows[starts + lengths] - rows[starts], 1)
    gains = np.square(sums[starts + lengths] - sums[starts]) / (inside * (1 - inside / len(times)))
    # A sine wave's best square wave explains 81% of it.
    return bool(gains.max() > 0.9 * np.square(season[:, column]).sum())

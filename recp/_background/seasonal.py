"""Fit seasons beside a trend, and judge whether one that was not asked for is real."""

import math
from dataclasses import replace

import numpy as np

from recp._background import seasons
from recp._background.fits import Fitter, Sample
from recp._background.seasons import Spectrum
from recp._background.trends import Choice, with_trend
from recp._base.types import Floats, Ints

_SEASON_ROUNDS, _BACKFITS = 3, 3  # Of cuts and season in turn; of season and pieces in turn.
#: A measured period becomes one of these, or whole, if it lies within so many standard errors.
_USUAL_PERIODS, _ROUNDING_ERRORS = (365.25, 52.18), 5
_HARMONIC_CHARGE = 7.0  # In χ².
#: Of the charge for cuts that a season would save. What is left is what they gain by chance.
_EVEN_CUT_DISCOUNT = 0.6


def with_seasons(sample: Sample, trend: str, periods: tuple[float, ...]) -> Choice:
    if not periods:
        return with_trend(sample, trend)
    spectrum = Spectrum(sample.values, sample.telling, sample.times, max(periods))
    harmonics = {period: spectrum.harmonics(period) for period in periods}
    fitter, bounds = Fitter(sample, "linear"), sample.edges
    for _ in range(_SEASON_ROUNDS):
        season = _season(sample, fitter, bounds, harmonics)[0]
        found = with_trend(replace(sample, values=sample.values - season), trend)
        if found.fit.trend == fitter.trend and np.array_equal(found.fit.bounds, bounds):
            break
        fitter, bounds = found.fitter, found.fit.bounds
    count = len({round(k / period, 9) for period in periods for k in harmonics[period].tolist()})
    charge = count * (_HARMONIC_CHARGE + 4 * (season.shape[1] - 1) / found.sample.redundancy)
    return replace(found, cost=found.cost + charge, periods=periods, season=season)


def _season(
    sample: Sample, fitter: Fitter, bounds: Ints, harmonics: dict[float, Ints]
) -> tuple[Floats, Floats]:
    """By least squares beside the pieces between ``bounds``; and what both leave."""
    season, rest = np.zeros(sample.values.shape), fitter.residuals_of(sample.values, bounds)
    for _ in range(_BACKFITS):
        for period, numbers in harmonics.items():
            of_steps = fitter.trend == "walk"
            more = seasons.shape(_drawn_in(rest), sample.times, period, numbers, of_steps=of_steps)
            effect = fitter.residuals_of(more, bounds)
            length = (effect * _drawn_in(rest)).sum(axis=0) / (np.square(effect).sum(0) + 1e-300)
            season, rest = season + length * more, rest - length * effect
    return season, rest


def _drawn_in(residuals: Floats) -> Floats:
    reach = 4 * np.abs(residuals).mean(axis=0)
    return residuals.clip(-reach, reach)


def sharpened(sample: Sample, trend: str, period: float) -> float:
    """A spectrum's peak is too blunt for a strong season: Gauss–Newton steps, between the cuts."""
    numbers = Spectrum(sample.values, sample.telling, sample.times, period).harmonics(period)
    fitter, bounds = Fitter(sample, "linear"), sample.edges
    lever = (sample.times - sample.times.mean())[:, None]
    for step in range(2 * _SEASON_ROUNDS):
        season, rest = _season(sample, fitter, bounds, {period: numbers})
        if step % 2:
            found = with_trend(replace(sample, values=sample.values - season), trend)
            fitter, bounds = found.fitter, found.fit.bounds
            season, rest = _season(sample, fitter, bounds, {period: numbers})
        rate = seasons.shape(season, sample.times, period, numbers, rate=True)
        effect = fitter.residuals_of(lever * rate, bounds) / fitter.sizes
        rest, weight = _drawn_in(rest) / fitter.sizes, float(np.square(effect).sum()) + 1e-300
        error = math.sqrt(np.square(rest).mean() / weight)  # Relative, like the step.
        room = 0.25 * period / np.ptp(sample.times)  # A quarter of a cycle in all.
        period = max(
            2.0, period / (1 + float(np.clip((effect * rest).sum() / weight, -room, room)))
        )
        numbers = numbers[numbers <= max(1, period / 2 + 0.01)]
    for plain in (*_USUAL_PERIODS, round(period)):
        if abs(plain / period - 1) < min(_ROUNDING_ERRORS * error, room):
            return plain
    return round(period, max(2, math.ceil(-math.log10(error * period + 1e-9)) + 1))


def adds_to_cuts(found: Choice, period: float, harmonics: Ints) -> bool:
    """A quick look: changes at even spacing make a peak too, but leave no cycle between them."""
    fitter, bounds = found.fitter, found.fit.bounds
    if found.fit.trend != "none" or found.fit.noise.parameters:
        return True
    before = _drawn_in(fitter.residuals_of(found.sample.values, bounds))
    after = _drawn_in(_season(found.sample, fitter, bounds, {period: harmonics})[1])
    shares = 1 - np.square(after).sum(axis=0) / (np.square(before).sum(axis=0) + 1e-300)
    by_chance = _HARMONIC_CHARGE * len(harmonics) + 2 * math.log(before.size)
    return bool(len(before) * shares.max() > by_chance)


def is_convincing(without: Choice, within: Choice, period: float) -> bool:
    """A period that no date suggests pays for the search, and must not be mere steps in turn."""
    searching = 2 * math.log(within.sample.values.size) + _HARMONIC_CHARGE
    saved_cuts = max(without.fit.charges - within.fit.charges, 0) * (without.fit.trend == "none")
    if within.cost + searching >= without.cost - _EVEN_CUT_DISCOUNT * saved_cuts:
        return False
    added = without.sample.values - within.sample.values
    around = without.sample.values - (within.fit.trend != "walk") * within.fit.pieces
    return not seasons.is_two_levels(around, added, within.sample.times, period)

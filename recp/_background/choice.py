"""Choose a background: the trend, the seasons, and whether both multiply."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recp._background import seasons
from recp._background.fits import Fit, Fitter, Sample
from recp._background.seasons import Spectrum
from recp._base.types import Floats, Ints
from recp._ranks.maps import normal_scores

_LEAST_ROWS = 10  # Fewer can ask for nothing but a level.
_MOST_SEASONS = 2  # Such as a week and a year.
_SEASON_ROUNDS, _BACKFITS = 3, 3  # Of cuts and season in turn; of season and pieces in turn.
#: A measured period becomes one of these, or whole, if it lies within so many standard errors.
_USUAL_PERIODS, _ROUNDING_ERRORS = (365.25, 52.18), 5
#: In χ²: for each harmonic, and for logarithms, which should clearly be better.
_HARMONIC_CHARGE, _LOG_CHARGE = 7.0, 12.0
#: Of the charge for cuts that a season would save. What is left is what they gain by chance.
_EVEN_CUT_DISCOUNT = 0.6
_SMOOTH_RANKS = 0.75  # The mean step of normal scores; noise alone has 1.13.
#: A walk is tried if the steps suggest this much autocorrelation, and logarithms if the largest
#: value is this many times the least. They could not win otherwise.
_WALK_FROM, _LOG_FROM = 0.4, 1.5


@dataclass(frozen=True)
class Choice:
    #: Without the season, and in logarithms if ``logged``.
    sample: Sample
    fitter: Fitter
    fit: Fit
    cost: float
    periods: tuple[float, ...] = ()
    season: Floats | None = None
    logged: bool = False


def choose(
    sample: Sample, trend: str, periods: Sequence[float] | None, suggested: Sequence[float]
) -> Choice:
    """``trend`` may be "auto", and ``periods`` None for the same.

    Given what it came to, it comes to the same again.
    """
    found = _on_one_scale(sample, trend, periods, suggested)
    lowest, highest = sample.values.min(axis=0), sample.values.max(axis=0)
    wanders = trend == "auto" and bool(found.fit.noise.parameters) and found.fitter.may_wander()
    may_multiply = found.fit.trend != "none" or found.periods or wanders
    if not (may_multiply and (lowest > 0).all() and (highest > _LOG_FROM * lowest).any()):
        return found
    logs = replace(sample, values=np.log(sample.values))
    other = replace(_on_one_scale(logs, trend, periods, suggested), logged=True)
    stretch = 2 * (logs.values * sample.present).sum() / sample.redundancy
    if other.fit.trend == "none" and not other.periods:
        return found
    best = other if _even_cost(other) + stretch + _LOG_CHARGE < _even_cost(found) else found
    if (other.fit.trend, other.periods) == (found.fit.trend, found.periods):
        return best
    return choose(sample, best.fit.trend, best.periods, ())


def _even_cost(choice: Choice) -> float:
    """With one variance for all rows, so that noise which grows with the level counts."""
    fit, sample = choice.fit, choice.sample
    innovations = fit.innovations * choice.fitter.sizes
    sizes = np.abs(innovations).sum(axis=0) / np.maximum(sample.present.sum(axis=0), 1)
    likelihood = 2 * (sample.present.sum(axis=0) * np.log(sizes + 1e-11)).sum()
    return float(likelihood / sample.redundancy + fit.charges + choice.cost - fit.cost)


def _on_one_scale(
    sample: Sample, trend: str, periods: Sequence[float] | None, suggested: Sequence[float]
) -> Choice:
    found = _seasonal(sample, trend, tuple(periods or ()))
    while periods is None and len(found.periods) < _MOST_SEASONS:
        rest = found.sample
        if len(rest.values) < _LEAST_ROWS:
            break
        untried = [period for period in suggested if period not in found.periods]
        spectrum = Spectrum(rest.values, rest.telling, rest.times, max(untried, default=0))
        if (candidate := spectrum.candidate(untried)) is None:
            break
        period, is_suggested = candidate
        if any(spectrum.is_beside(period, known) for known in found.periods):
            break
        if not is_suggested:
            if not _adds_to_cuts(found, period, spectrum.harmonics(period)):
                break
            period = _sharpened(rest, trend, period)
        other = _seasonal(sample, trend, tuple(sorted({*found.periods, period})))
        if other.cost >= found.cost or not (is_suggested or _is_convincing(found, other, period)):
            break
        found = other
    if found.periods and trend == "auto":  # As if it had been given.
        return _seasonal(sample, found.fit.trend, found.periods)
    return found


def _adds_to_cuts(found: Choice, period: float, harmonics: Ints) -> bool:
    """A quick look: changes at even spacing make a peak too, but leave no cycle between them."""
    fitter, bounds = found.fitter, found.fit.bounds
    if found.fit.trend != "none" or found.fit.noise.parameters:
        return True
    before = _drawn_in(fitter.residuals_of(found.sample.values, bounds))
    after = _drawn_in(_season(found.sample, fitter, bounds, {period: harmonics})[1])
    shares = 1 - np.square(after).sum(axis=0) / (np.square(before).sum(axis=0) + 1e-300)
    by_chance = _HARMONIC_CHARGE * len(harmonics) + 2 * math.log(before.size)
    return bool(len(before) * shares.max() > by_chance)


def _is_convincing(without: Choice, within: Choice, period: float) -> bool:
    """A period that no date suggests pays for the search, and must not be mere steps in turn."""
    searching = 2 * math.log(within.sample.values.size) + _HARMONIC_CHARGE
    saved_cuts = max(without.fit.charges - within.fit.charges, 0) * (without.fit.trend == "none")
    if within.cost + searching >= without.cost - _EVEN_CUT_DISCOUNT * saved_cuts:
        return False
    added = without.sample.values - within.sample.values
    around = without.sample.values - (within.fit.trend != "walk") * within.fit.pieces
    return not seasons.is_two_levels(around, added, within.sample.times, period)


def _plain(sample: Sample, trend: str) -> Choice:
    if trend != "auto" or len(sample.values) < _LEAST_ROWS:
        return _fitted(sample, "none" if trend == "auto" else trend)
    levels = _fitted(sample, "none")
    if len(levels.fit.bounds) == len(sample.edges) and not levels.fit.noise.parameters:
        return levels  # A trend would have left a cut or a correlation.
    found = [levels, _fitted(sample, "linear")]
    if sample.rough_correlation > _WALK_FROM and levels.fitter.may_wander():
        found.append(walk := _fitted(sample, "walk"))
        if levels.fitter.is_a_walk(levels.fit, walk.fit):
            del found[0]
    found.sort(key=lambda choice: choice.cost)
    is_unfounded = found[0].fit.trend == "linear" and not _slopes_in_ranks(found[0])
    return found[1] if is_unfounded else found[0]


def _fitted(sample: Sample, trend: str) -> Choice:
    fitter = Fitter(sample, trend)
    fit = fitter.best()
    return Choice(sample, fitter, fit, fit.cost)


def _slopes_in_ranks(choice: Choice) -> bool:
    """Under heavy tails, lines can also win by passing through a few large values."""
    sample = choice.sample
    scores = normal_scores(sample.values)
    # Ranks say little of a trend that is large beside its noise, and there is then no doubt.
    if np.median(np.abs(np.diff(scores, axis=0)).mean(axis=0)) < _SMOOTH_RANKS:
        return True
    levels, lines = (
        Fitter(replace(sample, values=scores), name).best() for name in ("none", "linear")
    )
    return lines.cost < levels.cost


def _seasonal(sample: Sample, trend: str, periods: tuple[float, ...]) -> Choice:
    if not periods:
        return _plain(sample, trend)
    spectrum = Spectrum(sample.values, sample.telling, sample.times, max(periods))
    harmonics = {period: spectrum.harmonics(period) for period in periods}
    fitter, bounds = Fitter(sample, "linear"), sample.edges
    for _ in range(_SEASON_ROUNDS):
        season = _season(sample, fitter, bounds, harmonics)[0]
        found = _plain(replace(sample, values=sample.values - season), trend)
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


def _sharpened(sample: Sample, trend: str, period: float) -> float:
    """A spectrum's peak is too blunt for a strong season: Gauss–Newton steps, between the cuts."""
    numbers = Spectrum(sample.values, sample.telling, sample.times, period).harmonics(period)
    fitter, bounds = Fitter(sample, "linear"), sample.edges
    lever = (sample.times - sample.times.mean())[:, None]
    for step in range(2 * _SEASON_ROUNDS):
        season, rest = _season(sample, fitter, bounds, {period: numbers})
        if step % 2:
            found = _plain(replace(sample, values=sample.values - season), trend)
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

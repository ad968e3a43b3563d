"""Choose a background: the trend, the seasons, and whether both multiply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recp._background.fits import Sample
from recp._background.seasonal import adds_to_cuts, is_convincing, sharpened, with_seasons
from recp._background.seasons import Spectrum
from recp._background.trends import LEAST_ROWS, Choice

_MOST_SEASONS = 2  # Such as a week and a year.
_LOG_CHARGE = 12.0  # In χ²: logarithms should clearly be better.
_LOG_FROM = 1.5  # They could not win unless the largest value is this many times the least.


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
    found = with_seasons(sample, trend, tuple(periods or ()))
    while periods is None and len(found.periods) < _MOST_SEASONS:
        rest = found.sample
        if len(rest.values) < LEAST_ROWS:
            break
        untried = [period for period in suggested if period not in found.periods]
        spectrum = Spectrum(rest.values, rest.telling, rest.times, max(untried, default=0))
        if (candidate := spectrum.candidate(untried)) is None:
            break
        period, is_suggested = candidate
        if any(spectrum.is_beside(period, known) for known in found.periods):
            break
        if not is_suggested:
            if not adds_to_cuts(found, period, spectrum.harmonics(period)):
                break
            period = sharpened(rest, trend, period)
        other = with_seasons(sample, trend, tuple(sorted({*found.periods, period})))
        if other.cost >= found.cost or not (is_suggested or is_convincing(found, other, period)):
            break
        found = other
    if found.periods and trend == "auto":  # As if it had been given.
        return with_seasons(sample, found.fit.trend, found.periods)
    return found

"""Choose between levels, lines and a walk, for a sample that has no season left."""

from dataclasses import dataclass, replace

import numpy as np

from recp._background.fits import Fit, Fitter, Sample
from recp._base.types import Floats
from recp._ranks.maps import normal_scores

LEAST_ROWS = 10  # Fewer can ask for nothing but a level.
_SMOOTH_RANKS = 0.75  # The mean step of normal scores; noise alone has 1.13.
_WALK_FROM = 0.4  # If the steps suggest less autocorrelation, a walk could not win.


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


def with_trend(sample: Sample, trend: str) -> Choice:
    if trend != "auto" or len(sample.values) < LEAST_ROWS:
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

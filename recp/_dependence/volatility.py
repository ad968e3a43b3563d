"""Volatility clustering, between the changes of scale of a series."""

import numpy as np

from recp._base.arrays import residuals
from recp._base.types import Floats
from recp._dependence.correlation import LAGS, Autocorrelation
from recp._dependence.level import Level
from recp._dependence.pilot import pilot_bounds
from recp._ranks.maps import normal_scores

# Volatility clustering is weak at each lag, and slow to fade.
_WEIGHTS = np.array([0.87**lag for lag in range(LAGS)])
#: The pilot's strictness, and the proof of clustering: `accuracy` against `false_alarms dependent`.
_CHANCE, _Z, _Z_AFTER_CUTS = 1e-5, 1.9, 1.5
_PILOT_ROWS = 20  # A shorter change of scale counts as a cluster.


def volatility_clusters(stretches: list[Floats], level: Level) -> bool:
    """Whether the magnitudes of the innovations are autocorrelated between changes of scale."""
    parts, needed = [], _Z
    for stretch, bounds in zip(stretches, level.bounds, strict=True):
        medians = [np.median(segment, axis=0) for segment in np.split(stretch, bounds[1:-1])]
        rest = stretch - np.repeat(medians, np.diff(bounds), axis=0)
        rest[1:] -= level.by_column * rest[:-1]
        rest = rest.round(9)  # Ties stay ties in any units.
        magnitudes = residuals(np.abs(normal_scores(rest)), bounds)
        cuts = pilot_bounds(magnitudes, _PILOT_ROWS, _CHANCE)
        if len(cuts) > 2:  # Each cut may have swallowed a cluster.
            needed = _Z_AFTER_CUTS
        cuts = np.union1d(bounds, cuts)
        local = np.vstack([normal_scores(segment) for segment in np.split(rest, cuts[1:-1])])
        parts.append((np.square(local), cuts))
    return Autocorrelation(parts).z(_WEIGHTS) > needed

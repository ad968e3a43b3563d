"""Autocorrelation in level, between the steps of a series."""

from dataclasses import dataclass

import numpy as np

from recp._base.types import Floats, Ints
from recp._dependence.correlation import Autocorrelation
from recp._dependence.pilot import pilot_bounds
from recp._ranks.maps import normal_scores

# A missed change lifts all short lags alike, so it cancels in this contrast.
_WEIGHTS = np.array([1, 0, -0.25, -0.25, -0.25, -0.25])
#: How eager the pilot is, and the proof of dependence: `accuracy` against `false_alarms dependent`.
_CHANCE, _Z = 2e-3, 2.4
_COLUMN_CHANCE = 1e-3  # Of taking one of many independent columns for dependent.
_PILOT_ROWS = 10  # Shorter pilot segments would swallow the dependence.
#: Blocks of this many times the mean lag carry all but about 8% of the long-run variance.
_BLOCKS_PER_LAG = 12


@dataclass(frozen=True)
class Level:
    #: Of the most dependent column if one stands out, else pooled.
    correlation: float
    #: The block size that would carry it; 0 if there is none.
    wanted: float
    #: Lag-one autocorrelation of each column.
    by_column: Floats
    #: Of the pilot's segments in each stretch.
    bounds: list[Ints]


def level_dependence(stretches: list[Floats], min_size: int) -> Level:
    from scipy.special import ndtri

    scores = [normal_scores(stretch) for stretch in stretches]
    shortest = min(max(min_size, 3), _PILOT_ROWS)

    def fit(chance: float, inflation: float) -> tuple[Autocorrelation, list[Ints]]:
        bounds = [pilot_bounds(each, shortest, chance, inflation) for each in scores]
        return Autocorrelation(list(zip(scores, bounds, strict=True))), bounds

    found, bounds = fit(_CHANCE, 1)
    d = scores[0].shape[1]
    column_z = found.column_z(_WEIGHTS)
    stands_out = d > 1 and column_z.max() > -ndtri(_COLUMN_CHANCE / d)
    # An eager pilot itself leaves negative correlation, so that side needs more proof.
    if not stands_out and -2 * _Z < found.z(_WEIGHTS) < _Z:
        return Level(0.0, 0.0, np.zeros(d), [pilot_bounds(each, shortest, 1e-4) for each in scores])

    # Dependent noise pays for cuts that hide part of the dependence: raise the penalty, and refit.
    for _ in range(6):
        phis, previous = _unhidden(found.by_column[0], bounds), bounds
        found, bounds = fit(_CHANCE, float(np.mean((1 + phis) / (1 - phis) ** 2)))
        if all(map(np.array_equal, previous, bounds)):
            break
    candidates = [(found.pooled, found.error)]
    if stands_out:
        column = int(column_z.argmax())
        candidates.append((found.by_column[:, column], found.column_errors[column]))
    lag, correlation = max((_mean_lag(lags, error), lags[0]) for lags, error in candidates)
    by_column = np.clip(found.by_column[0], -0.99, 0.99)
    return Level(float(min(correlation, 1)), _BLOCKS_PER_LAG * lag, by_column, bounds)


def _unhidden(correlations: Floats, bounds: list[Ints]) -> Floats:
    """Lag-one correlations, raised by what segments as short as these hide."""
    rows = np.mean([cuts[-1] / (len(cuts) - 1) for cuts in bounds])
    return np.clip(correlations * (1 + 4 / rows), 0, 0.99)


def _clear(correlations: Floats, error: float) -> Floats:
    """The first lags, for as long as they stand out."""
    return correlations[: int(np.argmin(np.r_[correlations > 2 * error, False]))]


def _mean_lag(correlations: Floats, error: float) -> float:
    """Σ|k|ρₖ / Σρₖ over all lags: blocks of b rows lose this over b of the long-run variance."""
    phi = min(abs(correlations[0]), 0.999)
    clear = _clear(correlations, error)
    counted = 2 * (np.arange(1, len(clear) + 1) * clear).sum() / (1 + 2 * clear.sum())
    return float(max(counted, 2 * phi / (1 - phi**2)))

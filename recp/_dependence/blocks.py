"""``block_size="auto"``. The method is in docs/method.md."""

import math
from dataclasses import dataclass

import numpy as np

from recp import _options
from recp._dependence.correlation import LAGS, Autocorrelation
from recp._dependence.pilot import Pilot, residuals
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import standardised, varying_columns
from recp._runtime.job import Job
from recp._runtime.notices import warn
from recp._types import Floats, Ints

DIFFERENCE_IT = "Difference it first (numpy.diff; for prices, take log returns)."

_LEAST_ROWS = 20
_STRETCH_ROWS, _MOST_STRETCHES, _MOST_COLUMNS = 1200, 10, 100
_LEAST_BLOCKS = 10

# A missed change lifts all short lags alike, so it cancels in this contrast.
_LEVEL_WEIGHTS = np.array([1, 0, -0.25, -0.25, -0.25, -0.25])
_LEVEL_CHANCE, _LEVEL_Z = 2e-3, 2.4
_COLUMN_CHANCE = 1e-3
_LEVEL_PILOT_ROWS = 10
#: Blocks of this many times the mean lag carry all but about 8% of the long-run variance.
_BLOCKS_PER_LAG = 12

# Volatility clustering is weak at each lag, and slow to fade.
_VOLATILITY_WEIGHTS = np.array([0.87**lag for lag in range(LAGS)])
_VOLATILITY_CHANCE, _VOLATILITY_Z, _VOLATILITY_Z_AFTER_CUTS = 1e-5, 1.9, 1.5
_VOLATILITY_PILOT_ROWS = 20
_VOLATILITY_BLOCK_PER_ROOT, _LONGEST_VOLATILITY_BLOCK = 2.4, 400
_LOCATION_BLOCKS_PER_BLOCK = 10


@dataclass(frozen=True)
class Blocks:
    size: int
    reason: str
    #: The dependence is too strong for any block that the series has room for.
    too_persistent: bool = False
    #: Shorter blocks that are enough for a statistic that sees only shifts in location.
    location_size: int | None = None
    #: See `noise_ratio`; None if it was not measured.
    noise_ratio: float | None = None


@dataclass(frozen=True)
class _Level:
    #: Of the most dependent column if one stands out, else pooled.
    correlation: float
    wanted: float
    #: Lag-one autocorrelation of each column.
    by_column: Floats
    bounds: list[Ints]
    noise_ratio: float = 0.5


def resolve_blocks(given: int | None, values: Floats, min_size: int, job: Job) -> Blocks:
    """The caller's block size once checked, or else a choice, with a warning if it is in vain."""
    if given is not None:
        _options.enough_blocks(given, len(values))
        return Blocks(given, "as given")
    job.progress.stage = "measuring serial dependence"
    blocks = job.run(choose_blocks, values, min_size)
    if blocks.too_persistent:
        warn(
            f"The series wanders like a trend or a random walk: {blocks.reason}. Its changes and "
            f"p-values are not to be trusted. {DIFFERENCE_IT}"
        )
    return blocks


def choose_blocks(values: Floats, min_size: int) -> Blocks:
    n = len(values)
    if n < _LEAST_ROWS:
        return Blocks(1, "too few rows to estimate serial dependence")
    stretches = _stretches(varying_columns(values))
    level = _level(stretches, min_size)
    wanted, reasons = 1.0, []
    if level.wanted:
        # A longer series is tested further out in the tails, and can afford longer blocks.
        wanted = level.wanted * max(1, n / 600) ** (1 / 3)
        reasons.append(f"autocorrelation in level ({level.correlation:.2f} at lag 1)")
    for_level = wanted
    if _volatility_clusters(stretches, level):
        wanted = max(
            wanted, min(_VOLATILITY_BLOCK_PER_ROOT * math.sqrt(n), _LONGEST_VOLATILITY_BLOCK)
        )
        reasons.append("volatility clustering")
    if not reasons:
        return Blocks(1, "no serial dependence found in level or in volatility")
    longest = max(2, n // _LEAST_BLOCKS)
    reason = " and ".join(reasons)
    if wanted > longest:
        reason += f"; {n:,} rows have no room for longer blocks"
    too_persistent = level.correlation > 0.7 and (level.wanted > 2.5 * longest or _wanders(values))
    size = min(max(2, round(wanted)), longest)
    location_size = min(size, round(max(for_level, size / _LOCATION_BLOCKS_PER_BLOCK)))
    return Blocks(
        size, reason, too_persistent, None if too_persistent else location_size, level.noise_ratio
    )


def _wanders(values: Floats) -> bool:
    """Whether typical moves keep growing with the lag, as a random walk's do."""
    lag = max(4, round(len(values) ** 0.5))
    columns = standardised(values[:, :: -(-values.shape[1] // _MOST_COLUMNS)])
    near, far = (np.median(np.abs(columns[k:] - columns[:-k]), axis=0) for k in (1, lag))
    return bool(np.mean(far > 0.65 * lag**0.5 * near) >= 0.5)


def noise_ratio(values: Floats, min_size: int) -> float:
    """The long-run variance of the noise over the variance of its first differences."""
    if len(values) < _LEAST_ROWS:
        return math.inf
    return _level(_stretches(varying_columns(values)), min_size).noise_ratio


def _stretches(values: Floats) -> list[Floats]:
    """The whole series in pieces, or an evenly spread sample of a large one."""
    values = values[:, :: -(-values.shape[1] // _MOST_COLUMNS)]
    count = -(-len(values) // _STRETCH_ROWS)
    edges = np.arange(count + 1) * len(values) // count
    chosen = np.unique(np.linspace(0, count - 1, _MOST_STRETCHES).round().astype(int))
    return [standardised(values[edges[i] : edges[i + 1]]) for i in chosen]


def _level(stretches: list[Floats], min_size: int) -> _Level:
    from scipy.special import ndtri

    scores = [normal_scores(stretch) for stretch in stretches]
    pilots = [Pilot(stretch, min(max(min_size, 3), _LEVEL_PILOT_ROWS)) for stretch in scores]

    def fit(chance: float, inflation: float) -> tuple[Autocorrelation, list[Ints]]:
        bounds = [pilot.bounds(chance, inflation) for pilot in pilots]
        return Autocorrelation(list(zip(scores, bounds, strict=True))), bounds

    found, bounds = fit(_LEVEL_CHANCE, 1)
    d = scores[0].shape[1]
    column_z = found.column_z(_LEVEL_WEIGHTS)
    stands_out = d > 1 and column_z.max() > -ndtri(_COLUMN_CHANCE / d)
    # An eager pilot itself leaves negative correlation, so that side needs more proof.
    if not stands_out and -2 * _LEVEL_Z < found.z(_LEVEL_WEIGHTS) < _LEVEL_Z:
        return _Level(0.0, 0.0, np.zeros(d), [pilot.bounds(1e-4) for pilot in pilots])

    # Dependent noise pays for cuts that hide part of the dependence: charge more, and refit.
    for _ in range(6):
        rows = np.mean([cuts[-1] / (len(cuts) - 1) for cuts in bounds])
        phis = np.clip(found.by_column[0] * (1 + 4 / rows), 0, 0.99)  # Short segments hide some.
        previous = bounds
        found, bounds = fit(_LEVEL_CHANCE, float(np.mean((1 + phis) / (1 - phis) ** 2)))
        if all(map(np.array_equal, previous, bounds)):
            break
    candidates = [(found.pooled, found.error)]
    if stands_out:
        column = int(column_z.argmax())
        candidates.append((found.by_column[:, column], found.column_errors[column]))
    lag, correlation = max((_mean_lag(lags, error), lags[0]) for lags, error in candidates)
    by_column = np.clip(found.by_column[0], -0.99, 0.99)
    rows = np.mean([cuts[-1] / (len(cuts) - 1) for cuts in bounds])
    phis = np.clip(by_column * (1 + 4 / rows), 0, 0.99)
    long_run = np.maximum((1 + phis) / (1 - phis), 1 + 2 * _clear(found.pooled, found.error).sum())
    ratio = float(np.mean(long_run / (2 * (1 - phis))))
    return _Level(float(min(correlation, 1)), _BLOCKS_PER_LAG * lag, by_column, bounds, ratio)


def _clear(correlations: Floats, error: float) -> Floats:
    """The first lags, for as long as they stand out."""
    return correlations[: int(np.argmin(np.r_[correlations > 2 * error, False]))]


def _mean_lag(correlations: Floats, error: float) -> float:
    """Σ|k|ρₖ / Σρₖ over all lags: blocks of b rows lose this over b of the long-run variance."""
    phi = min(abs(correlations[0]), 0.999)
    clear = _clear(correlations, error)
    counted = 2 * (np.arange(1, len(clear) + 1) * clear).sum() / (1 + 2 * clear.sum())
    return float(max(counted, 2 * phi / (1 - phi**2)))


def _volatility_clusters(stretches: list[Floats], level: _Level) -> bool:
    """Whether the sizes of the innovations are autocorrelated between changes of scale."""
    parts, needed = [], _VOLATILITY_Z
    for stretch, bounds in zip(stretches, level.bounds, strict=True):
        medians = [np.median(segment, axis=0) for segment in np.split(stretch, bounds[1:-1])]
        rest = stretch - np.repeat(medians, np.diff(bounds), axis=0)
        rest[1:] -= level.by_column * rest[:-1]
        rest = rest.round(9)  # Ties stay ties in any units.
        sizes = residuals(np.abs(normal_scores(rest)), bounds)
        cuts = Pilot(sizes, _VOLATILITY_PILOT_ROWS).bounds(_VOLATILITY_CHANCE)
        if len(cuts) > 2:  # Each cut may have swallowed a cluster.
            needed = _VOLATILITY_Z_AFTER_CUTS
        cuts = np.union1d(bounds, cuts)
        local = np.vstack([normal_scores(segment) for segment in np.split(rest, cuts[1:-1])])
        parts.append((np.square(local), cuts))
    return Autocorrelation(parts).z(_VOLATILITY_WEIGHTS) > needed

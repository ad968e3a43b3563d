"""Volatility clustering: do the sizes of the innovations drift, or only step?"""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from recp._background.noise import redundancy
from recp._background.pilot import Pilot
from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._kernels.serial import smoothed_fit
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import median
from recp._scans.lines import off_line
from recp._scans.multiscale.streams import tamed
from recp._scans.rows import Rows

_LEAST_ROWS = 50  # Fewer cannot tell.
_DECAYS = (0.7, 0.9)  # Memories of about 3 and 10 rows. A longer one would follow steps.
#: In χ²: for a memory, and for each step in its place, more if a segment beside it is as short
#: as a cluster. `accuracy` against `false_alarms dependent`.
_MEMORY_CHARGE, _STEP_CHARGE, _SHORT_CHARGE, _CLUSTER_ROWS = 4.0, 6.5, 19.0, 60
_SLIP = 0.02  # Of the steps' worth; real clustering adds a tenth or more.
#: For each step beyond a there and back, in a single column: clusters come in numbers.
_MANY_CHARGE = 8.0
_BESIDE = 5  # Rows between two estimates of one change.
_MOST_ROWS, _MOST_COLUMNS = 20_000, 100  # Time against the error of the gains.
#: Fewer rows cannot prove a memory, so less is asked of it and more of steps;
#: more would find one too weak to matter.
_PROOF_ROWS = 400, 2400


def clusters(rows: Rows, bounds: Ints, level_cuts: Ints, *, of_scale: bool) -> bool:
    """Whether a memory of sizes earns its place, beside steps at the changes or instead.

    A step beside one of the ``level_cuts`` is there anyway, and costs nothing more. In a short
    series, a change ``of_scale`` or a brief event may be one cluster, so a memory needs less.
    """
    bounds = np.unique(bounds.clip(max=_MOST_ROWS))
    if (n := int(bounds[-1])) < _LEAST_ROWS:
        return False
    sizes = _sizes(rows, bounds)
    parts = [sizes]
    if sizes.shape[1] > 1:
        common = _standard(sizes.mean(axis=1)[:, None]) / 2  # The sum of sizes is skewed.
        sizes *= tamed(common) == common  # Two wild rows together are no cluster.
        parts.append(_standard(sizes.mean(axis=1)[:, None]))
    suspect = of_scale or np.diff(bounds).min() < _CLUSTER_ROWS / 2
    fewest, most = _PROOF_ROWS
    least = _MEMORY_CHARGE * max(
        np.clip(n / fewest, 0.55, 1) ** 3 if suspect else 1, n / most
    ) + 2 * (len(parts) - 1)
    nearest = np.searchsorted(level_cuts, bounds - _BESIDE).clip(max=len(level_cuts) - 1)
    free = set(bounds[np.abs(level_cuts[nearest] - bounds) <= _BESIDE].tolist())
    worths = [_worths(part, bounds, free, _MANY_CHARGE * (len(parts) == 1)) for part in parts]
    # Where many columns step, a cut that is a row off leaves a trace that looks like memory.
    slip = _SLIP * (len(parts) > 1)
    worths = [(alone * (1 + slip), with_memory) for alone, with_memory in worths]
    alone, with_memory = max(worths, key=max)
    return with_memory - least > alone or any(b - 2 * least > a for a, b in worths)


def _sizes(rows: Rows, bounds: Ints) -> Floats:
    """Of the normal scores of what each segment's level or line leaves; 0 for a missing cell."""
    values = thinned(rows.values[: bounds[-1]].T, _MOST_COLUMNS).T
    gaps = None if rows.gaps is None else thinned(rows.gaps[: bounds[-1]].T, _MOST_COLUMNS).T
    rest = np.vstack(
        [
            values[a:b] - median(values[a:b])
            if rows.times is None
            else off_line(values[a:b], rows.times[a:b])
            for a, b in pairwise(bounds)
        ]
    )
    rest = (rest / (np.abs(rest).max(axis=0) + 1e-300)).round(12)  # Ties stay ties in any units.
    if gaps is None:
        return _standard(np.abs(normal_scores(rest)))
    sizes = np.zeros(rest.shape)
    for column in np.flatnonzero(~gaps.all(axis=0)):
        present = ~gaps[:, column]
        sizes[present, column] = _standard(np.abs(normal_scores(rest[present, column, None])))[:, 0]
    return sizes


def _standard(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=0)
    spreads = np.sqrt(np.square(centred).mean(axis=0))
    result: Floats = centred / np.where(spreads > 1e-9, spreads, np.inf)
    return result


def _worths(sizes: Floats, bounds: Ints, free: set[int], for_many: float) -> tuple[float, float]:
    """In χ², over sizes that never change: of the best steps alone, and with a memory."""
    repeats, pilot = redundancy(sizes), Pilot(sizes, np.ones_like(sizes), None)

    doubt = min(max(_PROOF_ROWS[0] / len(sizes), 1), 2) ** 0.5

    def charge(start: int, cut: int, stop: int) -> float:
        side = min(cut - start, stop - cut)
        if cut in free and side > 2 * _BESIDE:
            return sizes.shape[1] / repeats
        shortness = min(1.0, _CLUSTER_ROWS / side) ** 2
        return doubt * (_STEP_CHARGE + _SHORT_CHARGE * shortness) + (sizes.shape[1] - 1) / repeats

    def costs() -> tuple[float, float]:
        alone, both = _costs(sizes - pilot.fitted(np.array(kept)), repeats)
        charges = sum(map(charge, kept, kept[1:], kept[2:]))
        charges += for_many * max(len(set(kept[1:-1]) - free) - 2, 0)
        return alone + charges, both + charges

    # The steps go one by one, the least worthy first; a long way is only sampled.
    kept, worth = bounds.tolist(), cache(lambda *rows: pilot.gain(*rows) / repeats - charge(*rows))
    tried, due = [], len(kept)
    while len(kept) > 2:
        least, place = min((worth(*kept[i - 1 : i + 2]), i) for i in range(1, len(kept) - 1))
        if least > 0 and len(kept) <= due:
            tried.append(costs())
            due = len(kept) * 7 // 8
        del kept[place]
    tried.append(costs())
    alone, with_memory = tried[-1][0] - np.min(tried, axis=0)
    return float(alone), float(with_memory)


def _costs(residuals: Floats, repeats: float) -> tuple[float, float]:
    """Without and with the best memory."""
    series, sums = np.ascontiguousarray(residuals.T), np.empty((3, residuals.shape[1]))
    explained = 0.0
    for decay in _DECAYS:
        smoothed_fit(series, decay, sums)
        products, means, squares = sums.sum(axis=1) + 1e-12
        explained = max(explained, max(products, 0) ** 2 / means)
    weight = series.size / repeats
    return weight * math.log(squares), weight * math.log(max(squares - explained, 1e-12))

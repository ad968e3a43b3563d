"""Changes among items of which only the distances are known, by the energy of their ranks."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.runtime.job import checkpoint
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._scans.permutations import generator, p_value

_FEWEST, _MOST = 3, 48  # Items on each side of a cut: to be a group, and for time.
_NEIGHBOURS = 2  # Items so near are alike whatever happens.
_SHARPER = 1.05  # Than a drift, which takes more shapes than the two that are tried.


class Cut(NamedTuple):
    item: int
    #: The energy, over its σ if nothing changes.
    statistic: float
    #: Whether the sides lie well apart, and part more sharply than in a drift.
    is_clear: bool
    p_value: float = math.nan


def _centred(matrix: Floats) -> Floats:
    """With no mean in any row or column, apart from the diagonal (Székely and Rizzo 2014)."""
    m, sums = len(matrix), matrix.sum(axis=1) - matrix.diagonal()
    centred: Floats = matrix - (sums + sums[:, None] - sums.sum() / (m - 1)) / (m - 2)
    np.fill_diagonal(centred, 0)
    return centred


def _ranks(distances: Floats) -> Floats:
    """Of each item's distances to the others, made symmetric and centred."""
    m = len(distances)
    ranks = np.where(np.eye(m, dtype=bool), -1, distances).argsort(axis=1).argsort(axis=1) / m
    ranks = (ranks + ranks.T) / 2
    for lag in range(1, _NEIGHBOURS + 1):
        first, near = np.arange(m - lag), ranks.diagonal(lag)
        ranks[first, first + lag] = ranks[first + lag, first] = near - near.mean() + 0.5
    return _centred(ranks)


def energies(centred: Floats) -> Floats:
    """Of each cut that leaves enough items, over its σ among all orders (Mantel 1967)."""
    m = len(centred)
    left = np.arange(_FEWEST, m - _FEWEST + 1)
    across = -2 * np.tril(centred).sum(axis=1).cumsum()[left - 1]
    pairs = left * (left - 1) * (m - left) * (m - left - 1) / (m * (m - 1) * (m - 2) * (m - 3))
    found: Floats = across / np.sqrt(2 * pairs * np.square(centred).sum() + 1e-300)
    return found


def _drift(centred: Floats, power: float) -> float:
    """On the scale of `energies`, for distances that grow with that power of the lag."""
    m, items = len(centred), np.arange(len(centred))
    lags = _centred(np.abs(items - items[:, None]) ** power)
    norms = math.sqrt(np.square(centred).sum() * np.square(lags).sum() + 1e-300)
    return float((centred * lags).sum() / norms * math.sqrt(m * (m - 3) / 2))


def _best(distances: Floats, start: int, stop: int) -> Cut:
    checkpoint()
    centred = _ranks(distances[start:stop, start:stop])
    found = energies(centred)
    left, statistic = _FEWEST + int(found.argmax()), float(found.max())
    right = stop - start - left
    weight = 1 / (left * right) + 0.5 / (left * (left - 1)) + 0.5 / (right * (right - 1))
    gap = centred[:left, left:].sum() * weight  # In mean rank, across the cut and within its sides.
    is_clear = statistic * gap > TUNING.shape
    is_clear = is_clear and all(statistic > _SHARPER * _drift(centred, p) for p in (1, 0.5))
    return Cut(start + left, statistic, bool(is_clear))


def _proposed(distances: Floats) -> list[int]:
    """By seeded intervals (Kovács and others 2023), the strongest first; with both ends."""
    count, found, length = len(distances), [], 4 * _FEWEST
    while length < 2 * min(count, 2 * _MOST):
        size, length = min(length, count), 2 * length
        starts = np.linspace(0, count - size, math.ceil(3 * (count - size) / size) + 1)
        for start in starts.astype(int).tolist():
            if (cut := _best(distances, start, start + size)).is_clear:
                found.append((cut, start, start + size))
    bounds = [0, count]
    for cut, start, stop in sorted(found, key=lambda each: -each[0].statistic):
        if not any(start + 1 < bound < stop - 1 for bound in bounds):
            bounds.append(cut.item)
    return sorted(bounds)


def _around(bounds: list[int], k: int) -> tuple[int, int]:
    return max(bounds[k - 1], bounds[k] - _MOST), min(bounds[k + 1], bounds[k] + _MOST)


def _chance(distances: Floats, start: int, stop: int, permutations: int, seed: int) -> float:
    centred, rng = _ranks(distances[start:stop, start:stop]), generator(seed, start, stop)
    permuted = np.empty(permutations)
    for k in range(permutations):
        checkpoint()
        order = rng.permutation(stop - start)
        permuted[k] = energies(centred[order][:, order]).max()
    return p_value(energies(centred).max(), permuted, 0.0)


def cuts_of(distances: Floats, level: float, permutations: int, seed: int) -> list[Cut]:
    """Each is placed and tested between its neighbours, and the weakest goes while any fails."""
    bounds = _proposed(distances)
    while True:
        cuts = []
        for k in range(1, len(bounds) - 1):
            start, stop = _around(bounds, k)
            has_room = stop - start >= 2 * _FEWEST
            cuts.append(_best(distances, start, stop) if has_room else Cut(bounds[k], 0, False))
            bounds[k] = cuts[-1].item
        if all(cut.is_clear for cut in cuts):
            for k, cut in enumerate(cuts):
                chance = _chance(distances, *_around(bounds, k + 1), permutations, seed)
                cuts[k] = cut._replace(p_value=chance, is_clear=chance <= level)
        if not (failed := [cut for cut in cuts if not cut.is_clear]):
            return cuts
        bounds.remove(min(failed, key=lambda cut: cut.statistic).item)

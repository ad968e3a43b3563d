"""Steps, ramps and kinks by plain least squares, at the grain of a plot."""

import math
from collections.abc import Iterator

import numpy as np

from recp._base.arrays import even_edges, thinned
from recp._base.types import Floats
from recp._kernels.drawing import best_rise, residual_sums
from recp._model.breaks import SHORTEST, Break, candidates_of

_MOST_ROWS = 1500  # About the pixels across a figure.
_MOST_COLUMNS = 4  # Principal components. More cannot be taken in at a glance.
_SWEEPS = 6


class Drawing:
    """Of columns × rows. Each column counts alike."""

    def __init__(self, values: Floats, times: Floats) -> None:
        self._edges = edges = even_edges(len(times), min(len(times), _MOST_ROWS))
        self._moved = np.ones(len(values), bool)
        values = values - values.mean(axis=1, keepdims=True)
        values /= np.sqrt(np.square(values).mean(axis=1, keepdims=True)) + 1e-300
        means, middles = (
            np.add.reduceat(v, edges[:-1], -1) / np.diff(edges) for v in (values, times)
        )
        self._total = float(means.size)
        if len(means) > _MOST_COLUMNS:
            sample = thinned(means.T, 200).T
            axes = sample @ np.linalg.eigh(sample.T @ sample)[1][:, -_MOST_COLUMNS:]
            means = np.linalg.qr(axes)[0].T @ means
        self._values, self._times = np.ascontiguousarray(means), middles - middles.mean()
        self._unseen = max(self._total - np.square(means).sum(), 0) if values.any() else 0.0

    def _fitted(self, pairs: list[tuple[int, int]]) -> tuple[float, Floats]:
        count, n = 1 + len(pairs) + len(self._values), len(self._times)
        drawn, sums = np.array(pairs, np.intp).reshape(-1, 2), np.empty((n + 1, 2, count + 1))
        return residual_sums(self._values, self._times, drawn, np.empty((count, n)), sums), sums

    def paths(self, shapes: frozenset[str], degree: int) -> Iterator[tuple[list[Break], float]]:
        """The best of no break, one, two, … about a level or a line; and the share left."""
        n = len(self._times)
        found: list[int] = []
        every, line = candidates_of(n, shapes), [(0, n - 1)] * degree

        def best(others: list[int], first: int, last: int) -> int | None:
            pairs = [(every.starts[each], every.stops[each]) for each in others]
            (squares, sums), own = (
                self._fitted(line + pairs),
                slice(*every.rows.searchsorted((first, last))),
            )
            among = every.starts[own], every.stops[own], every.log_priors[own]
            unit = 2 * squares / self._values.size + 1e-14
            place = best_rise(sums, self._times, 1 + degree + len(others), *among, unit)
            return None if place < 0 else own.start + place

        while True:
            squares = self._fitted(line + [(every.starts[k], every.stops[k]) for k in found])[0]
            rises = (
                self._in_rows(every.starts[k], every.stops[k], every.is_kink[k]) for k in found
            )
            yield list(rises), (squares + self._unseen) / self._total
            if len(found) >= n // (2 * SHORTEST) or (new := best(found, 0, n)) is None:
                return
            found, still = sorted([*found, new]), 0
            for turn in range(_SWEEPS * len(found) * (len(found) > 1)):
                k, rows = turn % len(found), [0, *every.rows[found].tolist(), n]
                moved = best(found[:k] + found[k + 1 :], rows[k] + (k > 0), rows[k + 2])
                still = still + 1 if moved in (None, found[k]) else 1
                found[k] = found[k] if moved is None else moved
                if still >= len(found):
                    break

    def _in_rows(self, start: int, stop: int, is_kink: bool) -> Break:
        edges, n = self._edges, int(self._edges[-1])
        first = int(edges[start + 1]) - 1 if start else 0
        last = first + 1 if stop == start + 1 else int(edges[stop + 1]) - 1
        return Break(first, last, bool(is_kink), self._moved, math.log(n / 4))
